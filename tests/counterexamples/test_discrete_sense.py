"""Whatever rests on `regular` or `mhr` of a discrete item says that it is the discrete sense."""

import pytest

import exact_bupp as bupp

JACKPOT = "{1: 1-1/10^6, 10^9: 1/10^6}"
TINY = "--items", 1, "--support", 2, "--engine", "exhaustive"


def cautions(text):
    text = " ".join(text.split())
    return "discrete sense" in text and "theorems about regular or MHR distributions" in text


@pytest.mark.parametrize("form", ["text", "json", "latex", "markdown"])
@pytest.mark.parametrize(
    ("words", "due"),
    [
        (["claim", JACKPOT, "mhr(1)"], True),
        (["claim", JACKPOT, "not regular(1) or n == 2"], True),
        (["claim", JACKPOT, "dominates(1, 1)"], False),
        (["claim", "U[0,1] x {1, 2}", "regular(2)"], True),
        (["claim", "U[0,1] x {1, 2}", "regular(1) and mhr(1)"], False),
        (["iron", JACKPOT], True),
        (["iron", "U[0,1] x {1, 2}"], True),
        (["iron", "U[0,1]"], False),
        (["audit", JACKPOT, "--only", "section-5.1"], True),
        (["audit", JACKPOT, "--only", "lemma-41"], False),
        (["search", "--refute", "welfare <= single", "--regular", *TINY], True),
        (["search", "--maximize", "welfare", "--mhr", *TINY], True),
        (["search", "--refute", "not mhr(1) or welfare >= single", *TINY], True),
        (["search", "--refute", "section-5.1", *TINY], True),
        (["search", "--refute", "welfare <= single", *TINY], False),
    ],
)
def test_reports(cli, words, due, form):
    ran = cli(*words, "--format", form)
    assert ran.code in (0, 1)
    assert cautions(ran.json.get("note", "") if form == "json" else ran.out) == due


def test_notebooks_and_help(cli):
    instance = bupp.Instance([{1: "1/2", 9: "1/2"}])
    findings = bupp.audit(instance, ["section-5.1"])
    mine = bupp.audit(instance, [bupp.Statement("mine", "mhr(1) implies n == 1")])["mine"]
    found = bupp.search(maximize="welfare", items=1, support=2, engine="exhaustive", regular=True)
    whole = bupp.audit(instance)
    for result in (bupp.claim(instance, "mhr(1)"), whole, *findings.values(), mine, found):
        assert cautions(result._repr_html_())
    assert cautions(cli("search", "--help").out) and cautions(cli("claim", "--help").out)
