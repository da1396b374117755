"""Order among numbers whose enclosures may overlap."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TypeVar

from exact_bupp.arithmetic.real import Scalar, enclosed, ends, estimated, is_estimate
from exact_bupp.errors import Undecided

T = TypeVar("T")


def monotone(function: Callable[[Fraction], Scalar], argument: Scalar) -> Scalar:
    """The value of a function that never falls, or never rises, from those at the two ends."""
    if isinstance(argument, Fraction):
        return function(argument)
    found = [end for point in ends(argument) for end in ends(function(point))]
    result = enclosed(min(found), max(found))
    return result * estimated(1) if is_estimate(argument) and min(found) < max(found) else result


def larger(a: Scalar, b: Scalar) -> Scalar:
    """The maximum, even of two numbers that cannot be told apart."""
    try:
        return max(a, b)
    except Undecided:
        return enclosed(*map(max, ends(a), ends(b)))


def first_best(candidates: Iterable[T], key: Callable[[T], Scalar]) -> T:
    """`max`, but with no exact comparison among candidates that are clearly not the best."""
    scored = [(key(candidate), candidate) for candidate in candidates]
    bar = max(ends(score)[0] for score, _ in scored)
    return max((pair for pair in scored if ends(pair[0])[1] >= bar), key=lambda pair: pair[0])[1]


def near_best(candidates: Iterable[T], key: Callable[[T], Scalar]) -> T:
    """`first_best`; where enclosures cannot single one out, the first that may be the best."""
    scored = [(key(candidate), candidate) for candidate in candidates]
    try:
        return first_best(scored, lambda pair: pair[0])[1]
    except Undecided:
        bar = max(ends(score)[0] for score, _ in scored)
        return next(candidate for score, candidate in scored if ends(score)[1] >= bar)
