"""The numbers of one JSON document: literals as written, and strings as people spell them."""

from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.numbers import ZERO, Budget, exact
from exact_bupp.errors import InputError
from exact_bupp.files.json.strict_json import Written, scalar
from exact_bupp.files.number_spelling import Speller, decimal_marks
from exact_bupp.files.options import Reading


class NumberReader:
    """Keeps count of their total length."""

    def __init__(self, reading: Reading) -> None:
        self._reading, self._budget = reading, Budget()

    def column(self, written: list[Any], key: str) -> list[Fraction]:
        """A list of numbers, which share their decimal mark and their currency."""
        texts = [entry for entry in written if type(entry) is str]
        marks = list(decimal_marks(texts)) if any("," in text for text in texts) else []
        speller = Speller(
            self._reading.decimal or (marks[0] if len(marks) == 1 else None), self._reading.dates
        )
        numbers = []
        for position, entry in enumerate(written):
            try:
                spelled = isinstance(entry, str) and not isinstance(entry, Written)
                numbers.append(
                    self._budget.spend(speller(entry) if spelled else exact(scalar(entry)))
                )
            except InputError as error:
                raise InputError(f"{key}[{position}]: {error}") from None
        if key == "values" and self._reading.negative_as_zero:
            return [max(number, ZERO) for number in numbers]
        return numbers
