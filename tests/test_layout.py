"""The modules import one another in no circle, and the package knows its version."""

import ast
import tomllib
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import exact_bupp as bupp

ROOT = Path(__file__).parents[1]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "exact_bupp").rglob("*.py")
}


def imported(name):
    """Also inside functions, and for annotations."""
    package = name if MODULES[name].stem == "__init__" else name.rpartition(".")[0]
    for node in ast.walk(ast.parse(MODULES[name].read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            wholes = (f"{base}.{alias.name}" for alias in node.names)
            yield from (whole if whole in MODULES else base for whole in wholes)


def test_there_is_no_import_circle():
    graph = {name: set(imported(name)) & MODULES.keys() for name in MODULES}
    order = list(TopologicalSorter(graph).static_order())
    assert order.index("exact_bupp.errors") < order.index("exact_bupp.cli.main")


def test_the_command_shows_the_version_that_is_built(cli):
    built = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["version"]
    assert f'__version__ = "{bupp.__version__}"' in (ROOT / built["path"]).read_text("utf-8")
    assert cli("--version").out == f"exact-bupp {bupp.__version__}\n"
