"""The one error that bad input raises, and the one warning that doubtful input gives."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. It is a `ValueError`.

    The message names the place, outermost first, and then the cause.

    Examples
    --------
    >>> import exact_bupp as bupp
    >>> try:
    ...     bupp.revenue(bupp.Instance([{1: 1}]), [-2])
    ... except bupp.InputError as error:
    ...     print(error)
    price 1: the price -2 is negative
    """


class TooLarge(InputError):
    """A computation is refused, since the instance is past its limit on size."""


class Undecided(InputError):
    """Two real numbers agree to every digit computed, and their algebra is out of reach."""


class InputWarning(UserWarning):
    """Input that was used, but perhaps not as its author meant.

    To make it an error, call `warnings.simplefilter("error", InputWarning)`.

    Examples
    --------
    >>> import warnings, numpy, exact_bupp as bupp
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     shop = bupp.Instance(numpy.array([[1, 2, 3], [4, 5, 6]]))  # rows or columns?
    >>> caught[0].category.__name__
    'InputWarning'
    """


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` in front of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def shorten(text: str, length: int = 60) -> str:
    """Cut the middle out of a text that would drown its message."""
    return text if len(text) <= length else f"{text[: length - 15]}...{text[-12:]}"


def quote(text: str) -> str:
    """A user's text as it may stand in a message: short, with control characters escaped."""
    return repr(shorten(text))


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """`1 item`, `2,000 items`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def cause(error: Exception) -> str:
    """Why the system refused, as the end of a message."""
    return str(getattr(error, "strerror", None) or error).lower()
