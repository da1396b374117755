"""The named quantities of one instance, each computed once and only when asked for."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

from exact_bupp.mechanisms.maximum import welfare
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.mechanisms.rules import RULES, Pricing, price
from exact_bupp.mechanisms.vickrey import VickreyAuction
from exact_bupp.model.errors import InputError
from exact_bupp.model.instance import Instance, require_instance
from exact_bupp.model.joint import JointInstance
from exact_bupp.model.menu import Lottery, as_menu, menu_sales
from exact_bupp.optimum.deadline import Deadline, Stopped
from exact_bupp.optimum.lotteries.menus import MenuSolution, solve_menu
from exact_bupp.optimum.solve import Run, Settings, Solution, SolveFailed

SEARCHED = ("optimal", "lottery")
"""The quantities that need a search, which attends to the deadline itself."""
OVERTIME = 0.4
"""The seconds past a stop in which a quick computation may still finish."""


class NotEvaluated(Exception):
    """A quantity is out of reach on this instance. The message says why."""


class NotReached(NotEvaluated):
    """The time ran out first."""


def _optimal(quantities: "Quantities") -> Fraction:
    if quantities._solution.status != "optimal":
        raise NotReached("the optimum was not proved in the time allowed")
    return quantities._solution.revenue


def _lottery(quantities: "Quantities") -> Fraction:
    if quantities._best_menu.status != "optimal":
        raise NotReached("the optimal lottery was not proved in the time allowed")
    return quantities._best_menu.revenue


def _menu(quantities: "Quantities") -> Fraction:
    if quantities._menu is None:
        raise InputError("the name menu is the revenue of a given menu; give one with --menu")
    return menu_sales(quantities.instance, quantities._menu).revenue


def _rule(rule: str, quantities: "Quantities") -> Fraction:
    return quantities._pricing(rule).revenue


_DEFINITIONS: dict[str, Callable[["Quantities"], Fraction]] = {
    "optimal": _optimal,
    "lottery": _lottery,
    "menu": _menu,
    "myerson": lambda q: myerson_revenue(q.instance),
    "vickrey": lambda q: VickreyAuction(q.instance).revenue,
    "welfare": lambda q: welfare(q.instance),
    "n": lambda q: Fraction(len(q.instance)),
    **{rule.replace("-", "_"): partial(_rule, rule) for rule in RULES},
}
NAMES = tuple(_DEFINITIONS)


class Quantities:
    """`instance`, and an attribute for each name of the claim language.

    >>> Quantities(Instance([{1: "2/3", 2: "1/3"}] * 2)).myerson
    Fraction(4, 3)
    """

    instance: Any

    def __init__(
        self,
        instance: Instance | JointInstance,
        _deadline: Deadline | None = None,
        _proof: bool = False,
        _menu: Iterable[Lottery] | None = None,
    ) -> None:
        if not isinstance(instance, JointInstance):
            require_instance(instance)
        self._menu = None if _menu is None else as_menu(instance, _menu)
        self.instance = instance
        self._deadline, self._proof = _deadline or Deadline(), _proof
        self._pricings: dict[str, Pricing] = {}
        self._lost_proof: str | None = None

    def __getattr__(self, name: str) -> Fraction:
        if name not in _DEFINITIONS:
            raise AttributeError(f"no quantity {name!r}; the names are {', '.join(NAMES)}")
        value = self.__dict__[name] = _DEFINITIONS[name](self)
        return value

    def _in_time(self, name: str) -> Fraction:
        """A quantity, or else `NotEvaluated` soon after the deadline stops."""
        if name not in SEARCHED and name not in self.__dict__:
            try:
                with self._deadline.interruptible(OVERTIME):
                    getattr(self, name)
            except Stopped:
                raise NotReached(f"{name} was not computed in the time allowed") from None
        value: Fraction = getattr(self, name)
        return value

    @cached_property
    def _solution(self) -> Solution:
        try:
            return self._solve(self._proof)
        except SolveFailed as error:  # a disk too full for the proof need not cost the verdict
            self._lost_proof = str(error)
            return self._solve(proof=False)

    def _solve(self, proof: bool) -> Solution:
        try:
            with self._deadline.interruptible(OVERTIME):
                run = Run(self.instance, self._deadline, Settings(proof=proof))
        except Stopped:
            raise NotReached("the optimum was not proved in the time allowed") from None
        return run.solve()

    @cached_property
    def _best_menu(self) -> MenuSolution:
        return solve_menu(self.instance, self._deadline)

    def _pricing(self, rule: str) -> Pricing:
        if rule not in self._pricings:
            self._pricings[rule] = price(self.instance, rule)
        return self._pricings[rule]
