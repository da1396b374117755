"""The discrete distributions of scipy, with exact masses wherever the family's are rational."""

import math
import warnings
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.numbers import exact
from exact_bupp.errors import InputError, InputWarning

_MAX_SUPPORT = 10**6
_MAX_BITS = 2**28

# For each family, the names of its parameters, and pmf(k + 1) / pmf(k).
_RATIOS: dict[str, tuple[str, Callable[..., Fraction]]] = {
    "bernoulli": ("p", lambda k, p: p / (1 - p)),
    "binom": ("n p", lambda k, n, p: (n - k) * p / ((k + 1) * (1 - p))),
    "betabinom": ("n a b", lambda k, n, a, b: (n - k) * (k + a) / ((k + 1) * (n - k - 1 + b))),
    "hypergeom": ("M n N", lambda k, m, n, d: (n - k) * (d - k) / ((k + 1) * (m - n - d + k + 1))),
    "nchypergeom_fisher": (
        "M n N odds",
        lambda k, m, n, d, odds: odds * _RATIOS["hypergeom"][1](k, m, n, d),
    ),
    "nhypergeom": ("M n r", lambda k, m, n, r: (k + r) * (n - k) / ((k + 1) * (m - r - k))),
    "randint": ("", lambda k: Fraction(1)),
    "zipfian": ("a", lambda k, a: Fraction(k, k + 1) ** a),
}
# What the classes of scipy's newer interface call them.
_ALIASES = {
    "binomial": "binom",
    "betabinomial": "betabinom",
    "hypergeometric": "hypergeom",
    "negativehypergeometric": "nhypergeom",
    "noncentralhypergeometricfisher": "nchypergeom_fisher",
}


def is_scipy(thing: object) -> bool:
    """Whether it is a distribution in the manner of scipy, of whatever kind."""
    kind = thing if isinstance(thing, type) else type(thing)
    return hasattr(kind, "pmf") or hasattr(kind, "pdf")


def is_continuous(random: object) -> bool:
    """In scipy's newer interface every distribution has both a `pdf` and a `pmf`."""
    kinds = {kind.__name__ for kind in type(random).__mro__}
    return not hasattr(random, "pmf") or bool(kinds & {"ContinuousDistribution", "Mixture"})


def scipy_masses(random: Any) -> tuple[list[tuple[Fraction, Fraction]], bool]:
    """The (value, mass) pairs, and whether the masses are only in proportion."""
    low, high = support_of(random)
    if is_continuous(random):
        raise InputError(
            "this distribution is continuous; with exact_bupp.continuous, write"
            " ContinuousInstance([Oracle.from_scipy(d, support=(low, high))])"
        )
    family, parameters = _described(random)
    shift = exact(parameters.pop("loc", 0))
    unshifted = random.dist(**parameters) if shift else random
    if hasattr(table := getattr(random, "dist", random), "xk"):
        values = [exact(value) + shift for value in table.xk]
        masses, whole = _from_floats(table.pk)
        return list(zip(values, masses, strict=True)), whole
    if not high - low <= _MAX_SUPPORT:
        raise InputError(
            f"its support must be finite, with at most {_MAX_SUPPORT:,} values; to keep only some,"
            " write Distribution({v: d.pmf(v) for v in values}, normalize=True)"
        )
    first, last = map(int, unshifted.support())
    points = range(first, last + 1)
    weights, whole = _exact_weights(family, parameters, points), True
    if weights is None:
        weights, whole = _from_floats(unshifted.pmf(list(points)))
    return [(k + shift, weight) for k, weight in zip(points, weights, strict=True)], whole


def support_of(random: Any) -> tuple[float, float]:
    """The least and greatest values of one distribution that has its parameters."""
    if not hasattr(random, "support"):
        raise InputError("expected scipy's distribution of one number")
    try:
        low, high = random.support()
    except TypeError:
        raise InputError(
            "give the distribution its parameters, as in binom(10, 0.3) or beta(2, 2)"
        ) from None
    if getattr(low, "ndim", 0) or getattr(high, "ndim", 0):
        raise InputError("its parameters are arrays; make one distribution for each item")
    if math.isnan(low) or math.isnan(high):
        raise InputError("its parameters are outside the range that scipy allows")
    return float(low), float(high)


def _described(random: Any) -> tuple[str, dict[str, Any]]:
    """The family's name if it is one of scipy's own, and the parameters."""
    maker = getattr(random, "dist", random)
    own = type(maker).__module__.startswith("scipy.")
    if hasattr(random, "kwds"):
        names = [*(maker.shapes or "").replace(",", " ").split(), "loc"]
        parameters = dict(zip(names, random.args, strict=False)) | random.kwds
        return type(maker).__name__.removesuffix("_gen") * own, parameters
    name = str(random).partition("(")[0].lower() * own
    family = _ALIASES.get(name, name)
    names = _RATIOS[family][0].split() if family in _RATIOS else []
    if not all(hasattr(random, name) for name in names):
        return "", {}
    return family, {name: getattr(random, name)[()] for name in names}


def _exact_weights(family: str, parameters: dict[str, Any], points: range) -> list[Fraction] | None:
    """Numbers in proportion to the masses, unless those are irrational or too long to hold."""
    if family == "poisson_binom" and len(points) <= 300:
        weights = [Fraction(1)]
        for p in map(simplest, parameters["p"]):
            pairs = zip([*weights, Fraction(0)], [Fraction(0), *weights], strict=True)
            weights = [stay * (1 - p) + step * p for stay, step in pairs]
        return weights
    if family not in _RATIOS:
        return None
    names, ratio = _RATIOS[family]
    given = {name: simplest(parameters[name]) for name in names.split()}
    if family == "zipfian" and (given["a"].denominator > 1 or given["a"] * len(points) > 20_000):
        return None
    if given.get("p") == 1:
        return [Fraction(k == points[-1]) for k in points]
    weights, bits = [Fraction(1)], 0
    for k in points[:-1]:
        weights.append(weights[-1] * ratio(k, *given.values()))
        bits = max(bits, sum(part.bit_length() for part in weights[-1].as_integer_ratio()))
        if bits * len(points) > _MAX_BITS:
            return None
    return weights


def _from_floats(floats: Sequence[float]) -> tuple[list[Fraction], bool]:
    """The masses that the floats stand for, and whether they are all of a distribution."""
    if fractions := shares(floats):
        return fractions, True
    masses = list(map(exact, floats))
    if abs(math.fsum(floats) - 1) > 1e-6:
        return masses, False
    zeros = masses.count(Fraction(0))
    lost = f"; {zeros:,} values whose float is 0 are left out" if zeros else ""
    warnings.warn(
        f"the probabilities are scipy's rounded floats, rescaled to sum to 1{lost}",
        InputWarning,
        stacklevel=5,
    )
    return masses, True


def shares(floats: Sequence[float]) -> list[Fraction] | None:
    """Computed probabilities as the plain fractions that they round, if those sum to exactly 1."""
    fractions = []
    for mass in map(exact, floats):
        near = mass.limit_denominator(10**6)
        fractions.append(near if abs(near - mass) * 10**14 <= mass else mass)
    denominators = {fraction.denominator for fraction in fractions}
    if len(denominators) < 1000 and sum(fractions) == 1:
        return fractions
    written = list(map(exact, floats))
    return written if sum(written) == 1 else None


def simplest(parameter: float) -> Fraction:
    """The short fraction whose double this is, such as 1/3; or else its shortest decimal."""
    written = exact(parameter)
    near = written.limit_denominator(10**6)
    return near if float(near) == float(written) else written
