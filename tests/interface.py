"""The public interface as data, and what a later one has lost of it.

`python tests/interface.py` prints that of the installed package, as a sample for tests/samples.
"""

import ast
import contextlib
import inspect
import io
import json
import shlex
import sys
import tempfile
import textwrap
from importlib import import_module
from pathlib import Path

import click

MODULES = [
    "exact_bupp",
    "exact_bupp.checker",
    "exact_bupp.continuous",
    "exact_bupp.testing",
    "exact_bupp.testing.strategies",
]
PRIVATE = "(private)"  # it requires a private argument, so only the package could call it
OPERATIONS = [
    "len",
    "iter",
    "getitem",
    "contains",
    "bool",
    "call",
    "float",
    "enter",
    "exit",
    "lt",
    "neg",
    "add",
    "sub",
    "mul",
    "truediv",
    "pow",
]
PROTOCOLS = {"_repr_html_", "_repr_latex_", *(f"__{name}__" for name in OPERATIONS)}

FILES = {
    "menu.json": {"menu": [{"allocation": ["1/2", "1/2"], "price": 1}]},
    "types.json": {"types": [{"values": [1, 2], "weight": 3}, {"values": [4, 0], "weight": 1}]},
    "humps.json": {
        "items": [
            {
                "pieces": [
                    {"from": 0, "to": 1, "density": "3/4"},
                    {"from": 1, "to": 3, "density": "1/8"},
                ]
            }
        ]
    },
    "wrong.json": {"format": "something else"},
}
TWO = "price-outside-the-support"
RUNS = [
    f"solve {TWO} --all --explain",
    f"solve {TWO} --certificate proof.json",
    "solve myerson-gap-2x4 --gap 0.2",
    "solve types.json",
    "solve two-uniform",
    "verify proof.json",
    "verify wrong.json",
    f"revenue {TWO} --prices 1,none",
    f"revenue {TWO} --menu menu.json",
    "revenue types.json --prices 1,2",
    "revenue two-uniform --prices 1/2,1/2",
    f"iron {TWO}",
    "iron humps.json",
    f"price {TWO}",
    "price two-uniform",
    "price two-uniform --rule sampled --max-samples 10",
    f"auction {TWO} --bids 5,3",
    f"auction {TWO} --mechanism vickrey",
    f"auction {TWO} --mechanism pricing --prices 1,3",
    "auction two-uniform --bids 3/4,1/4",
    f"audit {TWO} --only lemma-5,theorem-35,lemma-15",
    "audit two-uniform --only fact-4",
    f"claim {TWO} 'single < optimal'",
    "search --refute 'single >= optimal' --items 2 --support 2 --max-value 2 --identical",
    "search --maximize 'myerson / single' --items 1 --support 1 --max-value 2 --engine exhaustive",
    f"lottery {TWO}",
    "lottery types.json",
    "limit lemma-21 single",
    "discretize two-uniform --step 1/2",
    "check --quantity revenue --command 'python zero.py' --cases 0",
    "corpus",
    f"show {TWO}",
    "show types.json",
    f"plot {TWO} --kind regions --output picture.svg",
    "cases",
    "regret '{1, 2}' --table rule.csv",
    f"claim {TWO} 'regular(1) implies sequential <= sqrt(5) * few_prices(1)'",
    "claim two-uniform 'optimal <= myerson'",
    "solve 'U[0,1] x U[0,2] x U[0,3]' --gap 0.01 --certificate bracket.json",
    "verify bracket.json",
    "search --maximize 'myerson / optimal' --start myerson-gap-2x2 --support 2 --evaluations 200",
    "check --quantity revenue --command 'python zero.py' --cases 0 --exact",
]
ZERO = """import sys
for line in sys.stdin:
    print('{"result": 0}', flush=True)
"""


def public_names():
    """Each public object, by its full name."""
    modules = map(import_module, MODULES)
    return {f"{m.__name__}.{name}": getattr(m, name) for m in modules for name in m.__all__}


def members(cls):
    """The public methods, properties and fields of a class, without those of built-in bases."""
    found = set()
    for base in (b for b in cls.__mro__ if b.__module__.startswith("exact_bupp")):
        found |= {*vars(base), *inspect.get_annotations(base)}
        with contextlib.suppress(OSError):  # a class made by a function has no source
            found |= {
                node.attr
                for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base))))
                if isinstance(node, ast.Attribute)
                and isinstance(node.ctx, ast.Store)
                and ast.unparse(node.value) == "self"
            }
    return sorted(name for name in found if not name.startswith("_") or name in PROTOCOLS)


def signature(function):
    """As in a `def`, without annotations or private parameters."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception with the built-in constructor
        return "(*args)"
    if any(p.name.startswith("_") and p.default is p.empty for p in parameters):
        return PRIVATE
    plain = [
        p.replace(annotation=p.empty, default=_default(p.default))
        for p in parameters
        if not p.name.startswith("_")
    ]
    return str(inspect.Signature(plain))


def _default(value):
    """The value if it can be written as a literal, and else its text."""
    if value is inspect.Parameter.empty:
        return value
    try:
        return ast.literal_eval(repr(value))
    except (ValueError, SyntaxError):
        return getattr(value, "__name__", None) or str(value)


def python_interface():
    """A signature for what can be called, a list of bases or entries, or "" for a value."""
    found = {}
    for name, thing in public_names().items():
        found[name] = signature(thing) if callable(thing) else ""
        if isinstance(thing, dict | tuple):
            found[name] = sorted(thing)
        if inspect.isclass(thing):
            if bases := [b.__name__ for b in thing.__mro__[1:-1] if _is_public(b)]:
                found[f"{name} is a"] = bases
            for member in members(thing):
                value = getattr(thing, member, None)
                is_method = inspect.isfunction(value) or inspect.ismethod(value)
                found[f"{name}.{member}"] = signature(value) if is_method else ""
    return found


def _is_public(cls):
    return cls.__module__ == "builtins" or any(cls is thing for thing in public_names().values())


def command_interface():
    """For each command, the facts about its arguments and options that a script relies on."""
    from exact_bupp.cli.main import commands

    context, found = click.Context(commands), {}
    for name in commands.list_commands(context):
        facts = found[f"exact-bupp {name}"] = []
        parameters = commands.get_command(context, name).params
        for place, argument in enumerate(p for p in parameters if isinstance(p, click.Argument)):
            facts += _facts(f"argument {place}", argument)
        for option in (p for p in parameters if isinstance(p, click.Option)):
            for flag in option.opts + option.secondary_opts:
                facts += _facts(flag if option.is_flag else f"{flag} X", option)
    return found


def _facts(word, parameter):
    default = parameter.default
    facts = [f"{word}!" if parameter.required else word]
    facts += [f"{word} repeats"] * (parameter.multiple or parameter.nargs == -1)
    facts += [f"{word} takes {choice}" for choice in getattr(parameter.type, "choices", ())]
    return facts + [f"{word} defaults to {default}"] * (type(default) in (int, float, str))


def json_keys(line):
    """The paths to the keys that a command prints. It runs in the current folder."""
    from exact_bupp.cli.main import run

    for name, document in FILES.items():
        Path(name).write_text(json.dumps(document))
    Path("zero.py").write_text(ZERO)
    Path("rule.csv").write_text("v1,x1,payment\n1,1,1\n2,1,2\n")
    arguments = shlex.split(line.replace("python", shlex.quote(sys.executable)))
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        run(arguments if arguments == ["corpus"] else [*arguments, "--json"])
    return sorted(set(_paths(json.loads(printed.getvalue()))))


def _paths(document, above=""):
    if isinstance(document, list):
        for entry in document:
            yield from _paths(entry, above)
    elif isinstance(document, dict):
        for key, entry in document.items():
            yield above + key
            yield from _paths(entry, f"{above}{key}.")


def losses(old, new):
    """What a program written against `old` could miss in `new`, as a list of sentences."""
    lost = []
    for name, was in old.items():
        if name not in new:
            lost.append(f"{name} is gone")
        elif isinstance(was, list):  # a fact that ends in ! is required, and may become optional
            lost += [f"{name} lost {f}" for f in was if not {f, f.rstrip("!")} & {*new[name]}]
            lost += [f"{name} now requires {f}" for f in new[name] if f[-1] == "!" and f not in was]
        elif was not in (new[name], PRIVATE) and not (
            was and new[name] and _accepts(new[name], was)
        ):
            lost.append(f"{name}{was} became {new[name] or 'a value'}")
    return lost


def _accepts(new, old):
    """Whether each call that fits the signature `old` means the same under `new`."""
    was, now = _parameters(old), _parameters(new)
    for name, (place, by_name, default) in was.items():
        if name == "**":  # its keywords may have been spelled out
            continue
        matches = [
            key
            for key in now
            if (key == name if by_name or place is None else now[key][0] == place)
        ]
        if not matches:
            return False
        new_place, new_by_name, new_default = now.pop(matches[0])
        if (
            place not in (None, new_place)
            or by_name > new_by_name
            or default not in (None, new_default)
        ):
            return False
    return all(default is not None for _, _, default in now.values())


def _parameters(text):
    """For each name: its position or None, whether it can be given by name, and its default."""
    given = ast.parse(f"def f{text}: ...").body[0].args
    ordered = given.posonlyargs + given.args
    defaults = [None] * (len(ordered) - len(given.defaults)) + given.defaults + given.kw_defaults
    found = {
        p.arg: (i if p in ordered else None, p not in given.posonlyargs, d and ast.unparse(d))
        for i, (p, d) in enumerate(zip(ordered + given.kwonlyargs, defaults, strict=True))
    }
    stars = {"*": given.vararg, "**": given.kwarg}
    return found | {star: (None, False, "") for star in stars if stars[star]}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        parts = {
            "python": python_interface(),
            "commands": command_interface(),
            "json": {line: json_keys(line) for line in RUNS},
        }
    rows = (
        f'"{part}": {{\n'
        + ",\n".join(map(": ".join, (map(json.dumps, row) for row in table.items())))
        + "\n}"
        for part, table in parts.items()
    )
    print("{" + ",\n".join(rows) + "}")
