"""The names of the claim language: an entry for each, and their values on one instance."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import Any, TypeAlias

from exact_bupp.arithmetic.numbers import whole
from exact_bupp.claims.few_prices import FewPrices, few_prices, groupings
from exact_bupp.claims.terms import Term, made_of, term
from exact_bupp.errors import InputError, at
from exact_bupp.mechanisms import benchmarks
from exact_bupp.mechanisms.entry import Entry
from exact_bupp.mechanisms.maximum import welfare
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.mechanisms.premises import PREMISES
from exact_bupp.mechanisms.rules import RULES, price
from exact_bupp.mechanisms.vickrey import VickreyAuction
from exact_bupp.model.display import html_facts
from exact_bupp.model.instance import MAX_ITEMS, Instance
from exact_bupp.model.interface import refuse, require
from exact_bupp.model.menus.menu import Lottery, as_menu, menu_sales
from exact_bupp.model.profiles import DiscreteInstance
from exact_bupp.optimum.lotteries.menus import MenuSolution, solve_menu
from exact_bupp.optimum.run import Run
from exact_bupp.optimum.settings import Settings
from exact_bupp.optimum.solution import Solution, SolveFailed
from exact_bupp.runtime.deadline import Deadline, Stopped

OVERTIME = 0.4
"""The seconds past a stop in which a quick computation may still finish."""

Evidence: TypeAlias = Solution | MenuSolution | FewPrices | tuple[Lottery, ...]
"""What the checker must be given to confirm a quantity that it cannot simply compute."""


class NotEvaluated(Exception):
    """A quantity is out of reach on this instance. The message says why."""


class NotReached(NotEvaluated):
    """The time ran out first."""


@dataclass(frozen=True, kw_only=True)
class QuantityEntry(Entry):
    """The entry of a name that is not a pricing rule's revenue."""

    compute: Callable[..., Fraction]
    """From an `Evaluation` and any parameter. It raises `InputError` where there is no value."""
    admit: Callable[..., object] | None = None
    """From an instance and any parameter. It raises `InputError` at once if that is too large."""


def _proved_revenue(name: str, best: Solution | MenuSolution, evaluation: "Evaluation") -> Fraction:
    if best.status != "optimal":
        what = "optimum" if name == "optimal" else f"optimal {name}"
        raise NotReached(f"the {what} was not proved in the time allowed")
    evaluation.evidence[name] = best
    return best.revenue


def _menu_revenue(evaluation: "Evaluation") -> Fraction:
    if evaluation.menu is None:
        raise InputError("the name menu is the revenue of a given menu; give one with --menu")
    evaluation.evidence["menu"] = evaluation.menu
    earned: Fraction = menu_sales(evaluation.instance, evaluation.menu).revenue
    return earned


def _few_prices(evaluation: "Evaluation", prices: int) -> Fraction:
    def solve(merged: Instance) -> Solution:
        part = evaluation.of(merged)
        part.value("optimal")
        evaluation.lost_proof = evaluation.lost_proof or part.lost_proof
        return part.best_prices

    try:
        best = few_prices(
            evaluation.instance, prices, solve, lambda: evaluation.deadline.check(OVERTIME)
        )
    except Stopped:
        raise NotReached("few_prices was not computed in the time allowed") from None
    evaluation.evidence[f"few_prices({prices})"] = best
    return best.revenue


def _by_corners(instance: Any, name: str) -> Any:
    """Discrete items in place of revenue curves, for a quantity that depends only on the hulls."""
    if instance.discrete:
        return instance
    corners = [getattr(item, "_corner_item", None) for item in instance._ironed()]
    return Instance(item or refuse(instance, name) for item in corners)


def _sequential(evaluation: "Evaluation") -> Fraction:
    best = benchmarks.sequential(_by_corners(evaluation.instance, "sequential"))
    order = [i + 1 for i in best.order]
    evaluation.attained_by["sequential"] = {"order": order, "prices": list(best.prices)}
    return best.revenue


def _second_price(evaluation: "Evaluation") -> Any:
    if not (instance := evaluation.instance).independent:
        refuse(instance, "second_price")
    return VickreyAuction(instance, [0] * len(instance)).revenue


def _anonymous_reserve(evaluation: "Evaluation") -> Any:
    best: Callable[[Any], tuple[Any, Any]] = benchmarks.anonymous_reserve
    if evaluation.instance.independent and not evaluation.instance.discrete:
        from exact_bupp.continuous.integrals.anonymous_reserve import anonymous_reserve

        best = anonymous_reserve
    reserve, earned = best(evaluation.instance)
    evaluation.attained_by["anonymous_reserve"] = {"reserve": reserve}
    return earned


_symmetric_entry = partial(QuantityEntry, degree=1, order_free=True)
"""The entry of a quantity that scales with the values and ignores the order of the items."""

QUANTITIES = {
    "optimal": _symmetric_entry(
        "the revenue of the best prices",
        compute=lambda e: _proved_revenue("optimal", e.best_prices, e),
        searched=True,
        scorer="OPTIMAL",
    ),
    "lottery": _symmetric_entry(
        "the revenue of the best menu of lotteries",
        compute=lambda e: _proved_revenue("lottery", e.best_menu, e),
        admit=lambda instance: solve_menu(instance, Deadline(0)),
        searched=True,
        scorer="LOTTERY",
    ),
    "menu": QuantityEntry("the revenue of the menu given with --menu", compute=_menu_revenue),
    "myerson": _symmetric_entry(
        "the revenue of Myerson's auction, with a bidder for each item",
        compute=lambda e: myerson_revenue(e.instance),
        scorer="MYERSON",
    ),
    "vickrey": _symmetric_entry(
        "the revenue of Vickrey's auction, with the monopoly prices as reserves",
        compute=lambda e: VickreyAuction(e.instance).revenue,
        scorer="VICKREY",
    ),
    "second_price": _symmetric_entry(
        "the expected second highest value: the revenue of Vickrey's auction with no reserve",
        compute=_second_price,
        scorer="SECOND_PRICE",
    ),
    "anonymous_reserve": _symmetric_entry(
        "the revenue of Vickrey's auction with the best reserve that is common to all",
        compute=_anonymous_reserve,
        scorer="ANONYMOUS_RESERVE",
    ),
    "welfare": _symmetric_entry(
        "the expected greatest value", compute=lambda e: welfare(e.instance), scorer="WELFARE"
    ),
    "duality": _symmetric_entry(
        "the bound on every menu of Cai, Devanur and Weinberg",
        compute=lambda e: benchmarks.duality(e.instance),
        admit=benchmarks.admit_duality,
        scorer="DUALITY",
    ),
    "ex_ante": _symmetric_entry(
        "the most that the items earn apart, selling at most one in expectation",
        compute=lambda e: benchmarks.ex_ante(_by_corners(e.instance, "ex_ante")),
        scorer="EX_ANTE",
    ),
    "sequential": _symmetric_entry(
        "the revenue of the best order and prices, offered one at a time",
        compute=_sequential,
        admit=lambda instance: benchmarks.admit_sequential(_by_corners(instance, "sequential")),
        scorer="SEQUENTIAL",
    ),
    "few_prices": _symmetric_entry(
        "as few_prices(k), the revenue of the best pricing with at most k different prices",
        compute=_few_prices,
        admit=groupings,
        parameter="the number of prices",
        searched=True,
        scorer="FEW_PRICES",
    ),
    "n": _symmetric_entry(
        "the number of items", compute=lambda e: Fraction(len(e.instance)), degree=0, scorer="N"
    ),
}


def entries() -> dict[str, Entry]:
    """Each name of the claim language, with its entry."""
    return QUANTITIES | {name.replace("-", "_"): rule for name, rule in RULES.items()}


def entry_of(text: str) -> Entry:
    """The entry of a quantity as a claim writes it, perhaps with a parameter and items."""
    return entries()[term(text).name]


class Evaluation:
    """The quantities of one instance under a deadline, each computed once and when asked for."""

    def __init__(
        self,
        instance: Any,
        deadline: Deadline | None = None,
        *,
        proof: bool = False,
        menu: Iterable[Lottery] | None = None,
    ) -> None:
        self.instance: Any = instance
        self.deadline, self._proof = deadline or Deadline(), proof
        self._lotteries = list(menu) if isinstance(menu, Iterator) else menu
        self._parts: dict[tuple[int, ...], Evaluation] = {}
        self.values: dict[str, Fraction] = {}
        self.evidence: dict[str, Evidence] = {}
        self.attained_by: dict[str, dict[str, Any]] = {}
        self.lost_proof: str | None = None
        self.pricing = cache(partial(price, instance))

    @cached_property
    def menu(self) -> tuple[Lottery, ...] | None:
        """The given menu, once it is seen to fit the items."""
        return None if self._lotteries is None else as_menu(self.instance, self._lotteries)

    def of(self, instance: Any) -> "Evaluation":
        """That of another instance, with the same settings."""
        return Evaluation(instance, self.deadline, proof=self._proof, menu=self._lotteries)

    def part(self, items: tuple[int, ...] | None) -> "Evaluation":
        """That of the instance made of these items, counting from 1."""
        if items is None:
            return self
        if items not in self._parts:
            self._parts[items] = self.of(made_of(self.instance, items))
        return self._parts[items]

    def admit(self, text: str) -> None:
        """Refuse a quantity or a premise that names a missing item, or is too large to compute."""
        found = term(text)
        if max(found.named, default=0) > (count := len(self.instance)):
            raise InputError(f"{text} names item {max(found.named)}, and the last is item {count}")
        with at(text) if found.items else nullcontext():
            instance, entry = self.part(found.items).instance, QUANTITIES.get(found.name)
            if entry is not None and entry.admit is not None:
                entry.admit(instance, *found.arguments)

    def premise(self, text: str) -> bool:
        """Whether a premise holds."""
        name, numbers, _ = term(text)
        items = require(self.instance, Instance, name).items
        return PREMISES[name].holds(*(items[i - 1] for i in numbers))

    def value(self, text: str) -> Fraction:
        """The quantity that a claim writes so."""
        if text in self.values:
            return self.values[text]
        name, arguments, items = term(text)
        if items is not None:
            part, bare = self.part(items), str(Term(name, arguments, None))
            with at(text):
                value = part.value(bare)
            if bare in part.evidence:
                self.evidence[text] = part.evidence[bare]
            if bare in part.attained_by:
                how = self.attained_by[text] = dict(part.attained_by[bare])
                if "order" in how:
                    how["order"] = [items[k - 1] for k in how["order"]]
            self.lost_proof = self.lost_proof or part.lost_proof
        elif name in QUANTITIES:
            value = QUANTITIES[name].compute(self, *arguments)
        else:
            value = self.pricing(name).revenue
        self.values[text] = value
        return value

    def in_time(self, name: str) -> Fraction:
        """`value`, or else `NotReached` soon after the deadline stops."""
        if name in self.values or entry_of(name).searched:
            return self.value(name)
        try:
            with self.deadline.interruptible(OVERTIME):
                return self.value(name)
        except Stopped:
            raise NotReached(f"{name} was not computed in the time allowed") from None

    @cached_property
    def best_prices(self) -> Solution:
        """As far as the search got."""
        try:
            return self._solve(self._proof)
        except SolveFailed as error:  # a disk too full for the proof need not cost the verdict
            self.lost_proof = str(error)
            return self._solve(proof=False)

    def _solve(self, proof: bool) -> Solution:
        try:
            with self.deadline.interruptible(OVERTIME):
                run = Run(self.instance, self.deadline, Settings(proof=proof))
        except Stopped:
            raise NotReached("the optimum was not proved in the time allowed") from None
        return run.solve()

    @cached_property
    def best_menu(self) -> MenuSolution:
        """As far as the search got."""
        return solve_menu(self.instance, self.deadline)


class Quantities:
    """The names of the claim language as attributes, each computed once and when first read.

    The check of a `Statement` and the test of a `Hypothesis` receive one. A name with a
    parameter is a method, as in `q.few_prices(2)`.

    Parameters
    ----------
    instance : Instance or JointInstance
        It is kept as the attribute `instance`.

    Raises
    ------
    InputError
        If the items are continuous, or on reading a quantity that the instance does not have,
        such as `myerson` for correlated values.

    Examples
    --------
    >>> from exact_bupp import Instance
    >>> q = Quantities(Instance([{1: "2/3", 2: "1/3"}] * 2))
    >>> q.optimal, q.myerson
    (Fraction(11, 9), Fraction(4, 3))
    """

    instance: Any

    def __init__(self, instance: DiscreteInstance) -> None:
        require(instance, DiscreteInstance, "a claim")
        self.instance, self._evaluation = instance, Evaluation(instance)

    def __getattr__(self, name: str) -> Any:
        if name not in entries():
            raise AttributeError(f"no quantity {name!r}; the names are {', '.join(entries())}")
        if what := entries()[name].parameter:
            return lambda k: self._evaluation.value(f"{name}({whole(k, what, 1, MAX_ITEMS)})")
        return self._evaluation.value(name)

    def _repr_html_(self) -> str:
        return html_facts({"quantities of": self.instance})
