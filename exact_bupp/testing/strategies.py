"""Hypothesis strategies. They need the extra `hypothesis`."""

from fractions import Fraction

from hypothesis import strategies as st

from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.testing.case import Case

__all__ = ["cases", "distributions", "instances"]


def distributions(
    *, max_support: int = 4, max_value: int = 20, max_weight: int = 12
) -> st.SearchStrategy[Distribution]:
    """Whole values and weights, small enough for ties to be common."""
    masses = st.dictionaries(
        st.integers(0, max_value), st.integers(1, max_weight), min_size=1, max_size=max_support
    )
    return masses.map(lambda weights: Distribution(weights, normalize=True))


def instances(
    items: st.SearchStrategy[Distribution] | None = None,
    *,
    min_items: int = 1,
    max_items: int = 3,
    identical: bool = False,
) -> st.SearchStrategy[Instance]:
    """Instances of `items`, which default to `distributions()`."""
    item = distributions() if items is None else items
    copies = st.builds(lambda one, n: [one] * n, item, st.integers(min_items, max_items))
    mixed = st.lists(item, min_size=min_items, max_size=max_items)
    return (copies if identical else mixed | copies).map(Instance)


def cases(markets: st.SearchStrategy[Instance] | None = None) -> st.SearchStrategy[Case]:
    """Instances with prices at or near their values, for `check(..., replay=[case])`."""

    def near(item: Distribution) -> st.SearchStrategy[Fraction]:
        return st.builds(
            lambda v, cut: abs(v - cut), st.sampled_from(item.values), st.integers(0, 3)
        )

    return (instances() if markets is None else markets).flatmap(
        lambda market: st.tuples(*map(near, market)).map(lambda prices: Case(market, prices))
    )
