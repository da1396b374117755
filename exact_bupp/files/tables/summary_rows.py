"""Rows that summarise other rows: totals, subtotals, means and the like.

There are two signs: the label names a statistic, and the cells equal it. A row with both is left
out. With one, the user is asked, unless chance explains it well; then the row is read, with a note.
"""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import pairwise
from math import isclose, nan
from typing import NamedTuple

from exact_bupp.errors import InputError
from exact_bupp.files.tables.headings import EVERYONE, OTHER_STATISTIC, SUMMARY, is_verbatim, plain
from exact_bupp.files.tables.table import UNREADABLE, DataTable
from exact_bupp.files.tables.what_was_read import line_list

_SUM_OR_MEAN = ("sum", "mean")
_BEYOND_CHANCE = 8
"""So many numbers do not add up to a person's row by accident."""


class _SummaryLabel(NamedTuple):
    text: str
    kinds: tuple[str, ...]
    """The statistics that it may stand for. Empty for Max or N, which may also name a person."""
    is_explicit: bool
    """It says `Total` or `tea total`, and not `Total Cola` or `All`."""


def agrees(shown: float, statistic: float, *, rounded: bool = False) -> bool:
    """Whether a cell shows this number, perhaps rounded to the cell's own decimals."""
    if isclose(shown, statistic, rel_tol=1e-12):
        return True
    places = next((d for d in range(12) if round(shown, d) == shown), 12)
    return rounded and abs(shown - statistic) <= 0.5000001 * 10.0**-places


def leave_out_summaries(
    table: DataTable,
    values: list[int],
    mass: int | None,
    labels: list[int],
    item: int | None = None,
) -> None:
    """Drop the rows that surely are summaries, and refuse a table in which some may be."""
    if sure := _SummaryFinder(table, values, mass, labels, item).labelled():
        table.account.warnings.append(
            f"left out, as a total or another summary of other rows: {table.places(sure)}"
            " (--keep-lines reads a line all the same)"
        )
        table.drop(set(sure))
    _SummaryFinder(table, values, mass, labels, item).doubt_unlabelled()


class _SummaryFinder:
    def __init__(
        self,
        table: DataTable,
        values: list[int],
        mass: int | None,
        labels: list[int],
        item: int | None,
    ) -> None:
        self._table, self._values, self._mass, self._labels = table, values, mass, labels
        self._columns = values if mass is None else [*values, mass]
        self._item, self._items = item, [] if item is None else table.cells[item]
        self._count, self._sizes = len(table.lines), cache(table.sizes)

    def _is_open(self, row: int) -> bool:
        """Whether a row has numbers or formulas, and nobody has vouched for it."""
        table = self._table
        return (
            table.lines[row] not in table.reading.kept
            and not (self._items and is_verbatim(self._items[row]))
            and any(
                self._sizes(k)[row] is not None or table.cells[k][row].startswith(UNREADABLE)
                for k in self._columns
            )
        )

    def _ask_if_summaries(self, rows: list[int]) -> None:
        table = self._table
        kept = line_list({*(table.lines[row] for row in rows), *table.reading.kept})
        raise InputError(
            f"{table.places(rows)}: this may be a total or another summary of other rows; leave it"
            f" out with {table.skip_option(rows)}, or read it with --keep-lines {kept}"
        )

    def _note_doubt(self, rows: list[int], sign: str) -> None:
        self._table.account.doubts.append(
            f"read, though {sign}: {self._table.places(rows)}; if that is no data, give"
            f" {self._table.skip_option(rows)}"
        )

    def _comparison(self, rows: Sequence[int]) -> Callable[[int, str], bool]:
        """A test of whether each number in a row is the sum, or the mean, of these rows."""

        @cache
        def statistics(k: int) -> dict[str, float]:
            numbers = [x for x in map(self._sizes(k).__getitem__, rows) if x is not None]
            total = sum(numbers)
            # The masses beside a mean are summed.
            return {"sum": total, "mean": total / (1 if k == self._mass else len(numbers) or 1)}

        return lambda row, kind: all(
            agrees(shown, statistics(k).get(kind, nan), rounded=kind == "mean")
            for k in self._columns
            if (shown := self._sizes(k)[row]) is not None
        )

    def labelled(self) -> list[int]:
        """The rows whose labels and cells both make them summaries."""
        if not (labels := self._labelled_suspects()):
            return []
        usual = {row: label for row, label in labels.items() if label.kinds}
        matched, unusual = self._matching(usual), [row for row in labels if row not in usual]
        doubtful, sure, read = [], [], []
        # Max is a person, unless the totals come out better without that row, or it follows them.
        better = self._matching(labels) if unusual else set()
        if better > matched or (better and better == matched and min(unusual) > max(matched)):
            matched, doubtful = better, unusual
        elif self._count - 1 in unusual and not self._items:
            read = unusual
        alike = defaultdict(list)
        for row, label in usual.items():
            alike[label].append(row)
        for label, rows in alike.items():
            hits = [row for row in rows if row in matched]
            if not label.is_explicit:
                doubtful += hits if 2 * len(hits) > len(rows) else []
            elif hits == rows:
                sure += rows
            elif 2 * len(hits) > len(rows) or self._may_be_stale(rows, label):
                doubtful += rows
            else:
                read += rows
        if doubtful:
            self._ask_if_summaries(doubtful + sure)
        if read:
            self._note_doubt(read, "labelled like a summary")
        return sure

    def _may_be_stale(self, rows: list[int], label: _SummaryLabel) -> bool:
        """A total that was not brought up to date is still no less than what it sums."""
        return len(rows) == 1 < self._count and (
            label.kinds != ("sum",)
            or all(
                self._sizes(k)[rows[0]] in (None, max(self._table.estimates(k).values(), default=0))
                for k in self._columns
            )
        )

    def _labelled_suspects(self) -> dict[int, _SummaryLabel]:
        table, found = self._table, {}
        for k in [*self._labels, *self._values]:
            numbers = table.estimates(k) if k in self._values else {}
            words = [cell for cell in table.distinct[k] if cell not in numbers and len(cell) < 60]
            named = {cell: label for cell in words if (label := self._label(cell))}
            for row in filter(self._is_open, table.rows_with(k, named.keys())):
                label = named[table.cells[k][row]]
                # A word in a later column, such as a rating of "average", describes its person.
                if (
                    k in (self._item, *self._values)
                    or label.kinds == ("sum",)
                    or all(table.cells[j][row] in table.missing(j) for j in self._labels if j < k)
                ):
                    found[row] = label
        return found

    def _label(self, cell: str) -> _SummaryLabel | None:
        text = cell.lower().replace("_", " ").strip()
        if text in EVERYONE:
            return _SummaryLabel(cell, _SUM_OR_MEAN, False)
        if not (match := SUMMARY.search(text)):
            return _SummaryLabel(cell, (), False) if OTHER_STATISTIC.fullmatch(text) else None
        filler = r"\b(grand|sub|sous|overall|all|of|for|g\u00e9n\u00e9ral|general)\b|\W"
        rest = re.sub(filler, " ", SUMMARY.sub("", plain(cell))).strip()
        is_explicit = not rest or any(
            group in self._table.distinct[k]
            for k in self._labels
            for group in (rest, rest.title(), rest.upper())
        )
        return _SummaryLabel(cell, (str(match.lastgroup),), is_explicit)

    def _matching(self, labels: Mapping[int, _SummaryLabel]) -> set[int]:
        """The suspects that summarise all the other rows, or the run of them above or below."""
        others = [row for row in range(self._count) if row not in labels]
        cuts = sorted({0, len(others), *(bisect_left(others, row) for row in labels)})
        runs = {k: others[a:b] for k, (a, b) in enumerate(pairwise(cuts))} | {None: others}
        equals, found = cache(lambda run: self._comparison(runs[run])), set()
        for row, label in labels.items():
            below = bisect_left(cuts, bisect_left(others, row))
            least = 1 if label.is_explicit else 2
            near = [run for run in (None, below - 1, below) if len(runs.get(run, ())) >= least]
            if any(equals(run)(row, kind) for run in near for kind in label.kinds):
                found.add(row)
        return found

    def doubt_unlabelled(self) -> None:
        """Ask about, or note, the rows that only their numbers betray."""
        rows = self._subtotals() or self._summaries_at_an_end()
        if not (doubtful := list(filter(self._is_open, rows))):
            return
        summed = sum(sum(map(bool, self._sizes(k))) - len(rows) for k in self._values)
        if self._items and summed <= 2:  # the values 1, 2 and 3
            return
        if (
            summed > 2 * min(len(rows), 2) * len(self._values)
            and (summed >= _BEYOND_CHANCE or not self._has_label(rows[0]))
            and not (self._items and len(rows) == 1 < self._items.count(self._items[rows[0]]))
            and not (len(rows) == 1 and self._goes_on(rows[0]))
        ):
            self._ask_if_summaries(doubtful)
        self._note_doubt(doubtful, "equal to a total or mean of others")

    def _goes_on(self, row: int) -> bool:
        """Whether a row at an end is one more of a series, by its label or by its numbers."""
        step = 1 if row == 0 else -1
        for k in self._labels if self._count < _BEYOND_CHANCE else ():
            cells, is_index = self._table.cells[k], self._table.word(k) in ("", "unnamed: 0")
            shapes = {re.sub(r"\d+", "0", cell) for cell in cells}
            if len(shapes) == 1 < len(set(cells)) and k != self._item and not is_index:
                return True  # an id, such as 5 or R5, or a date
        return self._count > 3 and all(  # as in 1, 1, 2, 4, 8
            (sizes[row] or 0) == 2 * (sizes[row + step] or 0) == 4 * (sizes[row + 2 * step] or 0)
            for sizes in map(self._sizes, self._values)
        )

    def _has_label(self, row: int) -> bool:
        return any(self._table.cells[k][row] not in self._table.missing(k) for k in self._labels)

    def _summaries_at_an_end(self) -> list[int]:
        n = self._count
        for rows in ([n - 2, n - 1], [n - 1], [0]):
            rest = range(rows[0]) if rows[0] else range(len(rows), n)
            if len(rest) < 2:
                continue
            equals = self._comparison(rest)
            filled = [row for row in rows if any(self._sizes(k)[row] for k in self._values)]
            if filled and all(
                equals(row, "sum") or (equals(row, "mean") and self._stands_out(row, rest))
                for row in filled
            ):
                return filled
        return []

    def _stands_out(self, row: int, rest: range) -> bool:
        """Many people have a mean's values. They have a label, and no more decimals than others."""
        if not self._has_label(row) and all(map(self._has_label, rest)):
            return True
        return any(
            round(sizes[row] or 0, d) != (sizes[row] or 0)
            and all(round(x, d) == x for r in rest if (x := sizes[r]))
            for sizes in map(self._sizes, self._values)
            for d in (0, 2)
        )

    def _subtotals(self) -> list[int]:
        """Rows that cut the whole table into runs, each followed by its sum."""
        sizes, found, start, total = self._sizes(self._values[0]), [], 0, 0.0
        for row, size in enumerate(sizes):
            is_sum = size and row - start > 1 and isclose(size, total, rel_tol=1e-12)
            if is_sum and self._comparison(range(start, row))(row, "sum"):
                found.append(row)
                start, total = row + 1, 0.0
            else:
                total += size or 0
        if len(found) < 2:
            return []
        if start == self._count - 1 and self._comparison(found)(start, "sum"):
            return [*found, start]
        return found if start == self._count else []
