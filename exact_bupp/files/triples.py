"""A line `buyers items count`, and then lines `buyer item value` that count from 0."""

import io
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from exact_bupp.arithmetic.numbers import ZERO, Budget, brief
from exact_bupp.errors import InputError, at, counted, quote
from exact_bupp.files.number_spelling import Speller, decimal_mark
from exact_bupp.files.options import Reading
from exact_bupp.files.tables.layouts.buyer_item import joint_instance
from exact_bupp.files.tables.table import AS_ZERO, MAX_ROWS
from exact_bupp.files.tables.what_was_read import Account, some_lines
from exact_bupp.model.instance import MAX_ITEMS, named
from exact_bupp.model.joint import JointInstance

_MAX_BUYERS = 10**15


def looks_like_triples(text: str) -> bool:
    """Whether a text starts with three whole numbers and a line of three words."""
    top = [words for _, words in islice(_words_by_line(text[:10_000]), 2)]
    return list(map(len, top)) == [3, 3] and all(map(str.isdecimal, top[0]))


def read_triples(text: str, reading: Reading) -> JointInstance:
    """Equally likely buyers. A pair that is not listed has value 0."""
    if replace(reading, joint=False).needs_table:
        raise InputError("the options about rows, columns and sheets do not go with --triples")
    lines, account = _words_by_line(text), Account()
    first, words = next(lines, (1, []))
    with at(f"line {first}"):
        _require_three_words(words, "the numbers of buyers, items and values")
        buyers = _whole_number(words[0], "the number of buyers", 1, _MAX_BUYERS)
        items = _whole_number(words[1], "the number of items", 1, MAX_ITEMS)
        count = _whole_number(words[2], "the number of values", 0, MAX_ROWS)
    written = (words[-1] for _, words in _words_by_line(text)) if "," in text else ()
    speller, budget = Speller(reading.decimal or decimal_mark(written)), Budget()
    values: dict[int, dict[int, Fraction]] = defaultdict(dict)
    repeats, negative, found = [], [], 0
    for line, words in islice(lines, count):
        try:
            _require_three_words(words, "a buyer, an item and a value")
            own = values[_whole_number(words[0], "the buyer", 0, buyers - 1)]
            item = _whole_number(words[1], "the item", 0, items - 1)
            value = budget.spend(speller(words[2]))
            if value.numerator < 0:
                if not reading.negative_as_zero:
                    raise InputError(f"the value {brief(value)} is negative. {AS_ZERO}")
                value = ZERO
                negative.append(line)
            if item in own:
                repeats.append(line)
            if own.setdefault(item, value) != value:
                raise InputError(f"buyer {words[0]} already has another value for item {item}")
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
        found += 1
    if found < count:
        raise InputError(
            f"line {first} announces {counted(count, 'value')}, but the file ends after {found:,}"
        )
    if negative:
        account.notes.append(f"negative values read as 0: {some_lines(negative)}")
    if repeats:
        account.warnings.append(f"left out, repeating an earlier line: {some_lines(repeats)}")
    if extra := [line for line, _ in lines]:
        account.warnings.append(
            f"{counted(len(extra), 'line')} left out, past the {count:,} that line {first}"
            f" announces: {some_lines(extra)}"
        )
    weighted = [(own, Fraction(1)) for own in values.values()]
    instance = joint_instance(weighted, list(named(None, items)), account, buyers - len(values))
    account.give(
        f"read {counted(items, 'item')} and {counted(buyers, 'buyer')}, equally likely, from"
        f" {counted(count, 'line')}; the file's item 0 is named {quote(instance.names[0])}"
    )
    return instance


def _words_by_line(text: str) -> Iterator[tuple[int, list[str]]]:
    """The words of each line that is neither empty nor a comment."""
    for line, content in enumerate(io.StringIO(text, newline=None), 1):
        if words := content.partition("#")[0].split():
            yield line, words


def _require_three_words(words: list[str], what: str) -> None:
    if len(words) != 3:
        raise InputError(f"expected {what}, with spaces between, not {quote(' '.join(words))}")


def _whole_number(word: str, what: str, least: int, most: int) -> int:
    if word.isdecimal() and len(word) < 20 and least <= int(word) <= most:
        return int(word)
    raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {quote(word)}")
