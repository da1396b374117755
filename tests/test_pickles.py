"""What a release pickled still opens, and shows what it showed then."""

import base64
import json
import pickle
import zlib
from fractions import Fraction as F
from pathlib import Path

import pytest

import exact_bupp as bupp

STORED = {
    (path.stem.removeprefix("pickles-"), name): entry
    for path in sorted((Path(__file__).parent / "samples").glob("pickles-*.json"))
    for name, entry in json.loads(path.read_text()).items()
}


def opened(*key):
    return pickle.loads(zlib.decompress(base64.b64decode(STORED[key]["pickle"])))


@pytest.mark.parametrize("key", STORED, ids=" ".join)
def test_it_opens_and_can_be_pickled_again(key):
    thing = opened(*key)
    shown = repr(pickle.loads(pickle.dumps(thing)))
    if (then := STORED[key]["repr"]) is not None:
        assert shown.startswith(then.removesuffix(")"))  # a result may have gained fields


@pytest.mark.parametrize("name", ["solution", "bracket", "menu"])
def test_a_stored_proof_is_still_certified(name):
    assert bupp.verify(bupp.certificate(opened("0f140e8", name)))


def test_stored_items_still_compute():
    for release in ("05ffd44", "0f140e8"):
        assert bupp.myerson_revenue(opened(release, "densities")) == F(5, 12)
    named, mixed = (opened("0f140e8", name) for name in ("named items", "mixed items"))
    assert float(bupp.revenue(named, [None, None, None, 2])) == pytest.approx(1)
    assert float(bupp.revenue(mixed, [2, None])) == pytest.approx(1 / 2)
