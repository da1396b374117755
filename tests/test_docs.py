"""The examples in the README and the manual run, and print what they show.

In a `console` block, `$ cat NAME` makes that file from the lines below it, and `...` in the output
stands for any text. A command must exit 0, unless a comment such as `# exits 1` follows it. `pycon`
blocks are doctests.
"""

import ast
import doctest
import inspect
import re
import shlex
from itertools import pairwise
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.paper import STATEMENTS
from tests.interface import members, public_names

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def title(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    return re.findall(
        r"^```(console|pycon|python)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S
    )


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=title)
def test_examples(page, cli):
    names = {}
    for kind, block in blocks(page):
        if kind == "python":  # a whole file, named in its first line
            Path(block.split("\n")[0].removeprefix("# ")).write_text(block)
        if kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            said = []
            result = doctest.DocTestRunner(optionflags=FLAGS).run(
                test, out=said.append, clear_globs=False
            )
            assert not result.failed, "".join(said)
            names = test.globs
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
            command, _, code = command.partition("  # exits ")
            program, *arguments = shlex.split(command)
            if program == "cat":
                Path(*arguments).write_text(shown, "utf-8")
                continue
            assert program == "exact-bupp"
            ran = cli(*arguments)
            printed, shown = (" ".join(text.split()) for text in (ran.err + ran.out, shown))
            pattern = ".*".join(map(re.escape, re.split(r" ?\.\.\.(?!\.) ?", shown)))
            assert re.fullmatch(pattern, printed), ran.err + ran.out
            assert ran.code == int(code or 0), command


@pytest.mark.parametrize("page", PAGES, ids=title)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_manual_names_every_statement_and_public_function():
    assert [
        s for s in STATEMENTS if f"`{s}`" not in (ROOT / "docs/paper.md").read_text("utf-8")
    ] == []
    page = (ROOT / "docs/python.md").read_text("utf-8")
    functions = [name for name in bupp.__all__ if callable(getattr(bupp, name)) and name.islower()]
    assert [name for name in functions if f"`{name}`" not in page] == []


def test_the_reference_lists_each_public_name_once():
    pages = "".join(page.read_text("utf-8") for page in (ROOT / "docs/reference").glob("*.md"))
    assert sorted(re.findall(r"^::: (\S+)", pages, re.M)) == sorted(public_names())


def docstring(name, thing):
    """That of a function or class, or the string that follows a constant's assignment."""
    if callable(thing):
        return inspect.cleandoc(thing.__doc__ or "")
    *package, constant = name.split(".")
    for path in ROOT.joinpath(*package).rglob("*.py"):
        for first, second in pairwise(ast.parse(path.read_text("utf-8")).body):
            if re.match(rf"{constant}[: ]", ast.unparse(first)) and isinstance(second, ast.Expr):
                return inspect.cleandoc(second.value.value)
    return ""


def test_each_public_name_has_a_docstring_with_an_example():
    texts = {name: docstring(name, thing) for name, thing in public_names().items()}
    example = re.compile(r"^Examples\n-+\n.*>>> ", re.M | re.S)
    assert [name for name, text in texts.items() if not example.search(text)] == []


def test_each_public_method_has_a_docstring():
    methods = {
        f"{name}.{member}": getattr(thing, member, None)
        for name, thing in public_names().items()
        if inspect.isclass(thing)
        for member in members(thing)
        if not member.startswith("_")
    }
    routines = {
        name: m for name, m in methods.items() if inspect.isfunction(m) or inspect.ismethod(m)
    }
    assert [name for name, method in routines.items() if not inspect.getdoc(method)] == []


def test_the_examples_of_constants_run():  # pytest finds only those of functions and classes
    for name, thing in public_names().items():
        if not callable(thing):
            test = doctest.DocTestParser().get_doctest(docstring(name, thing), {}, name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test).failed


def test_the_files_that_contributors_are_sent_to_exist():
    page = (ROOT / "docs/contributing.md").read_text("utf-8")
    paths = re.findall(r"`([\w./]+(?:/|\.pyi?|\.yml))`", page)
    assert "files/loading.py" in paths
    assert [
        p for p in paths if not ((ROOT / p).exists() or (ROOT / "exact_bupp" / p).exists())
    ] == []
