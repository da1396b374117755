"""Rows that summarise other rows: totals, subtotals, means and the like.

Such a row is left out only if its label names a statistic and its cells equal that statistic. If
just one of the two holds, the user is asked, unless chance explains it well.
"""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from itertools import groupby
from math import isclose, sqrt
from statistics import median
from typing import NamedTuple

from exact_bupp.files.tables.account import line_list, some_lines
from exact_bupp.files.tables.names import SUMMARY, is_verbatim, plain
from exact_bupp.files.tables.table import Table
from exact_bupp.model.errors import InputError

_UNNAMED = ("sum", "mean", "median")
_ALSO_PEOPLE = ("least", "greatest", "count", "deviation")
"""Max, Min, N and SD are also people's names and initials."""


class _Label(NamedTuple):
    text: str
    kinds: tuple[str, ...]
    """The statistics that it may stand for."""
    is_explicit: bool
    """It says `Total` or `tea total`, and not `Total Cola` or nothing."""


def agrees(shown: float, statistic: float, *, rounded: bool = False) -> bool:
    """Whether a cell shows this number, perhaps rounded to the cell's own decimals."""
    if isclose(shown, statistic, rel_tol=1e-12):
        return True
    places = next((d for d in range(12) if round(shown, d) == shown), 12)
    return rounded and abs(shown - statistic) <= 0.5000001 * 10.0**-places


def _statistics(kind: str, pairs: list[tuple[float, float]]) -> list[float]:
    """What a summary of these (number, weight) pairs could show."""
    numbers, n = [x for x, _ in pairs], len(pairs)
    if not numbers:
        return []
    total, weighted = sum(numbers), sum(x * w for x, w in pairs)
    match kind:
        case "sum":
            return [total, weighted]
        case "mean":
            return [total / n, weighted / (sum(w for _, w in pairs) or 1)]
        case "median":
            return [median(numbers)]
        case "deviation":
            squares = sum((x - total / n) * (x - total / n) for x in numbers)
            return [sqrt(squares / n), sqrt(squares / max(n - 1, 1))]
    return [{"least": min(numbers), "greatest": max(numbers), "count": n}[kind]]


def leave_out_summaries(
    table: Table, values: list[int], mass: int | None, labels: list[int], item: int | None = None
) -> None:
    """Drop the rows that surely are summaries, and refuse a table in which some may be."""
    sure, doubtful = _Rows(table, values, mass, labels, item).labelled()
    if doubtful:
        _ask(table, doubtful)
    if sure:
        lines = some_lines([table.lines[row] for row in sure])
        table.account.warnings.append(
            f"left out, as a total or another summary of other rows: {lines}"
            " (--keep-lines reads a line all the same)"
        )
        table.drop(set(sure))
    if doubtful := _Rows(table, values, mass, labels, item).unlabelled():
        _ask(table, doubtful)


def _ask(table: Table, rows: list[int]) -> None:
    lines, reading = [table.lines[row] for row in rows], table.reading
    raise InputError(
        f"{some_lines(lines)}: this may be a total or another summary of other rows; leave it out"
        f" with --skip-lines {line_list({*lines, *reading.skipped})}, or read it with"
        f" --keep-lines {line_list({*lines, *reading.kept})}"
    )


class _Rows:
    def __init__(
        self, table: Table, values: list[int], mass: int | None, labels: list[int], item: int | None
    ) -> None:
        self._table, self._values, self._mass, self._item = table, values, mass, item
        self._labels, self._count = labels, len(table.lines)
        self._columns = values if mass is None else [*values, mass]
        self._known: dict[Hashable, list[float]] = {}

    @cached_property
    def _sizes(self) -> dict[int, list[float | None]]:
        return {k: self._table.sizes(k) for k in self._columns}

    def _is_open(self, row: int) -> bool:
        """Whether a row has numbers, and nobody has vouched for it."""
        table = self._table
        return (
            table.lines[row] not in table.reading.kept
            and any(self._sizes[k][row] is not None for k in self._columns)
            and not (self._item is not None and is_verbatim(table.cells[self._item][row]))
        )

    def labelled(self) -> tuple[list[int], list[int]]:
        """The sure and the doubtful summaries among the rows whose labels stand out."""
        labels = {row: label for row, label in self._suspects().items() if self._is_open(row)}
        if not labels:
            return [], []
        matched = self._matching(labels)
        # A person called Max is one of the others, so try again with such rows among them.
        if names := {r for r in labels if r not in matched and labels[r].kinds[0] in _ALSO_PEOPLE}:
            matched |= self._matching({r: label for r, label in labels.items() if r not in names})
        alike = defaultdict(list)
        for row, label in labels.items():
            alike[label].append(row)
        certain = any(labels[r].is_explicit and labels[r].kinds[0] in _UNNAMED for r in matched)
        sure, doubtful, read = [], [], []
        for label, rows in alike.items():
            hits, usual = [row for row in rows if row in matched], label.kinds[0] in _UNNAMED
            if label.is_explicit and len(hits) == len(rows) and usual:
                sure += rows
            elif 2 * len(hits) > len(rows) and (usual or certain):
                doubtful += rows if label.is_explicit else hits
            elif (
                label.is_explicit
                and usual
                and len(rows) == 1
                and self._may_be_stale(rows[0], label)
            ):
                doubtful += rows
            elif label.is_explicit and (usual or hits):
                read += rows
        if read:
            lines = some_lines([self._table.lines[row] for row in read])
            self._table.account.doubts.append(f"read, though labelled like a summary: {lines}")
        return sorted(sure), sorted(doubtful)

    def _may_be_stale(self, row: int, label: _Label) -> bool:
        """A total that was not brought up to date is still no less than what it sums."""
        return self._count > 1 and (
            label.kinds != ("sum",)
            or all(
                (size := self._sizes[k][row]) is None
                or size >= max(x for x in self._sizes[k] if x is not None)
                for k in self._columns
            )
        )

    def _suspects(self) -> dict[int, _Label]:
        table, found = self._table, {}
        labels = [k for k in self._labels if table.sample(k)]
        if labels and self._item is None:  # a gap, or a word among numbers, in the first label
            first, cells = labels[0], table.cells[labels[0]]
            numbered = table.estimates(first) if table.holds_numbers(first) else {}
            odd = table.missing(first)
            if 2 * len(numbered) > len(table.distinct[first]):
                odd = table.distinct[first].keys() - numbered.keys()
            rows = [row for row, cell in enumerate(cells) if cell in odd] if odd else []
            if 2 * len(rows) <= self._count:
                found = {row: _Label(str(row), _UNNAMED, False) for row in rows}
        for k in [*labels, *self._values]:
            cells_with_words = table.distinct[k].keys() - (
                table.estimates(k).keys() if k in self._values else ()
            )
            named = {
                cell: label
                for cell in cells_with_words
                if len(cell) < 60 and (label := self._label(cell, labels))
            }
            for row, cell in enumerate(table.cells[k] if named else ()):
                # A word in a later column, such as a rating of "average", describes its person.
                if cell in named and (
                    k in (self._item, *self._values)
                    or named[cell].kinds == ("sum",)
                    or all(table.cells[j][row] in table.missing(j) for j in labels if j < k)
                ):
                    found[row] = named[cell]
        return found

    def _label(self, cell: str, labels: list[int]) -> _Label | None:
        if cell.strip().lower() in ("all", "overall", "everyone"):
            return _Label(cell, _UNNAMED, False)
        if cell.isdigit() or not (match := SUMMARY.search(cell.lower().replace("_", " "))):
            return None
        rest = re.sub(
            r"\b(grand|sub|sous|overall|all|of|for|g\u00e9n\u00e9ral|general)\b|\W",
            " ",
            SUMMARY.sub("", plain(cell)),
        ).strip()
        known = not rest or any(
            spelling in self._table.distinct[k]
            for k in labels
            for spelling in (rest, rest.title(), rest.upper())
        )
        return _Label(cell, (str(match.lastgroup),), known)

    def _matching(self, labels: dict[int, _Label]) -> set[int]:
        """The rows that equal a statistic of some group of the rows that are not suspects."""
        others = [row for row in range(self._count) if row not in labels]
        cuts = sorted({0, len(others), *(bisect_left(others, row) for row in labels)})
        items = None if self._item is None else self._table.cells[self._item]
        by_item = defaultdict(list)
        for row in others if items else ():
            by_item[items[row] if items else ""].append(row)
        self._known.clear()

        def groups(row: int) -> Iterator[tuple[Hashable, Sequence[int]]]:
            place = bisect_left(others, row)
            cut = bisect_left(cuts, place)
            yield "all", others
            for start in (cut - 1, cut):  # the run above, and the run below
                if 0 <= start < len(cuts) - 1:
                    yield start, others[cuts[start] : cuts[start + 1]]
            if items:
                for name in {items[row], items[others[place - 1]] if place else ""}:
                    yield ("item", name), by_item[name]

        return {
            row
            for row, label in labels.items()
            if any(
                self._equals(row, kind, key, rows)
                for key, rows in groups(row)
                for kind in label.kinds
                if len(rows) > (not label.is_explicit)
            )
        }

    def _equals(self, row: int, kind: str, key: Hashable, rows: Sequence[int]) -> bool:
        """Whether every number in a row is this statistic of those rows."""

        def holds(k: int, kind: str) -> bool:
            if (shown := self._sizes[k][row]) is None:
                return True
            if (key, k, kind) not in self._known:
                sizes = self._sizes[k]
                weights = None if self._mass in (None, k) else self._sizes[self._columns[-1]]
                self._known[key, k, kind] = _statistics(
                    kind,
                    [
                        (x, weights[r] or 0 if weights else 1)
                        for r in rows
                        if (x := sizes[r]) is not None
                    ],
                )
            rounded = kind in ("mean", "deviation")
            return any(agrees(shown, x, rounded=rounded) for x in self._known[key, k, kind])

        if self._mass is None:
            return all(holds(k, kind) for k in self._values)
        return (holds(self._mass, "sum") or holds(self._mass, kind)) and all(
            holds(k, kind) for k in self._values
        )

    def unlabelled(self) -> list[int]:
        """The rows that only their numbers betray, and too well for chance."""
        if self._count < 3:
            return []
        sums = self._subtotals() or self._totals()
        evidence = sum(
            self._count - len(sums) - self._sizes[k].count(0) - self._sizes[k].count(None)
            for k in self._values
        )
        sums = [row for row in sums if self._is_open(row)]
        at_an_end = bool(sums) and (sums[0] == 0 or sums[-1] == self._count - 1)
        is_strong = evidence >= 2 * len(sums) + (1 if at_an_end else 4)
        if sums and is_strong and not self._vouched(sums):
            return sums
        if sums and (is_strong or not self._vouched(sums)):
            lines = some_lines([self._table.lines[row] for row in sums])
            self._table.account.doubts.append(f"read, though equal to a total of others: {lines}")
        return [
            row
            for row in (0, self._count - 1)
            if self._is_open(row) and self._is_a_mean(row) and not self._vouched([row])
        ]

    def _vouched(self, rows: list[int]) -> bool:
        """Whether these rows are labelled like the people, or like the other rows of an item."""
        table = self._table
        if self._item is not None:
            items = table.cells[self._item]
            if len(rows) == 1 and items.count(items[rows[0]]) > 1:
                return True
            if self._mass is not None and all(self._sizes[self._mass][row] == 1 for row in rows):
                return True
        for k in self._labels:
            if k != self._item and len(table.distinct[k]) == self._count:
                shapes = {shape for shape, _ in groupby(map(_shape, table.cells[k]))}
                if len(shapes) == 1 and shapes != {None}:
                    return True
        return False

    def _totals(self) -> list[int]:
        """A row that is the sum of all the others is half of the sum of all."""
        found: set[int] | None = None
        for k in self._values:
            half = sum(filter(None, self._sizes[k])) / 2
            top = max(filter(None, self._sizes[k]), default=0)
            if top and not agrees(top, half):
                return []
            rows = {row for row, x in enumerate(self._sizes[k]) if x == top or not top}
            found = rows if found is None else found & rows
        return sorted(found) if found and len(found) == 1 else []

    def _subtotals(self) -> list[int]:
        """Rows that cut the whole table into runs, each followed by its sum."""
        first, *rest = (self._sizes[k] for k in self._values)
        found, start, total = [], 0, 0.0
        for row, size in enumerate(first):
            if (
                size
                and row - start > 1
                and isclose(size, total, rel_tol=1e-12)
                and all(agrees(c[row] or 0, sum(filter(None, c[start:row]))) for c in rest)
            ):
                found.append(row)
                start, total = row + 1, 0.0
            elif size:
                total += size
        if len(found) < 2:
            return []
        if start == self._count - 1 and agrees(total, sum(first[row] or 0 for row in found)):
            return [*found, start]
        return found if start == self._count else []

    def _is_a_mean(self, row: int) -> bool:
        """Whether a row is the mean of the others, in finer numbers than any of theirs."""
        finer = False
        for k in self._values:
            sizes = self._sizes[k]
            if self._mass is not None or (shown := sizes[row]) is None:
                return False
            count = len(sizes) - sizes.count(None) - 1
            if count < 2 or not agrees(
                shown, (sum(filter(None, sizes)) - shown) / count, rounded=shown % 1 != 0
            ):
                return False
            finer |= count * len(self._values) > 2 and any(
                round(shown, d) != shown and sum(round(x, d) != x for x in filter(None, sizes)) == 1
                for d in (0, 2)
            )
        return finer


def _shape(label: str) -> str | None:
    """What people's labels have in common if they are numbered or lettered: `P#` for P1 and P2."""
    shape = re.sub(r"\d+|\b[A-Za-z]\b", "#", label)
    return shape if "#" in shape else None
