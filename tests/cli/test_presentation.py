import csv
import os
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import exact_bupp as bupp
from exact_bupp.cli.main import _MODULES
from tests import brute

NASTY = r"=$\input{x}$ <b>|*a*_[1]& #1%"
MARKET = bupp.Instance({NASTY: {1: "2/3", 2: "1/3"}, "jam": {3: 1}})


@pytest.mark.parametrize("command", ["show", "solve", "iron", "price", "lottery"])
def test_a_name_stays_text_in_every_format(cli, command):
    bupp.save(MARKET, "m.json")
    latex, markdown, sheet = (
        cli(command, "m.json", "--format", f).out for f in ("latex", "markdown", "csv")
    )
    assert r"=\$\textbackslash{}input\{x\}\$ \textless{}b\textgreater{}" in latex
    assert r"\textbar{}{*}a{*}\_{[}1]\& \#1\%" in latex
    assert r"\=\$\\input{x}\$ &lt;b&gt;\|\*a\*\_\[1\]&amp; \#1%" in markdown
    cells = [cell for row in csv.reader(sheet.splitlines()) for cell in row]
    assert any(cell.startswith("'" + NASTY) for cell in cells)
    assert not any(cell.startswith(("=", "+", "@")) for cell in cells)


def test_each_format_sets_numbers_its_own_way(cli):
    assert (
        r"$\frac{15}{4} = 3.75$"
        in cli("solve", "price-outside-the-support", "--format", "latex").out
    )
    rows = list(
        csv.DictReader(
            cli("audit", "lemma-41-loses-more-than-2", "--format", "csv").out.splitlines()
        )
    )
    assert {"id": "lemma-41", "status": "violated", "left": "63/25"}.items() <= next(
        r for r in rows if r["id"] == "lemma-41"
    ).items()
    Path("t.csv").write_text(cli("show", "ironed-interval", "--format", "csv").out)
    assert bupp.load("t.csv") == bupp.load("ironed-interval")


@pytest.mark.parametrize("form", ["text", "markdown", "latex"])
def test_a_long_fraction_moves_out_of_its_table(cli, form):
    long = F(3**1100, 7**621)
    bupp.save(bupp.Instance([{long: 1}]), "m.json")
    lines = cli("solve", "m.json", "--format", form).out.replace(r"\allowbreak{}", "").splitlines()
    assert any(f"[1] {long}" in line for line in lines)
    assert max(len(line) for line in lines if f"[1] {long}" not in line) < 150


def test_notebooks():
    results = [
        MARKET,
        MARKET.items[0],
        bupp.optimal_pricing(MARKET),
        bupp.audit(MARKET),
        brute.joint(1),
    ]
    for result in results:
        assert ElementTree.fromstring(result._repr_html_()).tag == "table"
    assert NASTY in "".join(ElementTree.fromstring(MARKET._repr_html_()).itertext())
    assert "<details>" in bupp.Distribution({F(1, 3**200): 1})._repr_html_()


@pytest.mark.parametrize(
    ("kind", "suffix", "start"),
    [("curves", "png", b"\x89PNG"), ("regions", "svg", b"<?xml"), ("landscape", "pdf", b"%PDF")],
)
def test_pictures(cli, kind, suffix, start):
    bupp.save(MARKET, "m.json")
    for case in ("m.json", "two-humps"):
        assert cli("plot", case, "--kind", kind, "--output", f"p.{suffix}", "--json").json["output"]
        assert Path(f"p.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize("instance", [bupp.load("price-outside-the-support"), brute.joint(5)])
def test_the_landscape_shows_the_true_revenue_and_marks_the_optimum(instance):
    axes = bupp.plot(instance, "landscape").axes[0]
    best = bupp.optimal_pricing(instance)
    assert axes.lines[0].get_xydata().tolist() == [list(map(float, best.prices[:2]))]
    heights, (xs, ys) = axes.collections[0].get_array(), axes.collections[0].get_coordinates().T
    for row, column in ((20, 97), (120, 31), (77, 118)):
        prices = [xs[column : column + 2, 0].mean(), ys[0, row : row + 2].mean(), *best.prices[2:]]
        assert np.isclose(heights[row, column], float(bupp.revenue(instance, prices)))


@pytest.mark.parametrize("command", _MODULES)
def test_each_commands_help_has_an_example(cli, command):
    assert f"Example: exact-bupp {command}" in cli(command, "--help").out


def run(*arguments, **options):
    return subprocess.run([sys.executable, "-m", "exact_bupp", *arguments], text=True, **options)


def test_version_and_completion(cli):
    assert cli("--version").out.startswith("exact-bupp 0.")
    assert "_EXACT_BUPP_COMPLETE" in cli("completion", "bash").out
    typed = {
        "_EXACT_BUPP_COMPLETE": "bash_complete",
        "COMP_WORDS": "exact-bupp solve ironed-i",
        "COMP_CWORD": "2",
    }
    assert run(env=os.environ | typed, capture_output=True).stdout == "plain,ironed-interval\n"


def test_a_pipe_gets_no_colour_no_progress_and_no_complaint():
    ran = run("solve", "ironed-interval", capture_output=True)
    assert "\x1b" not in ran.stdout and ran.stderr == ""
    reader, writer = os.pipe()
    os.close(reader)
    ran = run("cases", stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (0, "")
