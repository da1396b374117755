"""The names of the claim language: an entry for each, and their values on one instance."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import Any, TypeAlias

from exact_bupp.mechanisms.entry import Entry
from exact_bupp.mechanisms.maximum import welfare
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.mechanisms.rules import RULES, price
from exact_bupp.mechanisms.vickrey import VickreyAuction
from exact_bupp.model.display import html_facts
from exact_bupp.model.errors import InputError
from exact_bupp.model.interface import require
from exact_bupp.model.menu import Lottery, as_menu, menu_sales
from exact_bupp.model.profiles import DiscreteInstance
from exact_bupp.optimum.deadline import Deadline, Stopped
from exact_bupp.optimum.lotteries.menus import MenuSolution, solve_menu
from exact_bupp.optimum.run import Run
from exact_bupp.optimum.settings import Settings
from exact_bupp.optimum.solution import Solution, SolveFailed

OVERTIME = 0.4
"""The seconds past a stop in which a quick computation may still finish."""

Evidence: TypeAlias = Solution | MenuSolution | tuple[Lottery, ...]
"""What the checker must be given to confirm a quantity that it cannot simply compute."""


class NotEvaluated(Exception):
    """A quantity is out of reach on this instance. The message says why."""


class NotReached(NotEvaluated):
    """The time ran out first."""


@dataclass(frozen=True, kw_only=True)
class Quantity(Entry):
    """The entry of a name that is not a pricing rule's revenue."""

    compute: Callable[["Evaluation"], Fraction]
    """It raises `InputError` on an instance for which the quantity is not defined."""


def _proved(name: str, best: Solution | MenuSolution, evaluation: "Evaluation") -> Fraction:
    if best.status != "optimal":
        what = "optimum" if name == "optimal" else f"optimal {name}"
        raise NotReached(f"the {what} was not proved in the time allowed")
    evaluation.evidence[name] = best
    return best.revenue


def _menu(evaluation: "Evaluation") -> Fraction:
    if evaluation.menu is None:
        raise InputError("the name menu is the revenue of a given menu; give one with --menu")
    evaluation.evidence["menu"] = evaluation.menu
    return menu_sales(evaluation.instance, evaluation.menu).revenue


_symmetric = partial(Quantity, degree=1, order_free=True)

QUANTITIES = {
    "optimal": _symmetric(
        "the revenue of the best prices",
        compute=lambda e: _proved("optimal", e.best_prices, e),
        searched=True,
        scorer="OPTIMAL",
    ),
    "lottery": _symmetric(
        "the revenue of the best menu of lotteries",
        compute=lambda e: _proved("lottery", e.best_menu, e),
        searched=True,
    ),
    "menu": Quantity("the revenue of the menu given with --menu", compute=_menu),
    "myerson": _symmetric(
        "the revenue of Myerson's auction, with a bidder for each item",
        compute=lambda e: myerson_revenue(e.instance),
        scorer="MYERSON",
    ),
    "vickrey": _symmetric(
        "the revenue of Vickrey's auction, with the monopoly prices as reserves",
        compute=lambda e: VickreyAuction(e.instance).revenue,
        scorer="VICKREY",
    ),
    "welfare": _symmetric(
        "the expected greatest value", compute=lambda e: welfare(e.instance), scorer="WELFARE"
    ),
    "n": _symmetric(
        "the number of items", compute=lambda e: Fraction(len(e.instance)), degree=0, scorer="N"
    ),
}


def entries() -> dict[str, Entry]:
    """Each name of the claim language, with its entry."""
    return QUANTITIES | {name.replace("-", "_"): rule for name, rule in RULES.items()}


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
        self.menu = None if menu is None else as_menu(instance, menu)
        self.values: dict[str, Fraction] = {}
        self.evidence: dict[str, Evidence] = {}
        self.lost_proof: str | None = None
        self.pricing = cache(partial(price, instance))

    def value(self, name: str) -> Fraction:
        """The quantity of this name."""
        if name not in self.values:
            entry = QUANTITIES.get(name)
            self.values[name] = entry.compute(self) if entry else self.pricing(name).revenue
        return self.values[name]

    def in_time(self, name: str) -> Fraction:
        """`value`, or else `NotReached` soon after the deadline stops."""
        if name in self.values or entries()[name].searched:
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

    The check of a `Statement` and the test of a `Hypothesis` receive one.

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

    def __getattr__(self, name: str) -> Fraction:
        if name not in entries():
            raise AttributeError(f"no quantity {name!r}; the names are {', '.join(entries())}")
        return self._evaluation.value(name)

    def _repr_html_(self) -> str:
        return html_facts({"quantities of": self.instance})
