"""Faulty versions of a right program, made mechanically."""

import ast
import inspect
import math
import random
import struct
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from types import ModuleType
from typing import Any, NamedTuple

from exact_bupp.testing.case import PRICED

_OPERATORS: dict[type, list[type]] = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div, ast.Add],
    ast.Div: [ast.Mult],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
}
_OPPOSITES = [("max", "min"), ("maximum", "minimum"), ("argmax", "argmin"), ("sum", "prod")]
_OPPOSITES += [("bisect_left", "bisect_right"), ("any", "all"), ("sorted", "list")]
_NAMES = dict(_OPPOSITES) | {b: a for a, b in _OPPOSITES}
_LIMITS = (4, 8, 16, 32, 64, 100, 256)
_EPSILONS = (1e-6, 1e-9, 1e-12, 1e-15)


class Mutant(NamedTuple):
    """`build` gives the faulty function."""

    name: str
    build: Callable[[], Callable[..., Any]]


def sample(style: ModuleType, quantity: str, count: int, seed: int) -> list[Mutant]:
    """So many slips of syntax, and as many faults of the kinds that float code has."""
    rng = random.Random(f"{seed} {style.__name__} {quantity}")
    slips = list(_edited(style, quantity, _slips))
    faults = [*_edited(style, quantity, _shortcuts), *_wrapped(getattr(style, quantity), quantity)]
    return [m for kind in (slips, faults) for m in rng.sample(kind, min(count, len(kind)))]


def _slips(node: ast.AST) -> Iterator[tuple[str, Any]]:
    """A field of the node, and what to put there: another operator, constant or function."""
    if isinstance(node, ast.BinOp | ast.AugAssign | ast.BoolOp):
        yield from (("op", other()) for other in _OPERATORS.get(type(node.op), []))
    elif isinstance(node, ast.Compare):
        yield from (("ops", [other()]) for other in _OPERATORS.get(type(node.ops[0]), []))
    elif isinstance(node, ast.Constant) and type(node.value) in (int, float):
        yield from (("value", node.value + step) for step in (1, -1))
    elif isinstance(node, ast.Name) and node.id in _NAMES:
        yield "id", _NAMES[node.id]
    elif isinstance(node, ast.Attribute) and node.attr in _NAMES:
        yield "attr", _NAMES[node.attr]


def _shortcuts(node: ast.AST) -> Iterator[tuple[str, Any]]:
    """The same for a loop that stops early, and a comparison with an absolute epsilon."""

    def code(text: str) -> ast.expr:
        return ast.parse(text, mode="eval").body

    if isinstance(node, ast.For):
        yield from (("iter", code(f"islice({ast.unparse(node.iter)}, {n})")) for n in _LIMITS[1::2])
    elif isinstance(node, ast.While):
        test = ast.unparse(node.test)
        yield from (("test", code(f"passes({test}, {n})")) for n in (1, 2, *_LIMITS))
    elif isinstance(node, ast.Compare) and isinstance(
        node.ops[0], ast.Lt | ast.Gt | ast.LtE | ast.GtE
    ):
        left = ast.unparse(node.left)
        if not left.startswith(("len(", "k")):
            yield from (("left", code(f"{left} + {s * e}")) for e in _EPSILONS[:3] for s in (1, -1))


def _edited(
    style: ModuleType, quantity: str, edits: Callable[[ast.AST], Iterator[tuple[str, Any]]]
) -> Iterator[Mutant]:
    source = inspect.getsource(style)

    def build(position: int, field: str, new: Any) -> Any:
        nodes = _nodes(tree := ast.parse(source), quantity)
        setattr(nodes[position], field, new)
        streak = 0

        def passes(wanted: bool, most: int) -> bool:
            nonlocal streak
            streak = streak + 1 if wanted and streak < most else 0
            return streak > 0

        names: dict[str, Any] = {"islice": islice, "passes": passes}
        exec(compile(ast.fix_missing_locations(tree), "mutant", "exec"), names)  # noqa: S102
        return names[quantity]

    for position, node in enumerate(_nodes(ast.parse(source), quantity)):
        for field, new in edits(node):
            shown = new[0] if isinstance(new, list) else new
            if isinstance(shown, ast.AST):
                shown = ast.unparse(shown) or type(shown).__name__
            name = f"line {node.lineno}, column {node.col_offset + 1}: {shown}"
            yield Mutant(name, partial(build, position, field, new))


def _nodes(tree: ast.Module, quantity: str) -> list[Any]:
    """Those of the quantity's function, and of the functions that it calls."""
    functions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    nodes = list(ast.walk(functions.pop(quantity)))
    for node in nodes:
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) in functions:
            nodes += ast.walk(functions.pop(node.func.id))
    return nodes


def _wrapped(right: Callable[..., Any], quantity: str) -> Iterator[Mutant]:
    """The right program, with its input or its answer spoiled."""

    def mutant(name: str, spoil: Callable[..., Any], *settings: Any) -> Mutant:
        return Mutant(name, lambda: partial(spoil, right, *settings))

    for n in _LIMITS:
        yield mutant(f"only the first {n} items", _fewer_items, quantity, partial(_first, n))
        yield mutant(f"only the {n} lowest values", _fewer_values, lambda a, n=n: a[:n])
        yield mutant(f"only the {n} highest values", _fewer_values, lambda a, n=n: a[-n:])
    for n in (1, 4, 16, 64):
        if "virtual_values" not in quantity:
            yield mutant(f"at most {n} copies", _fewer_items, quantity, partial(_distinct, n))
    for e in _EPSILONS:
        keep = partial(lambda e, atoms: [atom for atom in atoms if atom[1] >= e], e)
        yield mutant(f"masses under {e} dropped", _fewer_values, keep)
    changes: dict[str, Callable[[float], float]] = {"in single precision": _single}
    changes |= {f"rounded to {d} decimals": partial(round, ndigits=d) for d in (6, 9, 12)}
    changes |= {f"capped at {cap:g}": partial(min, cap) for cap in (1e9, 1e18)}
    for name, change in changes.items():
        yield mutant(f"input {name}", lambda f, c, *given: f(*_mapped(c, given)), change)
        yield mutant(f"answer {name}", lambda f, c, *given: _mapped(c, f(*given)), change)


def _single(x: float) -> float:
    return float(struct.unpack("f", struct.pack("f", x))[0]) if abs(x) < 3e38 else x * math.inf


def _mapped(change: Callable[[float], float], thing: Any) -> Any:
    if hasattr(thing, "__len__"):
        return [_mapped(change, part) for part in thing]
    return None if thing is None else change(float(thing))


def _first(n: int, items: Any) -> list[int]:
    return list(range(min(n, len(items))))


def _distinct(n: int, items: Any) -> list[int]:
    return [i for i, item in enumerate(items) if items[:i].count(item) < n]


def _fewer_items(right: Any, quantity: str, choose: Any, items: Any, *offered: Any) -> Any:
    """The answer keeps its shape: the other items are not offered."""
    kept = choose(items)

    def picked(row: Any) -> Any:
        return [row[i] for i in kept]

    def spread(row: Any, blank: Any) -> Any:
        known = dict(zip(kept, row, strict=False))
        return [known.get(i, blank) for i in range(len(items))]

    if quantity in PRICED:
        (offer,) = offered
        offer = picked(offer) if quantity == "revenue" else [(picked(x), p) for x, p in offer]
        return right(picked(items), offer)
    answer = right(picked(items))
    if quantity == "optimal_menu":
        return [[*spread(row, 0.0), row[-1]] for row in answer]
    return spread(answer, None) if "pric" in quantity else answer


def _fewer_values(right: Any, choose: Any, items: Any, *offered: Any) -> Any:
    fewer = []
    for item in items:
        atoms = choose(list(zip(*item, strict=True)))
        total = sum(f for _, f in atoms) if len(atoms) < len(item[0]) else 1
        fewer.append(([v for v, _ in atoms], [f / total for _, f in atoms]))
    return right(fewer, *offered)
