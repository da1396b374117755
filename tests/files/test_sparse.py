"""Buyers who value few items: tables of pairs, triples, and the formats of version 2."""

import json
import shutil
from fractions import Fraction as F
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp import InputError, InputWarning, JointInstance

SAMPLES = Path(__file__).parents[1] / "samples"
NAMES = ["tea", "oil", "jam"]
WISHES = JointInstance([([3, 1, 0], 2), ([0, 0, 5], 1)], NAMES)
PAIRS = "buyer,item,value\nAnn,tea,3\nAnn,oil,1\nBob,jam,5\n"
TRIPLES = "3 3 3\n0 0 4\n0 1 2.5\n1 1 3\n"
MARKET = JointInstance([([4, 2.5, 0], 1), ([0, 3, 0], 1), ([0, 0, 0], 1)])


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("buyer,item,value,weight\nAnn,tea,3,2\nAnn,oil,1,2\nBob,jam,5,1\n", {}),
        ("buyer,item,value,probability\n1,tea,3,2/3\n2,oil,0,1/3\n1,oil,1,\n2,jam,5,\n", {}),
        ("Wishes\nValue;Item;Customer ID\n3,0;tea;7\n1;oil;7\n5;jam;8\n1;oil;9\n3;tea;9\n", {}),
        (
            "who,what,bid,n\nAnn,tea,3,2\nAnn,oil,1,2\nBob,jam,5,1\n",
            {
                "buyer_column": "who",
                "item_column": "what",
                "value_column": "bid",
                "weight_column": "n",
            },
        ),
    ],
)
def test_tables_of_pairs(file, table, options):
    assert bupp.load(file(table, "t.csv"), joint=True, **options) == WISHES


def test_numbered_items_zeros_repeats_and_totals(cli):
    table = "buyer,item,value\n1,7,3\n1,8,0\n2,7,0\n3,7,4\n1,7,3.0\nTotal,,10\n"
    ran = cli("show", "-", "--joint", "--json", stdin=table)
    assert bupp.load(ran.json) == JointInstance([([3, 0], 1), ([0, 0], 1), ([4, 0], 1)], ["7", "8"])
    for said in ("3 buyers", "are 0: 1 buyer", "values them: '8'", "a row: line 6", "rows: line 7"):
        assert said in ran.err


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (PAIRS + "Ann,tea,4\n", "line 5: buyer 'Ann' already has another value for item 'tea'"),
        (PAIRS + "Cy,tea,\n", "line 5: the value is missing"),
        (PAIRS + ",tea,2\n", "line 5: column 'buyer': the cell is empty"),
        (PAIRS + "Cy,tea,-2\n", "line 5: .* negative"),
        ("buyer,item,value,weight\nA,x,1,2\nA,y,1,3\n", "line 3: .* another weight"),
        ("buyer,item,value,weight\nA,x,1,2\nB,y,1,\n", "line 3: .* 'B' has no weight"),
        ("buyer,item,value,probability\nA,x,1,.5\nA,y,1,.5\n", "sum to 1/2"),
        ("buyer,item,value,freq\nA,x,1,2\nB,y,1,3\n", "--weight-column freq"),
        ("user,id,item,value\nA,1,x,1\n", "--buyer-column"),
        ("who,item,value\nA,x,1\n", "--buyer-column"),
    ],
)
def test_bad_pairs(file, table, cause):
    with pytest.raises(InputError, match=cause):
        bupp.load(file(table, "t.csv"), joint=True)


def test_a_named_missing_value_is_0(file):
    table = file(PAIRS + "Cy,tea,-99\nBob,oil,NA\n", "t.csv")
    with pytest.warns(InputWarning, match="2 missing values taken as 0: lines 5,6"):
        found = bupp.load(table, joint=True, missing=[-99, "NA"])
    assert found == JointInstance([([3, 1, 0], 1), ([0, 0, 5], 1), ([0, 0, 0], 1)], NAMES)


def test_without_joint_it_asks_only_where_zeros_may_be_meant(file):
    with pytest.raises(InputError, match="give --joint.* give --columns item,value"):
        bupp.load(file(PAIRS, "t.csv"))
    observed = bupp.load(file(PAIRS, "t.csv"), columns=["item", "value"])
    assert observed == bupp.Instance([[3], [1], [5]], NAMES)
    complete = "buyer,item,value\nA,x,1\nA,y,2\nB,x,3\nB,y,5\n"
    assert bupp.load(file(complete, "t.csv")) == bupp.Instance({"x": [1, 3], "y": [2, 5]})


@pytest.mark.parametrize(
    "text", [TRIPLES, "# a market\r\n3\t3\t4\r\n\r\n1 1 3\r\n0 1 2,5\r\n2 2 0\r\n0  0 4"]
)
def test_triples(file, text):
    assert bupp.load(file(text, "m.txt"), triples=True) == MARKET


def test_lines_past_the_count_are_counted(file, cli):
    with pytest.warns(InputWarning, match="2 lines left out, past the 3 .*: lines 5,6"):
        assert bupp.load(file(TRIPLES + "2 0 9\n2 1 9\n\n", "m.txt"), triples=True) == MARKET
    ran = cli("solve", "m.txt", "--triples", "--json")
    assert F(ran.json["revenue"]) == F(7, 3) and "3 buyers" in ran.err and "2 lines" in ran.err
    assert "give --triples" in cli("solve", "m.txt").err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1: expected the numbers"),
        ("0 1 0", "line 1: the number of buyers"),
        ("2 2 2\n0 0 1\n", "announces 2 values, but the file ends after 1"),
        ("2 2 1\n2 0 1\n", "line 2: the buyer must be a whole number from 0 to 1"),
        ("2 2 1\n0 -1 1\n", "line 2: the item must"),
        ("2 2 1\n0 1\n", "line 2: expected a buyer"),
        ("2 2 1\n0 1 -1\n", "line 2: .* negative"),
        ("2 2 1\n0 1 1,000\n", "line 2: .* --decimal"),
        ("2 2 2\n0 1 1\n0 1 2\n", "line 3: buyer 0 already has another value"),
    ],
)
def test_bad_triples(file, text, cause):
    with pytest.raises(InputError, match=cause):
        bupp.load(file(text, "m.txt"), triples=True)


@pytest.mark.parametrize(
    ("items", "values", "cause"),
    [
        ([0, 0], [1, 1], "listed twice"),
        ([2], [1], "from 0 to 1"),
        ([-1], [1], "from 0 to 1"),
        ([0], [], "1 items but 0 values"),
        ([0], [-1], "negative"),
    ],
)
def test_bad_sparse_types(items, values, cause):
    types = [{"items": items, "values": values, "weight": 1}]
    with pytest.raises(InputError, match=rf"types\[0\].*{cause}"):
        bupp.load({"names": ["a", "b"], "types": types})
    with pytest.raises(InputError, match="need 'names'"):
        bupp.load({"types": types})


def test_a_large_sparse_instance_is_written_without_its_zeros(cli, file):
    lines = "".join(f"{b} {2000 - b} {b + 1}\n" for b in range(2000))
    instance = bupp.load(file("2001 2002 2000\n" + lines, "m.txt"), triples=True)
    bupp.save(instance, "m.json")
    assert json.loads(Path("m.json").read_text())["version"] == 2
    assert bupp.load("m.json") == instance and "types" not in vars(instance)
    assert bupp.load(cli("show", "m.json", "--json").json) == instance
    table = file(cli("show", "m.json", "--format", "csv").out, "t.csv")
    assert bupp.load(table, joint=True) == instance
    bupp.save(WISHES, "m.json")
    assert json.loads(Path("m.json").read_text())["version"] == 1


def test_a_table_too_large_to_spell_out_is_refused(file):
    lines = "".join(f"{b} {b} 1\n" for b in range(1001))
    instance = bupp.load(file("1001 100000 1001\n" + lines, "m.txt"), triples=True)
    with pytest.raises(InputError, match="1,001 types for 100,000 items"):
        _ = instance.types


def test_the_stored_instance_of_version_2_opens():
    stored = json.loads((SAMPLES / "instance-2.json").read_text())
    pairs = [(dict(zip(t["items"], t["values"], strict=True)), t) for t in stored["types"]]
    types = [([own.get(i, 0) for i in range(12)], t["probability"]) for own, t in pairs]
    assert stored["version"] == 2 and bupp.load(SAMPLES / "instance-2.json") == JointInstance(types)


def test_the_stored_certificate_of_version_2_is_valid_and_serves_as_its_instance():
    path = SAMPLES / "certificate-2-regions.json"
    stored, instance = json.loads(path.read_text()), bupp.load(path)
    assert {"cells", "regions"} <= {step.split()[0] for step in stored["proof"]}
    assert stored["version"] == 2 and bupp.verify(path, instance)
    assert bupp.revenue(instance, stored["prices"]) == F(3343, 12)  # as the box search proves
    assert not bupp.verify(stored | {"proof": stored["proof"][:-1]})


def test_the_stored_checkpoint_of_version_2_goes_on(cli):
    for suffix in ("", ".proof"):
        shutil.copy(SAMPLES / f"checkpoint-2.json{suffix}", f"state{suffix}")
    state, steps = json.loads(Path("state").read_text()), Path("state.proof").read_text()
    assert state["version"] == 2 and state["shelf"] and "cells" in steps
    options = ["--checkpoint", "state", "--certificate", "c.json", "--workers", 1, "--json"]
    ran = cli("solve", SAMPLES / "instance-2.json", *options)
    assert (ran.code, F(ran.json["revenue"])) == (0, F(4467, 16))  # HiGHS finds 279.1875
    assert Path("state.proof").read_text().startswith(steps) and cli("verify", "c.json").code == 0
