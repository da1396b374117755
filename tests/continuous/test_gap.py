"""What `solve` says of the gap that it was asked for."""

import pytest


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["ER(1, 2) x {3/2, 2}", "--gap", "1e-9"], "at most 1e-5"),
        (["Exp(1) x Exp(2)", "--gap", "1e-4", "--time-limit", 0], "time ended"),
        (["ER(1) x U[0,1]", "--gap", "1e-30"], "supremum"),
        (["ER(1) x Exp(1)", "--gap", "1e-30"], "supremum"),
        (["U[0,1]^3", "--gap", "1e-9", "--time-limit", 0], "time ended"),
        (["{1,2,5} x {1,3,4}", "--gap", "1e-9", "--time-limit", 0], "time ended"),
    ],
)
def test_a_gap_that_is_missed_is_explained(arguments, cause, cli):
    ran = cli("solve", *arguments, "--json")
    assert ran.code == 3 and ran.json["gap_reached"] is False and cause in ran.json["gap_reason"]


def test_the_text_says_so_too(cli):
    assert (
        "gap of 0.0001 was not reached"
        in cli("solve", "Exp(1) x Exp(2)", "--gap", "1e-4", "--time-limit", 0).out
    )


@pytest.mark.parametrize("text", ["U[0,1]^3", "U[0,1]^2", "Exp(1) x Exp(2)", "{1,2,5} x {1,3,4}"])
def test_a_gap_that_is_reached(text, cli):
    found = cli("solve", text, "--gap", "1/5", "--json").json
    assert (found["gap_reached"], found["gap_reason"]) == (True, None)
