"""The limits on a certificate's size. They all grow with the one option --max-megabytes."""

import re
import sys
from collections.abc import Iterator

MAX_MEGABYTES = 100
"""The default limit on an unpacked certificate. Those on parts, digits and memory grow with it.

Examples
--------
>>> from exact_bupp.checker import MAX_MEGABYTES, check
>>> check({}, megabytes=2 * MAX_MEGABYTES).valid
False
"""

PARTS_PER_MEGABYTE = 40_000
DIGITS_PER_MEGABYTE = 2_000


def parts_in(data: bytes | bytearray) -> int:
    """A measure of the memory that this JSON takes once it is parsed."""
    return data.count(b",") + 2 * data.count(b"[") + 4 * data.count(b"{")


def megabytes_for_file(length: int, parts: int) -> int:
    """The least limit that admits a file of so many bytes and parts."""
    return max(-(-length // 10**6), -(-parts // PARTS_PER_MEGABYTE))


def megabytes_for_numbers(certificate: dict[str, object]) -> int:
    """The least limit that admits the long numbers, whose arithmetic takes quadratic time.

    A revenue can be as long as all the instance's numbers together, so such a length is free. So
    are a claim's exact sides, which are only compared as text. The ends of a side's enclosure are
    mostly zeros if they are long, and count half.
    """
    given = list(texts(certificate.get("instance")))
    free = 3 * sum(map(len, given))
    sides = [key for key in ("left", "right") if isinstance(certificate.get(key), (str, dict))]
    derived = texts([value for key, value in certificate.items() if key not in sides])
    long = [text for text in derived if len(text) > max(free, DIGITS_PER_MEGABYTE)]
    long += [text for text in given if len(text) > DIGITS_PER_MEGABYTE]
    runs = (
        run
        for text in long
        for run in re.finditer(f"(?<![0-9])[0-9]{{{DIGITS_PER_MEGABYTE},}}", text)
    )
    digits = max((run.end() - run.start() for run in runs), default=0)
    ends = texts([certificate[key] for key in sides if isinstance(certificate[key], dict)])
    digits = max([digits, *(len(end) // 2 for end in ends if len(end) > free)])
    return -(-digits // DIGITS_PER_MEGABYTE)


def texts(thing: object) -> Iterator[str]:
    """The strings among the values of a JSON document."""
    return (part for part in contents(thing) if isinstance(part, str))


def bytes_in(thing: object) -> int:
    """The memory that a JSON document takes. The parser shares short keys, so only others count."""
    keys = (key for part in contents(thing) if isinstance(part, dict) for key in part)
    long = (size for size in map(sys.getsizeof, keys) if size > 100)
    return sum(map(sys.getsizeof, contents(thing))) + sum(long)


def contents(thing: object) -> Iterator[object]:
    """A JSON document, and all the values in it."""
    waiting = [thing]
    while waiting:
        yield (thing := waiting.pop())
        if isinstance(thing, (dict, list)):
            waiting += thing.values() if isinstance(thing, dict) else thing
