import os
from fractions import Fraction as F
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp import InputError, Instance
from exact_bupp.files.streams import writing

SAMPLES = Path(__file__).parents[1] / "samples"
MARKET = Instance([{1: "2/3", 2: "1/3"}, {3: 0.5, 3.5: 0.5}], ["tea", "jam"])


@pytest.mark.parametrize(
    "table",
    [
        "item,value,probability\ntea,1,2/3\ntea,2,1/3\njam,3,.5\njam,3.5,0.5\n",
        "item,value,weight\ntea,2,1\njam,3,7\ntea,1,1\ntea,1,1\njam,7/2,7\njam,9,0\n",
        "count,value,item\n2,1,tea\n1,2,tea\n1,3,jam\n1,3.50,jam\n",
        "item,value\ntea,1\ntea,2\njam,3\ntea,1.0\njam,3.5\n",
    ],
)
def test_tables(file, table):
    assert bupp.load(file(table, "t.csv")) == MARKET


def test_the_stored_instance_opens_and_is_written_the_same(tmp_path):
    assert bupp.load(SAMPLES / "instance-1.json") == MARKET
    bupp.save(MARKET, tmp_path / "m.json")
    assert (tmp_path / "m.json").read_text() == (SAMPLES / "instance-1.json").read_text()


def test_copies_and_decimals_too_long_for_a_float(file):
    path = file(
        '{"items": [{"name": "tea", "values": [0.10000000000000000001], "weights": [5], '
        '"copies": 2}, {"values": [1e2], "probabilities": [1]}]}'
    )
    long = {F(10**19 + 1, 10**20): 1}
    assert bupp.load(path) == Instance([long, long, {100: 1}], ["tea #1", "tea #2", "item 3"])


ITEM = {"values": [1], "weights": [1]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ('{"items": [}', "line 1, column 12: not valid JSON"),
        ("[" * 10**5, "nested too deeply"),
        ("[]", "expected an object, not a list"),
        ({}, "'items' is missing"),
        ({"items": []}, "items: the list is empty"),
        ({"items": [ITEM], "version": 4}, "version: this release reads versions 1 to 3"),
        ({"items": [ITEM, 3]}, "items[1]: expected an object, not a number"),
        ({"items": [ITEM | {"copy": 2}]}, "unknown key 'copy'; did you mean 'copies'?"),
        ({"items": [ITEM | {"copies": 1.5}]}, "items[0]: copies: the number must be a whole"),
        ({"items": [ITEM | {"copies": 10**12}]}, "100,000"),
        ({"items": [ITEM | {"probabilities": [1]}]}, "exactly one of"),
        ({"items": [ITEM | {"values": [1, 2]}]}, "2 values but 1 weights"),
        ({"items": [ITEM | {"values": [None]}]}, "values[0]: expected a number, not null"),
        ({"items": [ITEM | {"weights": [0]}]}, "items[0]: no value has a positive probability"),
        ({"items": [ITEM | {"name": ["a"]}]}, "name: expected text"),
    ],
)
def test_bad_json_names_file_place_and_cause(file, content, message):
    path = file(content)
    with pytest.raises(InputError) as error:
        bupp.load(path)
    assert str(error.value).startswith(f"{path}: ")
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("item,value\n", "no rows"),
        ("item,bid\na,1\n", "'item', 'bid'"),
        ("item,value,value\na,1,2\n", "appears twice"),
        ("item,value,count,weight\na,1,2,3\n", "--weight-column"),
        ("item,value\na,1\n\na,one\n", "line 4: column 'value': 'one' is not a number"),
        ("item,value\na,1,5\n", "line 2: 3 cells"),
        ("item,value,\na,1,000\n", "line 2: a number stands under no heading"),
        ("item,value\n,1\n", "line 2: column 'item': the cell is empty"),
        ('item,value\n"a,1\n', "not a table"),
        ("item,value,probability\na,1,0.5\n", "item 'a': the probabilities sum to 1/2"),
    ],
)
def test_bad_tables_name_file_place_and_cause(file, content, message):
    with pytest.raises(InputError, match="t.csv: ") as error:
        bupp.load(file(content, "t.csv"))
    assert message in str(error.value)


def test_a_column_that_may_hold_masses_is_not_ignored_in_silence(file):
    with pytest.warns(bupp.InputWarning, match="'freq'"):
        bupp.load(file("item,bid,freq\na,1,5\n", "t.csv"), value_column="bid")


@pytest.mark.parametrize("earlier", [None, "earlier"])
def test_an_interrupted_write_leaves_things_as_they_were(tmp_path, earlier):
    if earlier:
        (tmp_path / "out").write_text(earlier)
    with pytest.raises(KeyboardInterrupt), writing(tmp_path / "out") as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ([earlier] if earlier else [])


def test_a_full_disk_is_an_input_error_and_loses_nothing(file, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = file("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="no space left"):
        bupp.save(MARKET, path)
    assert path.read_text() == "earlier"


def test_writing_through_a_link_keeps_the_link_and_the_mode(file, tmp_path):
    target = file("earlier")
    target.chmod(0o600)
    (tmp_path / "link").symlink_to(target)
    bupp.save(MARKET, tmp_path / "link")
    assert (bupp.load(target), target.stat().st_mode & 0o777) == (MARKET, 0o600)


def test_the_stored_joint_instance_opens():
    types = [([1, 4], 1), ([3, 3], 2), ([5, 1], 1), ([2, 0], 1)]
    assert bupp.load(SAMPLES / "instance-1-joint.json") == bupp.JointInstance(types, ["tea", "jam"])
