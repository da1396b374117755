"""Numbers as people and spreadsheets write them: 1,200.50 or 1.200,50, with a % or a currency."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date
from fractions import Fraction
from math import isfinite

from exact_bupp.arithmetic.numbers import exact
from exact_bupp.errors import InputError, quote

DECIMALS = ("point", "comma")
DATE_ORDERS = ("month/day", "day/month")

_MARK = {"point": ".", "comma": ","}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONEY_CODE = (
    r"USD|EUR|GBP|JPY|CHF|CAD|AUD|CNY|INR|SEK|NOK|DKK|PLN|BRL|(?:US|[ACR])?\$|kr\.?|z\u0142"
)
_MONEY = rf"{_MONEY_CODE}|[\u00a2-\u00a5\u20a0-\u20c0]"
_WITH_UNIT = re.compile(rf"([+-]?) ?({_MONEY})? ?([+-]?[0-9.,][0-9.,' /eE+-]*?) ?({_MONEY}|%)?")
_NO_CENTS = re.compile(r"(?<=[0-9])[.,][-\u2013\u2014]{1,2}(?![0-9])")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:(?P<s>[.,' ])(?:[0-9]{2,3}(?P=s))*[0-9]{3})")
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_CURRENCY = re.compile(rf"(?<![A-Za-z])(?:{_MONEY})(?![A-Za-z])")
_SAME_CURRENCY = {"USD": "$", "US$": "$", "EUR": "\u20ac", "GBP": "\u00a3", "kr.": "kr"}
_LONGEST = 200
"""A longer number is read only in its plain form."""


def _digits_and_unit(text: str) -> tuple[str, str]:
    """The digits with their marks, and the currency or % around them."""
    if len(text) > _LONGEST:
        return text, ""
    plain = (
        unicodedata.normalize("NFKC", text)
        if not re.search("[\u00b2\u00b3\u00b9\u00bc-\u00be\u2070-\u215f]", text)
        else text
    )
    plain = plain.replace("\u2019", "'").replace("\u2212", "-").strip().removeprefix("'")
    match = _WITH_UNIT.fullmatch(_NO_CENTS.sub("", plain))
    if match is None or (match[2] and match[4]):
        return text, ""
    return match[1] + match[3], match[2] or match[4] or ""


def decimal_marks(texts: Iterable[str]) -> dict[str, str]:
    """`point` or `comma` for each that some text can only mean, with that text."""
    shown: dict[str, str] = {}
    for text in texts:
        digits = _digits_and_unit(text)[0]
        marks = [c for c in digits if c in ".,"]
        if marks and not _AMBIGUOUS.fullmatch(digits) and re.fullmatch(r"[-+0-9.,' eE]+", digits):
            if marks.count(marks[-1]) == 1:
                shown.setdefault("point" if marks[-1] == "." else "comma", text)
            elif _GROUPED.fullmatch(digits):
                shown.setdefault("comma" if marks[-1] == "." else "point", text)
    return shown


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The one mark that some texts show, if any. Texts that show both are refused."""
    marks = decimal_marks(texts)
    if len(marks) > 1:
        raise InputError(
            f"{quote(marks['comma'])} has a decimal comma, but {quote(marks['point'])} a decimal"
            " point; correct one, or give --decimal"
        )
    return next(iter(marks), None)


def currency_in(text: str) -> str:
    """The currency that a heading, a cell or a cell's format shows, if any."""
    match = _CURRENCY.search(text[:_LONGEST])
    return _SAME_CURRENCY.get(match[0], match[0]) if match else ""


def is_numeric(text: str) -> bool:
    """Whether some options would read a text as a number."""
    for decimal in DECIMALS if re.search("[0-9]", text) else ():
        with suppress(InputError):
            return Speller(decimal, DATE_ORDERS[0])(text) is not None
    return len(text) > _LONGEST and text.isdigit()  # too long, which its reader will say


def estimates(texts: Collection[str], decimal: str | None) -> dict[str, float]:
    """A float near each text that is a number, for comparing cells. No value is read this way."""
    if decimal is None and "," in "".join(texts):
        decimal = next(iter(decimal_marks(texts)), None)
    found = {}
    for text in texts:
        try:
            if decimal == "comma" and "." in text:
                raise ValueError
            top, _, bottom = text.replace(",", "." if decimal == "comma" else ",").partition("/")
            size = float(top) / float(bottom) if bottom else float(top)
        except (ValueError, ZeroDivisionError):
            try:
                if not re.search("[0-9]", text):
                    continue
                size = float(Speller(decimal or "point")(text))
            except (InputError, OverflowError):
                continue
        if isfinite(size):
            found[text] = size
    return found


class Speller:
    """Reads one column. Where a text could mean two numbers, it names the option to decide."""

    def __init__(
        self,
        decimal: str | None = None,
        dates: str | None = None,
        *,
        wary: bool = False,
        currency: str = "",
    ) -> None:
        """If `wary`, even 1.000 is ambiguous, as it is in a file with semicolons."""
        if decimal not in (None, *DECIMALS) or dates not in (None, *DATE_ORDERS):
            raise InputError(
                f"decimal is {' or '.join(DECIMALS)}, and dates {' or '.join(DATE_ORDERS)}"
            )
        self._decimal, self._dates, self._wary, self.currency = decimal, dates, wary, currency

    def __call__(self, text: str) -> Fraction:
        """The number that a text means."""
        if (
            self._decimal != "comma"
            and not self._wary
            and text.replace(".", "", 1).isdigit()
            and text.isascii()
        ):
            return exact(text)
        if (fraction := self._from_date(text.strip())) is not None:
            return fraction
        digits, unit = _digits_and_unit(text)
        if unit not in ("", "%"):
            unit = _SAME_CURRENCY.get(unit, unit)
            if self.currency not in ("", unit):
                raise InputError(f"{quote(text)} is in another currency than {self.currency}")
            self.currency = unit
        return exact(self._plain_digits(digits, text)) / (100 if unit == "%" else 1)

    def _plain_digits(self, digits: str, text: str) -> str:
        if self._decimal is None and _AMBIGUOUS.fullmatch(digits) and ("," in digits or self._wary):
            raise InputError(
                f"{quote(text)} may have a thousands separator or a decimal mark;"
                " say which with --decimal point or --decimal comma"
            )
        mark = _MARK[self._decimal or next(iter(decimal_marks([digits])), "point")]
        whole, found, rest = digits.partition(mark)
        if len(whole) <= _LONGEST and _GROUPED.fullmatch(whole):
            whole = re.sub(r"[.,' ]", "", whole)
        if "." in whole and mark == ",":
            raise InputError(f"{quote(text)} does not fit a decimal comma")
        return text if "," in whole + rest else whole + "." * bool(found) + rest

    def _from_date(self, text: str) -> Fraction | None:
        month = day = None
        if len(text) > 30:
            return None
        if match := re.fullmatch(r"([0-9]{4}-[0-9]{2}-[0-9]{2})(?:[ T]00:00:00)?", text):
            try:
                _, month, day, *_ = date.fromisoformat(match[1]).timetuple()
            except ValueError:
                return None
        elif match := re.fullmatch(
            r"([0-9]{1,2})[-. ]+([a-z]{3})\.?|([a-z]{3})[-. ]+([0-9]{1,2})", text.lower()
        ):
            if (match[2] or match[3]) not in _MONTHS:
                return None
            month, day = _MONTHS.index(match[2] or match[3]) + 1, int(match[1] or match[4])
        elif not (
            match := re.fullmatch(r"([0-9]{1,2})([/.-])([0-9]{1,2})\2(?:19|20)[0-9]{2}", text)
        ):
            return None
        if self._dates is None:
            raise InputError(
                f"{quote(text)} is a date, which a spreadsheet may have made of a fraction; if so,"
                " say how it was typed with --dates month/day or --dates day/month"
            )
        if month is None:
            return exact(f"{match[1]}/{match[3]}")
        return exact(f"{month}/{day}" if self._dates == "month/day" else f"{day}/{month}")
