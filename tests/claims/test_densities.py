"""Claims on continuous items."""

import random
from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from exact_bupp.arithmetic.real import ends
from exact_bupp.continuous import ContinuousInstance, Oracle, Piecewise, normal, uniform
from exact_bupp.continuous.optimum.brackets import driver
from tests import quadrature

MENU = [["1/2", "1/2", "21/10"], [1, 0, "23/10"], [0, 1, "23/10"]]


def test_a_menu_beats_every_pricing(cli, file):
    menu = file({"menu": [{"allocation": row[:2], "price": row[2]} for row in MENU]})
    ran = cli("claim", "U[2,3]^2", "menu > optimal", "--menu", menu, "--certificate", "c", "--json")
    assert (ran.code, ran.json["left"]) == (0, "213/100")
    optimal = ran.json["quantities"]["optimal"]
    assert F(optimal["lower"]) < (20 + 14 * 7**0.5) / 27 < F(optimal["upper"])
    verdict = cli("verify", "c", "--instance", "U[2,3]^2")
    assert verdict.code == 0 and "menu > optimal holds" in verdict.out


@pytest.mark.parametrize(
    ("text", "claim", "holds"),
    [
        ("U[5,6]^2", "single < optimal", True),  # 5.049... and 137/27
        ("U[0,1]^3", "0.472470393 < optimal < 0.472470394", True),
        ("U[0,1]^3", "optimal > 3/4 * exp(-log(4) / 3) + 1e-11", False),
        ("U[0,1]^2", "abs(myerson - 5/12) < 1e-4 and welfare == n / 3", True),
        ("U[0,1] x U[0,2]", "optimal[1, 1] >= optimal[2] or optimal < 0.60743", False),
        ("U[0,1] x U[0,2]", "dominates(1, 2) implies optimal[1] > 9", True),
        ("U[2,3]^2", "menu[2, 1] == 2.13", True),
    ],
)
def test_a_verdict_has_a_certificate_afterwards(text, claim, holds):
    result = bupp.claim(bupp.load(text), claim, menu=MENU if "menu" in claim else None)
    assert result.holds is holds
    proof = bupp.certificate(result)
    assert proof["holds"] is holds and bupp.verify(proof, result.instance)
    assert bupp.verify(proof | {"holds": not holds}).valid is False


@pytest.mark.parametrize("seed", range(3))
def test_each_certified_quantity_holds_an_independent_value(seed):
    rng = random.Random(seed)
    plain = quadrature.random_items(rng, 1 + (seed > 0))
    shares = [[F(rng.randint(0, 6 // len(plain)), 6) for _ in plain] for _ in range(5)]
    rows = [[*row, sum(row) * F(rng.randint(4, 16), 8)] for row in shares + shares[:1]]
    claim = "myerson + welfare + menu + single > 0"
    result = bupp.claim(quadrature.instance_of(plain), claim, menu=rows, proof=True)
    common = max(quadrature.revenue(plain, [k / 60] * len(plain)) for k in range(180))
    expected = {
        "myerson": (quadrature.myerson(plain), 2e-5),
        "welfare": (quadrature.welfare(plain), 1e-9),
        "menu": (quadrature.menu_revenue(plain, rows), 1e-2),
        "single": (common, 2e-3),
    }
    for name, (value, error) in expected.items():
        for low, high in (ends(found.quantities[name]) for found in (result, result.certified)):
            assert low - error <= value <= high + error and high - low < value / 1000 + 1e-9
    assert bupp.verify(bupp.certificate(result))


@pytest.mark.parametrize(
    ("pieces", "regular", "mhr", "dominates"),
    [
        ([(0, 1, "v")], True, True, True),
        ([(0, 1, "1 - v")], True, True, False),
        ([(0, 1, 1), (1, 2, 2)], True, True, True),
        ([(0, 1, 2), (1, 2, 1)], False, False, True),  # the density drops
        ([(0, 1, 1), (2, 3, 1)], False, False, True),
        ([(0, 1, "(2*v - 1)^2")], False, False, False),
        ([(0, 1, "1 + 4 * (1 - v)^2")], True, True, False),  # f^2 + S f' is 25 - 56/3 at 0
        ([(0, 1, "1 + (1 - v)^4")], True, False, False),  # at 0, f^2 is 4 and S f' is -4.8
    ],
)
def test_premises(pieces, regular, mhr, dominates):
    instance = ContinuousInstance([Piecewise(pieces, normalize=True), uniform(0, 1)])
    result = bupp.claim(instance, "regular(1) or mhr(1) or dominates(1, 2)", proof=True)
    assert list(result.premises.values()) == [regular, mhr, dominates]
    words = bupp.verify(bupp.certificate(result)).statement
    said = [fact in words for fact in ("is regular", "has a monotone", "1 dominates")]
    assert said == [regular, mhr, dominates]


@pytest.mark.parametrize("form", ["text", "json", "latex"])
def test_equal_sides_are_undecided(form, cli):
    ran = cli("claim", "U[0,1]^2", "single == optimal", "--format", form)
    assert ran.code == 3 and (form == "json" or "may be equal" in ran.out)


def test_a_stop_leaves_it_undecided(cli):
    ran = cli("claim", "U[0,1]^3", "optimal < 0.4725", "--time-limit", 0)
    assert ran.code == 3 and "ndecided" in ran.out


def test_an_estimate_decides_nothing():
    black_box = ContinuousInstance([Oracle(lambda v: v, lambda v: 1.0, support=(0, 1))])
    result = bupp.claim(black_box, "welfare > 1/10")
    assert result.holds is None and "estimate" in result.reason
    with pytest.raises(bupp.InputError, match="black box"):
        bupp.claim(black_box, "regular(1)")


@pytest.mark.parametrize(
    ("items", "claim", "cause"),
    [
        ([uniform(0, 1)] * 2, "virtual < vickrey", "the checker does not have"),
        ([uniform(0, 1)] * 2, "myerson == 5/12", "did not separate"),
        ([uniform(0, 1)] * 3, "menu == 1/4", "at most two"),
        ([normal(0, 1)], "n == 1", "polynomial pieces"),
    ],
)
def test_a_verdict_beyond_the_checker_says_so(items, claim, cause):
    menu = [[1, 0, 0, "1/2"]] if "menu" in claim else None
    result = bupp.claim(ContinuousInstance(items), claim, menu=menu, proof=True)
    assert result.holds
    with pytest.raises(bupp.InputError, match=cause):
        bupp.certificate(result)


def test_a_wide_bracket_is_named_as_the_reason(cli, monkeypatch):
    """The optimum is 9/16, at the prices 3/4 and 1."""
    monkeypatch.setattr(driver, "LEAST_GAP_BY_CELLS", F(1, 100))
    ran = cli("claim", "U[0,1] x {1/3,1}", "optimal <= 9/16", "--json")
    reason, left = ran.json["reason"], ran.json["left"]
    assert ran.code == 3 and "bracket on optimal is wide" in reason and "polynomial" in reason
    assert "equal" not in reason
    assert 0.56 < F(left["lower"]) < F(left["upper"]) < 0.57


@pytest.mark.parametrize(
    ("text", "claim"),
    [("Exp(1) x Exp(2)", "0.47 < optimal <= 0.48"), ("U[0,1] x {1/3,1}", "optimal < myerson")],
)
def test_cells_decide_what_myersons_bound_does_not(text, claim):
    assert bupp.claim(bupp.load(text), claim).holds


def test_a_wide_bracket_decides_what_lies_outside_it():
    """Myerson's revenue is 3/(2e) - 1/(3e^2), or 0.5067."""
    assert bupp.claim(bupp.load("Exp(1) x Exp(2)"), "0.45 < optimal < 0.507").holds


def test_only_the_open_comparison_gives_the_reason():
    claim = "optimal < 9 and welfare[1] == 1"
    result = bupp.claim(bupp.load("Exp(1) x Exp(2)"), claim)
    assert result.holds is None and "may be equal" in result.reason


def test_an_infinite_quantity_is_refused_in_words(cli):
    ran = cli("claim", "ER(1) x U[0,1]", "optimal <= welfare")
    assert ran.code == 2 and "welfare is infinite" in ran.err
    assert cli("claim", "ER(1) x U[0,1]", "optimal > welfare[2]").code == 0
