"""The examples in the README and the manual run, and print what they show.

In a `console` block, `$ cat NAME` makes that file from the lines below it, and `...` in the output
stands for any text. `pycon` blocks are doctests.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.paper import STATEMENTS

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
            program, *arguments = shlex.split(command)
            if program == "cat":
                Path(*arguments).write_text(shown, "utf-8")
                continue
            assert program == "exact-bupp"
            ran = cli(*arguments)
            notes = re.sub(r"note: compiling .*\n", "", ran.err)  # only a first run says so
            printed, shown = (" ".join(text.split()) for text in (notes + ran.out, shown))
            pattern = ".*".join(map(re.escape, re.split(r" ?\.\.\.(?!\.) ?", shown)))
            assert re.fullmatch(pattern, printed), ran.err + ran.out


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
