"""Lemma V43: menus and flows on classes of profiles."""

import json
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.checker import check
from exact_bupp.checker.core import cost, verdict

SAMPLE = Path(__file__).parents[1] / "samples" / "certificate-3-lottery-on-copies.json"
COIN = {"name": "coin", "values": ["1", "2"], "probabilities": ["1/2", "1/2"]}
OTHER = COIN | {"probabilities": ["1/3", "2/3"]}


def by_hand(**changes):
    """Either of two coins at 2 earns 3/2. The classes are (1, 1), (1, 2) and (2, 2).

    With 1/4 from the last to the first, w is (0, 0), (1/2, 1) and (1/2, 1/2): the bound is 3/2.
    """
    return {
        "format": "exact-bupp-certificate",
        "version": 3,
        "kind": "optimal-lottery",
        "instance": {"items": [COIN, COIN]},
        "menu": [entry([[0, 1]])],
        "revenue": "3/2",
        "proof": [[2, 0, "1/4"]],
    } | changes


def entry(copies, allocation=("1", "0"), price="2"):
    return {"allocation": list(allocation), "price": price, "copies": copies}


def test_a_certificate_by_hand():
    found = check(by_hand())
    assert found.lemmas == ("V8", "V43") and "may reorder" in found.statement


def test_the_stored_sample():
    assert check(json.loads(SAMPLE.read_text()))


TYPES = {"names": ["a", "b"], "types": [{"values": ["2", "2"], "probability": "1"}]}
PLAIN = {"allocation": ["1", "0"], "price": "2"}


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"version": 2}, "needs version 3"),
        ({"version": 1}, "needs version 3"),
        ({"menu": [entry([[0, 1]]), PLAIN]}, "the same copies"),
        ({"menu": [entry([[0, 1]]), 7]}, "the same copies"),
        ({"menu": [PLAIN, entry([[0, 1]])]}, "exactly the keys"),
        ({"menu": [entry("all")]}, "lists of items"),
        ({"menu": [entry([0, 1])]}, "lists of items"),
        ({"menu": [entry([[0, 1]]), entry([[0, True]])]}, "lists of items"),
        ({"menu": [entry([])]}, "two or more"),
        ({"menu": [entry([[0], [1]])]}, "two or more"),
        ({"menu": [entry([[1, 0]])]}, "must ascend"),
        ({"menu": [entry([[0, 0]])]}, "at most once"),
        ({"menu": [entry([[0, 1], [0, 1]])]}, "at most once"),
        ({"menu": [entry([[-1, 0]])]}, "independent items"),
        ({"menu": [entry([[0, 2]])]}, "independent items"),
        ({"instance": TYPES}, "independent items"),
        ({"instance": {"items": [COIN, OTHER]}}, "must be identical"),
        ({"menu": [entry([[0, 1]], ("1", "1"))]}, "more than 1"),
        ({"revenue": "2"}, "does not earn"),
        ({"menu": [entry([[0, 1]], price="1")], "revenue": "1"}, "bound exceeds"),
        ({"proof": []}, "bound exceeds"),
        ({"proof": [[3, 0, "1/4"]]}, "names no profile"),
        ({"proof": [[2, 0, "1/2"]]}, "more flows out"),
    ],
)
def test_each_guard_rejects(changes, reason):
    found = check(by_hand(**changes))
    assert found.valid is False and reason in found.reason


def test_a_claim_needs_version_3_too():
    menu = [bupp.LotteryOnCopies([1, 0], 2, [[0, 1]])]
    document = bupp.certificate(bupp.claim(bupp.load("{1, 2}^2"), "menu > 1", menu=menu))
    assert check(document) and "needs version 3" in check(document | {"version": 2}).reason


def many(copies, support):
    values = list(map(str, range(support)))
    item = COIN | {"values": values, "probabilities": [f"1/{support}"] * support}
    menu = [entry([list(range(copies))], ["0"] * copies)]
    return by_hand(instance={"items": [item] * copies}, menu=menu)


@pytest.mark.parametrize(("size", "reason"), [((40, 40), "profiles"), ((400, 3), "in classes")])
def test_too_many_classes_are_not_checked(size, reason):
    found = check(many(*size))
    assert found.valid is None and reason in found.reason


def test_the_classes_are_counted_before_they_are_listed(monkeypatch):
    monkeypatch.setattr(verdict, "memory_for", lambda _: cost.MAX_BYTES // 100)
    found = check(many(300, 3))
    assert found.valid is None and "the classes would take" in found.reason
