"""The buyer's greatest value, which decides welfare and what a common price earns."""

from collections.abc import Iterator
from fractions import Fraction
from math import prod

from exact_bupp.model.dispatch import also, any_kind
from exact_bupp.model.instance import Instance, require_instance
from exact_bupp.model.joint import JointInstance
from exact_bupp.model.numbers import order_keys, weighted_sum
from exact_bupp.model.rivals import rival_weights


@any_kind
def welfare(instance: Instance) -> Fraction:
    """E[max v]: what the buyer would gain if every item were free.

    >>> welfare(Instance([{1: "2/3", 2: "1/3"}] * 2))
    Fraction(14, 9)
    """
    require_instance(instance)
    return weighted_sum(_maxima(instance)) / prod(sum(item.weights) for item in instance)


def best_common_price(instance: Instance) -> Fraction:
    """The lowest p that maximises p Pr[max v >= p]."""
    best, earned, reached = Fraction(0), 0, 0
    for value, weight in _maxima(instance):
        reached += weight
        if value.numerator * reached * best.denominator >= earned * value.denominator:
            best, earned = value, value.numerator * reached
    return best


def _maxima(instance: Instance) -> Iterator[tuple[Fraction, int]]:
    """Each value, descending, with a weight of profiles whose maximum it is."""
    atoms = [
        (value, i, weight)
        for i, item in enumerate(instance)
        for value, weight in zip(item.values, item.weights, strict=True)
    ]
    keys = order_keys([value.as_integer_ratio() for value, _, _ in atoms])
    atoms = [atoms[a] for a in sorted(range(len(atoms)), key=lambda a: -keys[a])]
    rivals = rival_weights([sum(item.weights) for item in instance], (atom[1:] for atom in atoms))
    for (value, _, weight), others in zip(atoms, rivals, strict=False):
        yield value, weight * others


@also(welfare, JointInstance)
def _welfare(instance: JointInstance) -> Fraction:
    tops = zip(map(max, instance.types), instance.weights, strict=True)
    return weighted_sum(tops) / sum(instance.weights)
