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
    """Draw items with whole values and weights, small enough for ties to be common.

    Parameters
    ----------
    max_support : int
        The most values that an item has.
    max_value : int
        The greatest value. The least is 0.
    max_weight : int
        The greatest weight of a value, before the weights are normalised.

    Returns
    -------
    SearchStrategy
        A strategy that draws a `Distribution`.

    Examples
    --------
    >>> from hypothesis import find, settings
    >>> unsaved = settings(database=None)
    >>> len(find(distributions(), lambda item: len(item.values) > 1, settings=unsaved).values)
    2
    """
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
    """Draw instances of independent items.

    Parameters
    ----------
    items : SearchStrategy, optional
        Draws one item. The default is `distributions()`.
    min_items : int
        The fewest items.
    max_items : int
        The most items.
    identical : bool
        Draw only copies of one item. Otherwise some instances are copies, and some are not.

    Returns
    -------
    SearchStrategy
        A strategy that draws an `Instance`.

    Examples
    --------
    >>> from hypothesis import find, settings
    >>> unsaved = settings(database=None)
    >>> len(find(instances(min_items=2), lambda instance: True, settings=unsaved))
    2
    """
    item = distributions() if items is None else items
    copies = st.builds(lambda one, n: [one] * n, item, st.integers(min_items, max_items))
    mixed = st.lists(item, min_size=min_items, max_size=max_items)
    return (copies if identical else mixed | copies).map(Instance)


def cases(markets: st.SearchStrategy[Instance] | None = None) -> st.SearchStrategy[Case]:
    """Draw cases whose prices are at or near their values, for `check(..., replay=[case])`.

    Parameters
    ----------
    markets : SearchStrategy, optional
        Draws the instance. The default is `instances()`.

    Returns
    -------
    SearchStrategy
        A strategy that draws a `Case`.

    Examples
    --------
    >>> from hypothesis import find, settings
    >>> unsaved = settings(database=None)
    >>> len(find(cases(instances(max_items=1)), lambda case: True, settings=unsaved).prices)
    1
    """

    def near(item: Distribution) -> st.SearchStrategy[Fraction]:
        return st.builds(
            lambda v, cut: abs(v - cut), st.sampled_from(item.values), st.integers(0, 3)
        )

    return (instances() if markets is None else markets).flatmap(
        lambda market: st.tuples(*map(near, market)).map(lambda prices: Case(market, prices))
    )
