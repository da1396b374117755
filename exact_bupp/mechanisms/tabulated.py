"""A mechanism given as a table, and how far it is from truthful.

A buyer who may report any profile faces the table's rows as a menu. So her best misreport is her
choice from that menu, and one pass gives both the regret and what the menu earns.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import isqrt

from exact_bupp.arithmetic.numbers import ZERO, brief, weighted_sum
from exact_bupp.errors import InputError, at
from exact_bupp.model.adapters.matrix import Matrix, Repairs, columns_of
from exact_bupp.model.interface import AnyInstance
from exact_bupp.model.menus.menu import MAX_COMPARISONS
from exact_bupp.model.menus.offers import Offers, points
from exact_bupp.model.profiles import Profiles, profiles
from exact_bupp.model.record import Record

MAX_PROFILES = isqrt(MAX_COMPARISONS)


@dataclass(frozen=True, repr=False)
class Regret(Record):
    """What a tabulated mechanism earns, and what lying gains; the result of `regret`.

    Attributes
    ----------
    revenue : Fraction
        The expected payment, if the buyer reports her values and always takes part.
    regret : Fraction
        The most that any profile gains by reporting another. It is 0 for a truthful mechanism.
    expected_regret : Fraction
        The expected gain from her best report.
    worst_profile : tuple of Fraction, or None
        The first profile in the table that gains most, or `None` if none gains.
    worst_report : tuple of Fraction, or None
        What it reports to gain that.
    least_utility : Fraction
        The least utility of a truthful buyer. Below 0, she would rather stay away.
    menu_revenue : Fraction
        What the rows earn as a menu, from which she takes what she likes best, or nothing.

    Examples
    --------
    >>> import exact_bupp as bupp
    >>> found = bupp.regret(bupp.load("{1, 2}"), [[1, 1, 1], [2, 1, 2]])
    >>> found.worst_profile, found.worst_report
    ((Fraction(2, 1),), (Fraction(1, 1),))
    """

    revenue: Fraction
    regret: Fraction
    expected_regret: Fraction
    worst_profile: tuple[Fraction, ...] | None
    worst_report: tuple[Fraction, ...] | None
    least_utility: Fraction
    menu_revenue: Fraction


def tabulated_profiles(instance: AnyInstance) -> Profiles:
    """The profiles that a table must cover."""
    return profiles(instance, MAX_PROFILES, "regret")


def regret_of(names: Sequence[str], market: Profiles, table: Matrix) -> Regret:
    """Each row holds a profile's values, its allocation and its payment."""
    n, repairs = len(names), Repairs(table.rounding)
    rows = _in_order(table.price_last(), names)
    values = _matched([row[:n] for row in rows], table.places, market, names, repairs)
    weight_of = dict.fromkeys(market.values, 0)
    for profile, weight in zip(market.values, market.weights, strict=True):
        weight_of[profile] += weight
    dearest, outcomes = max(row[-1] for row in rows), []
    for place, row in zip(table.places, rows, strict=True):
        with at(place):
            payment = repairs.nonnegative(row[-1], "payment", dearest, place)
            outcomes.append((repairs.allocation(row[n:-1], place), payment))
    repairs.warn()

    offers, buyers = Offers(outcomes), points(values, market.unit)
    reports = offers.best(buyers)
    honest = [offers.utility(k, buyer) for k, buyer in enumerate(buyers)]
    best = [offers.utility(k, buyer) for k, buyer in zip(reports, buyers, strict=True)]
    gains = [most - own for most, own in zip(best, honest, strict=True)]
    worst = max(range(len(gains)), key=gains.__getitem__)
    paid = [offers.prices[k] if u >= 0 else ZERO for k, u in zip(reports, best, strict=True)]

    def mean(numbers: list[Fraction]) -> Fraction:
        weights = map(weight_of.__getitem__, values)
        return weighted_sum(zip(numbers, weights, strict=True)) / sum(market.weights)

    def profile_at(row: int) -> tuple[Fraction, ...] | None:
        return tuple(value * market.unit for value in values[row]) if gains[worst] else None

    return Regret(
        revenue=mean(offers.prices),
        regret=gains[worst],
        expected_regret=mean(gains),
        worst_profile=profile_at(worst),
        worst_report=profile_at(reports[worst]),
        least_utility=min(honest),
        menu_revenue=mean(paid),
    )


def _in_order(table: Matrix, names: Sequence[str]) -> list[list[Fraction]]:
    """The rows, with the values and the allocation by name if their headings name the items."""
    n = len(names)
    if not table.rows:
        raise InputError("the table has no rows")
    if (width := len(table.rows[0])) != 2 * n + 1:
        raise InputError(
            f"{table.places[0]}: {width} numbers, but a row needs {2 * n + 1}: a value for each"
            " item, then a probability for each, then the payment"
        )
    if not table.header:
        return table.rows
    order = [start + k for start in (0, n) for k in columns_of(names, table.header[start:][:n])]
    return [[*(row[k] for k in order), row[-1]] for row in table.rows]


def _matched(
    given: list[list[Fraction]],
    places: list[str],
    market: Profiles,
    names: Sequence[str],
    repairs: Repairs,
) -> list[tuple[int, ...]]:
    """Each row's profile, in units. Every profile must have exactly one row."""
    supports: list[list[int]] = [sorted(set(column)) for column in zip(*market.values, strict=True)]
    known: list[dict[Fraction, int]] = [{v * market.unit: v for v in s} for s in supports]

    def nearest(i: int, value: Fraction, place: str) -> int:
        after = bisect_left(supports[i], value / market.unit)
        errors = {
            v: abs(v * market.unit - value) for v in supports[i][max(after - 1, 0) : after + 1]
        }
        size = max(value, min(supports[i][-1] * market.unit, Fraction(1)))
        least = min(errors, key=errors.__getitem__)
        close = errors[least] <= repairs.rounding * size
        if not close or any(4 * errors[least] > errors[v] for v in errors if v != least):
            raise InputError(
                f"{place}: {brief(value)} is no value of {names[i]}; the nearest is"
                f" {brief(least * market.unit)}"
            )
        repairs.note("a value was moved to the instance's nearest", place, errors[least])
        return least

    def written(profile: tuple[int, ...]) -> str:
        return f"({', '.join(brief(value * market.unit) for value in profile)})"

    wanted = set(market.values)
    seen: dict[tuple[int, ...], str] = {}
    for place, row in zip(places, given, strict=True):
        found = (known[i].get(value) for i, value in enumerate(row))
        profile = tuple(nearest(i, row[i], place) if v is None else v for i, v in enumerate(found))
        if profile not in wanted:
            raise InputError(f"{place}: the instance has no profile {written(profile)}")
        if profile in seen:
            raise InputError(f"{place}: the profile {written(profile)} is also in {seen[profile]}")
        seen[profile] = place
    if missing := wanted.difference(seen):
        others = f", nor for {len(missing) - 1:,} more" * (len(missing) > 1)
        raise InputError(f"there is no row for the profile {written(min(missing))}{others}")
    return list(seen)
