from fractions import Fraction as F

import pytest

from exact_bupp.arithmetic import algebraic


@pytest.mark.parametrize("effort", [0, 10**6])
def test_both_ways_of_isolating_roots_enclose_the_square_roots_of_2(effort, monkeypatch):
    monkeypatch.setattr(algebraic, "_MOST_EFFORT", effort)
    (a, b), (c, d) = algebraic.isolated_roots.__wrapped__((-2, 0, 1))
    assert b < 0 < c and b**2 < 2 < a**2 and c**2 < 2 < d**2
    assert max(b - a, d - c) < F(1, 2**250)


def test_a_closed_form_does_not_factor_the_coefficients():
    hard = (2**127 - 1) * (2**107 - 1)
    form = algebraic.Root((-hard, hard, 0, 1), 0).closed_form()
    assert "CRootOf" in str(form) and abs(form.evalf(20) - 1) < 1e-15  # x^3 = hard (1 - x)
