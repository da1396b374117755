"""What a claim may assume about its items."""

from collections.abc import Callable
from typing import NamedTuple

from exact_bupp.mechanisms.ironing import iron
from exact_bupp.model.distribution import Distribution

SHAPES = ("regular", "mhr")
"""The premises that mean less of a discrete item than of a density."""
DISCRETE_SENSE = (
    "Regularity and MHR are meant here in the discrete sense, which every item of two values meets."
    " The literature's theorems about regular or MHR distributions do not cover that sense."
)
"""The note on each result that rests on one of them."""


def dominates(first: Distribution, second: Distribution) -> bool:
    """Whether the first is at least as likely as the second to reach any price."""
    return all(first.survival(value) >= second.survival(value) for value in second.values)


def has_monotone_hazard_rate(item: Distribution) -> bool:
    """Whether the hazard rate never falls, in both of its discrete senses.

    One is f / S at each value. The other allows for the gaps between values: v - phi(v) never
    rises. They agree on evenly spaced values. Neither gives what theorems about MHR densities need.
    """
    rates = [f / item.survival(v) for v, f in zip(item.values, item.probabilities, strict=True)]
    rents = [v - phi for v, phi in zip(item.values, iron(item).virtual_values, strict=True)]
    return rates == sorted(rates) and rents == sorted(rents, reverse=True)


class Property(NamedTuple):
    """The entry of a premise."""

    definition: str
    items: int
    holds: Callable[..., bool]
    """It takes so many items."""


PREMISES = {
    "dominates": Property("item i is at least as likely as j to reach any price", 2, dominates),
    "regular": Property("item i's virtual values never fall", 1, lambda item: iron(item).regular),
    "mhr": Property("item i's hazard rate never falls", 1, has_monotone_hazard_rate),
}
