"""Tables as people keep them: each is read rightly, or refused with advice that leads there."""

import csv
import logging
import re
import shlex
import subprocess
import sys
from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from exact_bupp import Instance

TEA = Instance({"tea": [4, 4, 7]})
BOTH = Instance({"tea": [4, 4, 7], "jam": [1, 6, 2]})
SKEWED = Instance({"tea": {2: "4/5", 9: "1/5"}})
DEMAND = Instance({"tea": {0: "1/10", 2: "2/5", 4: "3/10", 6: "1/5"}})
PEOPLE = "name,tea,jam|Ann,4,1|Bob,4,6|Cy,7,2"
WIDE = "--independent"


@pytest.fixture
def show(cli):
    """`show` on a table whose lines are separated by bars."""
    return lambda text, options="": cli(
        "show", "-", "--json", *shlex.split(options), stdin=text.replace("|", "\n") + "\n"
    )


@pytest.mark.parametrize(
    ("text", "options", "expected", "said"),
    [
        ("milk 2%|4|4|7", WIDE, Instance({"milk 2%": [4, 4, 7]}), "1 item ('milk 2%') from 3 rows"),
        (PEOPLE + "|Total,15,9", WIDE, BOTH, "summary of other rows: line 5"),
        (PEOPLE + "|Summe,15,9|Mean,5,3", WIDE, BOTH, "summary of other rows: lines 5,6"),
        ("name,tea|Total,15|Ann,4|Bob,4|Cy,7", WIDE, TEA, "summary of other rows: line 2"),
        ("name,tea|Ann,4|Max,4", WIDE, Instance({"tea": [4]}), "labelled like a summary: line 3"),
        ("tea|4||4|7|", WIDE, TEA, "left out, empty: line 3\n"),
        ("tea,jam,total|4,1,5|4,6,10|7,2,9", WIDE, BOTH, "not read as items: 'total'"),
        ('"tea"\t"jam"|"1"\t4\t1|"2"\t4\t6|"3"\t7\t2', WIDE, BOTH, "'column 1'"),
        ("Customer,tea|501,4|502,4|503,7", WIDE, TEA, "not read as items: 'Customer'"),
        ("tea,age|4,30|4,30", WIDE, Instance({"tea": [4], "age": [30]}), "give --columns tea"),
        ("tea|4|999", WIDE, Instance({"tea": [4, 999]}), "give --missing=999"),
        (",tea|0,4|1,4|2,7", WIDE, TEA, "not read as items: 'column 1'"),
        (",tea|a,|b,4|c,4|d,7", WIDE, TEA, "1 missing observation left out: line 2"),
        ("item,value,shop|t,2,8|t,9,3|t,5,4|t,1,6", "", Instance({"t": [1, 2, 5, 9]}), "'shop'"),
        ("tea,count|2,1|9,1|2,3", WIDE, SKEWED, "weighted by 'count'"),
        ("Person,Bids,|" + PEOPLE, WIDE, BOTH, "above the header: line 1"),
        (PEOPLE.replace("Ann", "Ann; Jr"), WIDE, BOTH, "from 3 rows"),
        ("Spring survey|" + PEOPLE, WIDE, BOTH, "above the header: line 1"),
        ("item,value,freq|tea,2,4|tea,9,1", "", SKEWED, "'freq' is read as masses"),
        ("item,value,count|tea,2,4|tea,9,1|Total,,5", "", SKEWED, "line 4"),
        ("item,value,prob,cost|tea,2,.8,1|tea,9,.2,1", "", SKEWED, "not read: 'cost'"),
        ("item,value,weight|tea,2,1|tea,9,.25", "", SKEWED, "give --survival"),
        ("item,price,buy|tea,6,.2|tea,2,.9|tea,4,.5", "--survival", DEMAND, "would buy"),
        ("item,value,buy|tea,6,20%|tea,2,90%|tea,4,50%", "--survival", DEMAND, "would buy"),
        ("tea|4|-9.0|4|skip|7", WIDE + " --missing=-9 --missing skip", TEA, "lines 3,5"),
    ],
)
def test_the_account_says_what_was_done(show, text, options, expected, said):
    ran = show(text, options)
    assert bupp.load(ran.json) == expected
    assert said in ran.err
    assert len(re.findall(r"note: read \d item", ran.err)) == 1


@pytest.mark.parametrize(
    ("text", "options", "advice", "expected"),
    [
        (PEOPLE + "|,15,9", WIDE, "--skip-lines 5", BOTH),
        (PEOPLE + "|Overall,5,3", WIDE, "--skip-lines 5", BOTH),
        (PEOPLE + "|Total,16,9", WIDE, "--skip-lines 5", BOTH),
        ("tea,jam|4,1|4,6|7,2|15,9", WIDE, "--skip-lines 5", BOTH),
        ("tea|4|4|7|15", WIDE, "--keep-lines 5", Instance({"tea": [4, 4, 7, 15]})),
        (PEOPLE + "||Source: our survey", WIDE + " --columns tea,jam", None, BOTH),
        ("Id,tea|Your id,Your bid|{a},{b}|R_x,4|R_y,4|R_z,7", WIDE, "--skip-lines 2,3", TEA),
        ("id,tea|1,4|2,-77|3,4|4,7", WIDE, "--missing=-77", TEA),
        ("tea|4|4|refused|7", WIDE, "--missing=refused", TEA),
        ("Panelist,tea|501,4|502,4|503,7", WIDE, "--columns tea", TEA),
        ("tea|1,5|4,25", WIDE, "--decimal comma", Instance({"tea": [1.5, 4.25]})),
        ("tea,n|2,4|9,1", WIDE, "--weight-column n", SKEWED),
        ("item,value,anzahl|tea,2,4|tea,9,1", "", "--weight-column anzahl", SKEWED),
        ("item,value,freq|tea,4,1|tea,4,2|tea,7,5", "", "--columns item,value", TEA),
        ("item,value,probability|tea,2,.9|tea,4,.5|tea,6,.2", "", "--survival", DEMAND),
        ("item,value,takers|tea,2,.9|tea,4,.5|tea,6,.2", "", "--survival", DEMAND),
    ],
)
def test_the_advice_in_a_refusal_leads_to_the_right_instance(show, text, options, advice, expected):
    if advice:
        refused = show(text, options)
        assert (refused.code, refused.out) == (2, "")
        assert advice in refused.err
    assert bupp.load(show(text, f"{options} {advice or ''}").json) == expected


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("item,value,share|tea,1,.2|tea,2,.6", "--survival", "more would buy at 2 than at 1"),
        ("item,value,share|tea,1,.6|tea,1,.2", "--survival", "the price 1 has two shares"),
        ("item,value,share|tea,1,60|tea,2,20", "--survival", "above 1"),
        ("item,value|tea,1", "--survival", "needs a column of shares"),
        ("item,value|tea,1", "--skip-lines 7", "there is no line 7"),
        ("item,value|tea,1", "--skip-lines two", "expected lines from 1"),
        ("item,value|tea,=1+1", "", "is a formula"),
        ("item,value,prob|tea,NA,.5|tea,2,.5", "", "line 2: column 'value': the value is empty"),
        ("item,value,prob|Tea,1,.5|tea,2,.5", "", "'Tea' and 'tea' count as different items"),
        ("4,1|4,6", WIDE, "expected the items' names"),
        ('{"items": []}', "--missing 9", "this is JSON"),
    ],
)
def test_refusals_name_the_cause(show, text, options, cause):
    ran = show(text, options)
    assert ran.code == 2 and cause in ran.err


def test_a_clean_table_gets_one_line(show):
    ran = show("item,value|tea,1|tea,2|tea,3")
    assert ran.err == "note: read 1 item ('tea') from 3 rows, each one observation of 'value'\n"


def test_load_takes_the_same_options_and_logs_the_account(file, caplog):
    path = file("item,value,share\nin words,euros,of all\nt,2,.9\nt,3,-1\nt,4,.5\n", "t.csv")
    with caplog.at_level(logging.INFO), pytest.warns(bupp.InputWarning, match="line 4"):
        read = bupp.load(path, skip_lines=[2], missing=[-1], survival=True)
    assert read == Instance({"t": {0: "1/10", 2: "2/5", 4: "1/2"}})
    assert {record.name for record in caplog.records} == {"exact_bupp.tables"}
    assert "from 2 rows" in caplog.text and "as asked: line 2" in caplog.text


def test_a_doubt_reaches_a_program_that_sets_up_no_logging(file):
    path = file("k,tea\n1,4\n2,4\n3,7\n", "t.csv")
    code = "import sys, exact_bupp; exact_bupp.load(sys.argv[1], independent=True)"
    ran = subprocess.run([sys.executable, "-c", code, path], capture_output=True, check=True)
    assert b"--columns tea" in ran.stderr


@pytest.mark.parametrize(
    ("library", "maker"),
    [
        ("polars", "DataFrame"),
        ("polars", "LazyFrame"),
        ("pandas", "DataFrame"),
        ("pyarrow", "table"),
    ],
)
def test_data_frames(library, maker):
    frame = getattr(pytest.importorskip(library), maker)
    long = frame({"item": ["tea", "tea"], "value": [2, 9], "probability": [0.8, 0.2]})
    assert bupp.load(long) == SKEWED
    wide = frame({"tea": [4, None, 4, 7], "jam": [1, 6, None, 2]})
    with pytest.warns(bupp.InputWarning, match="2 missing"):
        assert bupp.load(wide, independent=True) == BOTH


def test_a_cell_may_be_as_long_as_the_limit_on_numbers(file):
    before = csv.field_size_limit()
    read = bupp.load(file("item,value\na,1" + "0" * 131_072 + "\n", "t.csv"))
    assert read.items[0].values == (F(10) ** 131_072,)
    assert csv.field_size_limit() == before


@pytest.mark.parametrize(
    "name",
    ["=1+1", "'=1+1", "-5", "@x", " a ", "a\nb", 'a,"b"', "Total", "id", "weight", "NA", "7", "5%"],
)
@pytest.mark.parametrize("joint", [False, True])
def test_a_name_survives_csv_and_is_no_formula_there(cli, tmp_path, name, joint):
    names = ["tea", name]
    instance = (
        bupp.JointInstance([([1, 2], 1), ([3, 5], 2)], names)
        if joint
        else Instance([[1, 2], [3]], names)
    )
    bupp.save(instance, tmp_path / "i.json")
    text = cli("show", "i.json", "--format", "csv").out
    assert not any(c.startswith(tuple("=+-@")) for r in csv.reader(text.splitlines()) for c in r)
    back = bupp.load(cli("show", "-", "--json", *["--joint"] * joint, stdin=text).json)
    assert (back, list(back.names)) == (instance, names)
