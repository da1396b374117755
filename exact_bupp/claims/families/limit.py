"""A quantity of a family as a closed form in its parameter, with the limit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy

from exact_bupp.arithmetic.expression import (
    ARITHMETIC,
    Apply,
    Expression,
    Operations,
    evaluate,
    fold,
    names_in,
    parse_expression,
)
from exact_bupp.arithmetic.numbers import Number, exact
from exact_bupp.claims.families.asymptotics import limit_of
from exact_bupp.claims.families.closed_forms import ClosedForms, Kind
from exact_bupp.claims.families.eventually import Eventually, Symbolic, rational
from exact_bupp.claims.families.family import (
    Family,
    counts,
    member,
    member_prices,
    parse_prices,
    settle,
)
from exact_bupp.claims.quantities import Evaluation, entries
from exact_bupp.errors import InputError, at
from exact_bupp.model.choice import revenue
from exact_bupp.model.display import Shown

_MAX_MEMBERS_CHECKED = 64
_MAX_ITEMS_CHECKED = 300
_BEYOND = "terms cancel, or a divisor vanishes, to each power of the parameter that was tried"


@dataclass(frozen=True)
class Limit(Shown):
    """A closed form in a family's parameter, and its limit.

    Attributes
    ----------
    parameter : str
        The parameter's name.
    expression : sympy.Expr
        The closed form.
    valid_from : int
        The form is proved for each whole parameter from here on, wherever it is defined.
    limit : sympy.Expr or None
        Its limit as the parameter grows, or `None` if that could not be settled.
    reason : str or None
        Why `limit` is `None`.

    Examples
    --------
    >>> from exact_bupp import load_family
    >>> found = limit(load_family("lemma-21"), "myerson")
    >>> found.parameter, found.limit
    ('n', 2)
    """

    parameter: str
    expression: Any
    valid_from: int
    limit: Any
    reason: str | None = None


def limit(
    family: Family,
    expression: str,
    prices: Sequence[Number | None] | None = None,
    settings: Mapping[str, Number] | None = None,
) -> Limit:
    """Give a quantity of a family as a closed form in its parameter, with the limit.

    Parameters
    ----------
    family : Family
        From `load_family`.
    expression : str
        Arithmetic over `revenue`, `single`, `myerson`, `welfare`, `optimal` and the parameters.
        `optimal` needs a number of items that does not grow with the parameter.
    prices : sequence, optional
        What `revenue` is the revenue of. Give an expression for each entry of the file's `items`,
        or one for each item, where a final `"..."` repeats the last.
    settings : mapping, optional
        Values for all parameters but one.

    Returns
    -------
    Limit
        The form, the point from which it is proved, and the limit.

    Raises
    ------
    InputError
        If no closed form is known, or `optimal` has too many pricings. The message says why.

    Examples
    --------
    >>> from exact_bupp import load_family
    >>> limit(load_family("lemma-21"), "revenue / single", prices=[1, "n", "..."]).limit
    2
    >>> limit(load_family("myerson-five-quarters"), "myerson / optimal").limit
    5/4

    References
    ----------
    Chawla, Hartline and Kleinberg, Lemma 21, is this example.
    """
    if not isinstance(family, Family):
        raise InputError(f"expected a Family from load_family, not {type(family).__name__}")
    known = settle(family, settings or {}, free=1)
    (name,) = set(family.parameters) - set(known)
    with at("expression"):
        tree = parse_expression(expression, [*family.parameters, "revenue", *entries()])
    order = Eventually(name)
    forms = ClosedForms(family, known, order)
    formulas: dict[str, Callable[[], Symbolic]] = {
        "revenue": lambda: forms.revenue(_priced(forms, prices, family, known)),
        "single": forms.single,
        "myerson": forms.myerson,
        "welfare": forms.welfare,
        "optimal": forms.optimal,
        "n": lambda: sum(kind.copies for kind in forms.kinds),
    }
    values = {name: order.symbol} | {key: rational(value) for key, value in known.items()}
    for used in names_in(tree):
        if used not in values and used not in formulas:
            raise InputError(
                f"no closed form is known for {used}; there is for {', '.join(formulas)}"
            )
        if used not in values:
            values[used] = formulas[used]()
    form = _combine(tree, values, order)

    def direct(k: int) -> Fraction:
        here = known | {name: Fraction(k)}
        sizes = counts(family, here)
        if sum(sizes) > _MAX_ITEMS_CHECKED:
            raise InputError("too large to check")
        quantities = Evaluation(member(family, here))
        if "revenue" in values and "revenue" not in here:
            offered = member_prices([] if prices is None else prices, sizes, here)
            here["revenue"] = revenue(quantities.instance, offered)
        return evaluate(tree, lambda x: here[x] if x in here else quantities.value(x))

    # Below the last root the argument is silent, so each member there is computed on its own.
    start = order.start
    while start > max(1, order.start - _MAX_MEMBERS_CHECKED):
        try:
            if rational(direct(start - 1)) != form.subs(order.symbol, start - 1):
                break
        except ValueError:
            break
        start -= 1
    value = limit_of(form)
    return Limit(name, form, start, value, _BEYOND if value is None else None)


def _priced(
    forms: ClosedForms,
    prices: Sequence[Number | None] | None,
    family: Family,
    known: dict[str, Fraction],
) -> list[tuple[Kind, Symbolic | None]]:
    """The kinds, divided so that each has one price."""
    if prices is None:
        raise InputError("revenue needs prices, such as --prices 1,n,...")
    with at("prices"):
        parsed, repeats = parse_prices(prices, family.parameters)
        waiting = [None if p is None else forms.order.function(p, known) for p in parsed]
        if not repeats and len(waiting) == len(forms.kinds):
            return list(zip(forms.kinds, waiting, strict=True))
        if not repeats and len(waiting) != sum(kind.copies for kind in forms.kinds):
            raise InputError(
                f"give one for each of the {len(forms.kinds)} entries of items,"
                " or end with ... to repeat the last"
            )
        priced = []
        for copies, atoms in forms.kinds:
            while len(waiting) > 1 and forms.order.sign(copies):
                priced.append((Kind(sympy.Integer(1), atoms), waiting.pop(0)))
                copies -= 1
            priced.append((Kind(copies, atoms), waiting[0]))
        if len(waiting) > 1:
            raise InputError("there are more prices than items")
        return priced


def _combine(tree: Expression, values: dict[str, Symbolic], order: Eventually) -> Symbolic:
    def divide(a: Symbolic, b: Symbolic) -> Symbolic:
        if order.can_order(b) and not order.sign(b):
            raise InputError("expression: it divides by zero")
        return a / b

    def power(base: Symbolic, exponent: Symbolic) -> Symbolic:
        if order.can_order(exponent):
            exponent = sympy.cancel(exponent)
        if not exponent.is_Integer or abs(exponent) > 20 or sympy.count_ops(base) > 2000:
            raise InputError("expression: an exponent must be a whole number from -20 to 20")
        if base.is_Rational:
            return order.function(Apply("^", ("b", "e")), {"b": exact(base), "e": exact(exponent)})
        return base**exponent if exponent >= 0 else divide(sympy.Integer(1), base**-exponent)

    def greatest(*forms: Symbolic) -> Symbolic:
        """Rational functions are ordered from a known point on; other forms only in the limit."""
        plain = [form for form in forms if order.can_order(form)]
        rivals = {form for form in forms if form not in plain}
        if plain:
            rivals.add(max(plain, key=order.key))
        return rivals.pop() if len(rivals) == 1 else sympy.Max(*rivals, evaluate=False)

    operations: Operations = {
        **ARITHMETIC,
        "/": divide,
        "^": power,
        "abs": lambda a: greatest(a, -a),
        "max": greatest,
        "min": lambda *a: -greatest(*(-x for x in a)),
    }
    return fold(tree, lambda x: values[x] if isinstance(x, str) else rational(x), operations)
