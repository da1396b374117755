"""The LaTeX form says the right thing, and where TeX is installed it compiles and fits the page."""

import re
import shlex
import shutil
import subprocess
from fractions import Fraction as F
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.claims.typesetting import claim_formula
from exact_bupp.continuous import ContinuousInstance, Piecewise, exponential

NAMES = ["чай", "茶", "καφές", "Łódź żółć ą", r'"\input{x}" $^~%&#_--[', "w" * 90, "[1] phở 🙂"]
INSTANCES = {
    "names": bupp.Instance({name: {k + 1: "2/3", 9: "1/3"} for k, name in enumerate(NAMES)}),
    "wide": bupp.JointInstance([([F(k * j + 1, 7) for k in range(30)], 1) for j in range(3)]),
    "long": bupp.Instance([{F(k, 3): F(1, 120) for k in range(120)}]),
    "digits": bupp.Instance([{F(3**400, 7**225): "1/3", 10**45: "2/3"}, {F(2**80, 3**50): 1}]),
    "cubic": ContinuousInstance([Piecewise([(0, 1, "2/3 + v^2")])]),
    "enclosed": ContinuousInstance([exponential(0, 4, 1)]),
}
RUNS = [
    "prove 'myerson <= 5/4 * optimal' --items 2 --support 2",
    "prove 'mhr(1) implies virtual <= myerson' --items 1 --support 3 --explain",
    "prove --supremum 'optimal / single' --items 3 --support 2 --identical --explain",
    "audit lemma-41-loses-more-than-2 --details",
    "audit digits.json --only lemma-5,theorem-35 --details",
    "audit two-uniform --only lemma-12,fact-4 --details",
    "solve two-uniform-5-6",
    "solve names.json",
    "solve digits.json --all",
    "solve cubic.json",
    "iron cubic.json",
    "iron enclosed.json",
    "iron two-humps",
    "iron digits.json",
    "iron long.json",
    "show wide.json",
    "show cubic.json",
    "price myerson-gap-2x4",
    "revenue two-uniform --prices 1/2,none",
    "auction names.json --bids 9,2,3,4,5,6,7",
    "lottery price-outside-the-support",
    "claim myerson-gap-2x4 'myerson / optimal <= (3 - 1/2)^2 * max(single, 1e-30)'",
    "search --refute 'single >= optimal' --items 2 --support 2 --max-value 2 --engine exhaustive",
    "claim ironed-interval 'dominates(2, 1) and not (regular(1) or mhr(2)) implies"
    " few_prices(2)[1, 2, 2] >= (1 - 1/e) * ex_ante[1, 2, 2] - sqrt(log(pi)) / exp(1/2)'",
    f"claim ironed-interval 'sqrt({' + '.join(['single[1]'] * 12)}) / 2^({'1 + ' * 20}1) < 1'",
    "limit lemma-21 'revenue / single' --prices 1,n,...",
    "discretize two-uniform --step 1/2",
    "cases",
]


@pytest.fixture
def latex(cli):
    def run(command):
        for name, instance in INSTANCES.items():
            if f"{name}.json" in command:
                bupp.save(instance, f"{name}.json")
        ran = cli(*shlex.split(command), "--format", "latex")
        assert ran.code in (0, 1), ran.err
        return ran.out

    return run


def compiled(engine, body, preamble=""):
    """The log of a run that succeeded."""
    if shutil.which(engine) is None:
        pytest.skip(f"{engine} is not installed")
    document = rf"\documentclass{{article}}{preamble}\begin{{document}}"
    Path("page.tex").write_text(f"{document}\n{body}\n\\end{{document}}\n", encoding="utf-8")
    options = "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"
    ran = subprocess.run([engine, *options, "page.tex"], capture_output=True)
    log = Path("page.log").read_text(errors="replace")
    assert ran.returncode == 0, log[-2000:]
    return log


def test_every_page_compiles_without_a_package_and_fits(latex):
    log = compiled("pdflatex", "\n\\bigskip\\hrule\\bigskip\n".join(map(latex, RUNS)))
    assert re.findall(r"Overfull.*|Missing character.*", log) == []


def test_results_that_are_pasted_together_keep_their_own_lines(latex):
    pages = [latex(f"{command} price-outside-the-support") for command in ("show", "iron", "price")]
    assert all(page.rstrip("\n}").endswith(r"\par") for page in pages)
    assert "Overfull" not in compiled("pdflatex", "".join(pages * 2))


def test_a_letter_that_the_font_lacks_is_not_dropped(latex):
    assert "Missing character" not in compiled("xelatex", latex("show names.json"))


def test_a_name_that_is_not_latin_says_what_it_needs(latex):
    page = latex("show names.json")
    assert page.startswith("%") and "xelatex or lualatex" in page.splitlines()[0]
    assert r"\nonlatin{чай}{0447}{ 0430 0439}" in page and "Łódź" in page
    assert "nonlatin" not in latex("show ironed-interval")


def test_algebraic_numbers(latex):
    assert r"$\frac{2 \sqrt{3}}{9} \approx 0.3849001795$" in latex("solve two-uniform")
    # The revenue v (1 - 2v/3 - v^3/3) peaks where 4 v^3 + 4 v - 3 = 0.
    page = latex("iron cubic.json")
    assert r"$\approx 0.5673642267$~[1]" in page and "4x^{3} + 4x - 3" in page
    assert "CRootOf" not in page and r"v^{2} + \frac{2}{3}" in page
    assert r"R^M \le 2 R^V$ for Vickrey" in latex("audit lemma-41-loses-more-than-2")


def test_a_split_table_keeps_every_cell(latex):
    numbers = re.findall(r"\$(.*?)\$", latex("show wide.json"))
    expected = [F(k * j + 1, 7) for k in range(30) for j in range(3)] + [F(1, 3)] * 3
    read = [F(re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"\1/\2", number)) for number in numbers]
    assert sorted(read) == sorted(expected)
    assert latex("show long.json").count("item 1") == 120


@pytest.mark.parametrize(
    ("claim", "formula"),
    [
        ("few_prices(2)[1,3] != 2.50 * duality", r"few\_prices(2)_{1,3} \ne 2.5 \cdot duality"),
        ("1 - (2 - 3) - 4 = (1 + 2) * -3", r"1 - (2 - 3) - 4 = (1 + 2) \cdot (-3)"),
        ("(-2)^2 > -2^2 > (2^3)^2 > 2^3^2", "(-2)^{2} > -2^{2} > (2^{3})^{2} > 2^{3^{2}}"),
        ("(1/2)^2 < 1 / (2/3)", r"\bigl(\frac{1}{2}\bigr)^{2} < 1 / \bigl(\frac{2}{3}\bigr)"),
        ("sqrt(pi) <= e^2 + log(1e-30)", r"\sqrt{\pi} \le e^{2} + \log(10^{-30})"),
        ("exp(2)^3 < abs(-1)", r"(e^{2})^{3} < \mathopen|-1\mathclose|"),
        ("mhr(1) and (mhr(2) or not 1 < 2)", r"mhr(1) \land (mhr(2) \lor \lnot (1 < 2))"),
        ("mhr(1) or mhr(2) and mhr(3)", r"mhr(1) \lor (mhr(2) \land mhr(3))"),
        ("(mhr(1) implies 1 < 2) implies 2 < 3", r"(mhr(1) \Rightarrow 1 < 2) \Rightarrow 2 < 3"),
    ],
)
def test_a_formula_means_what_the_claim_does(claim, formula):
    bare = re.sub(r"\\mathrm\{(.*?)\}|\\; |\\allowbreak", r"\1", claim_formula(claim))
    assert bare == formula


def test_claim_and_search_state_their_formula(latex):
    stated = r"$\mathrm{optimal}_{1,2} \le \mathrm{single}_{1,2}$"
    claim = "'optimal[1, 2] <= single[1, 2]'"
    assert stated in latex(f"claim price-outside-the-support {claim}")
    page = latex(f"search --refute {claim} --items 2 --support 2 --max-value 2 --engine exhaustive")
    assert f"Counterexample to {stated}:" in page
