"""Each parser, on damaged copies of good input: a result or an `InputError`, and nothing else.

`FUZZ_ROUNDS=5000 pytest tests/formats/test_fuzzing.py` runs it for longer.
"""

import os
import random
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.files.catalogue import case_files
from exact_bupp.testing import load_cases
from tests.files.test_as_people_save_them import CLEAN, JSON, TABLES, workbook

SAMPLES = Path(__file__).parents[1] / "samples"
ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 150))
PIECES = [
    *(bytes([c]) for c in b'{}[]",;:\t\n\r\\/-+.e%$^()*<=09 \x00\xff'),
    *(
        b"null",
        b"true",
        b"[]",
        b"{}",
        b'""',
        b"1e999",
        b"1/0",
        b"NaN",
        b"n",
        b"v",
        b"-1",
        b"9" * 30,
    ),
    *(c.encode() for c in "\u00b2\u0663\u20ac\ufeff\u2028"),
    b"\\ud800",
]
MARKET = bupp.load("price-outside-the-support")


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 0, 1, 1, 3, 12])
        if (
            rng.random() < 0.3 and data.count(b'"') > 1
        ):  # a whole string, so that the JSON stays JSON
            quotes = [k for k, c in enumerate(data) if c == ord('"')]
            k = rng.randrange(len(quotes) // 2) * 2
            start, end = quotes[k], quotes[k + 1] + 1
        data = data[:start] + rng.choice([b"", *PIECES, data[start:end] * 2]) + data[end:]
    return data


def resume(path):
    shutil.copy(SAMPLES / "checkpoint-1.json.proof", f"{path}.proof")
    bupp.optimal_pricing(
        bupp.load(SAMPLES / "checkpoint-1-instance.json"), checkpoint=bupp.Checkpoint(path)
    )


READERS = {
    "json": (JSON.encode, bupp.load),
    "table": (CLEAN.encode, bupp.load),
    "semicolons": (TABLES["continental currency"].encode, bupp.load),
    "wide": (
        lambda: b"id,a,b,weight\n1,2,3,1\n2,4,,2\n3,1,1,1\n4,0,2,1\n",
        lambda p: bupp.load(p, joint=True),
    ),
    "workbook": (lambda: workbook(data=[["item", "value"], ["a", 1]]), bupp.load),
    "joint": ((SAMPLES / "instance-1-joint.json").read_bytes, bupp.load),
    "family": (case_files()["lemma-22"].read_bytes, lambda p: bupp.load(p, settings={"n": 3})),
    "limit": (
        case_files()["lemma-21"].read_bytes,
        lambda p: bupp.limit(bupp.load_family(p), "single"),
    ),
    "density": (
        lambda: (
            b'{"items":[{"pieces":[{"from":0,"to":1,"density":"3*(1-v)^2"}]},{"distribution":"normal","from":0,"to":1,"sd":2}]}'
        ),
        bupp.load,
    ),
    "menu": ((SAMPLES / "certificate-1-joint-lottery.json").read_bytes, bupp.load_menu),
    "claim": (
        lambda: b"max(myerson, 2.5) / n^2 <= -(1 + single)",
        lambda p: bupp.claim(MARKET, p.read_text("latin-1")),
    ),
    "cases": ((SAMPLES / "cases-1.json").read_bytes, load_cases),
    "checkpoint": ((SAMPLES / "checkpoint-1.json").read_bytes, resume),
    **{path.stem: (path.read_bytes, bupp.verify) for path in sorted(SAMPLES.glob("certificate-*"))},
}


@pytest.mark.filterwarnings("ignore::exact_bupp.InputWarning")
@pytest.mark.parametrize("name", READERS)
def test_damaged_input(name, tmp_path):
    (good, read), rng, path = READERS[name], random.Random(name), tmp_path / "input"
    path.write_bytes(data := good())
    read(path)
    survived = 0
    for _ in range(ROUNDS):
        path.write_bytes(damaged(data, rng))
        with suppress(bupp.InputError):
            read(path)
            survived += 1
    assert survived < ROUNDS
