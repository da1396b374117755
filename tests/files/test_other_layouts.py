"""Tables whose headings do not give their layout away, negative values, and demand curves."""

import re
import shlex
from fractions import Fraction as F
from itertools import permutations

import pandas as pd
import pytest

import exact_bupp as bupp
from exact_bupp import InputError, Instance, JointInstance
from tests.files.test_as_people_save_them import workbook

pytestmark = pytest.mark.filterwarnings("ignore::exact_bupp.InputWarning")

PAIRS = [(1, 1, 3), (1, 2, 1), (2, 1, 2), (2, 2, 5), (3, 1, 4), (3, 2, 2)]
SEGMENTS = [("Pupils", 500, 20, 30), ("Firms", 120, 45, 110), ("Labs", 80, 40, 75)]
CURVE = {0: "3/10", 6: "3/20", 12: "3/20", 24: "1/4", 48: "3/20"}


def text(header, rows):
    return "|".join([header, *(",".join(map(str, row)) for row in rows)])


@pytest.fixture
def run(cli):
    """A command on a table whose lines are separated by bars."""
    return lambda table, options, command="show": cli(
        command, "-", "--json", *shlex.split(options), stdin=table.replace("|", "\n") + "\n"
    )


def advice(ran, option):
    assert ran.code == 2
    return re.search(rf"give ({option}.*?)(\. |, or |;|$)", ran.err)[1]


@pytest.mark.parametrize(
    "header", ["consumer_id,product_id,wtp", "Kunde,Produkt,Preis", "asiakas,tuote,hinta"]
)
def test_pairs_under_other_headings_ask_in_any_order_of_columns(run, header):
    for order in permutations(range(3)):
        header_, *rows = ([row[k] for k in order] for row in [header.split(","), *PAIRS])
        table = text(",".join(header_), rows)
        options = "--joint " + advice(run(table, "--joint"), "--buyer-column")
        expected = JointInstance([([3, 1], 1), ([2, 5], 1), ([4, 2], 1)], ["1", "2"])
        assert bupp.load(run(table, options).json) == expected
    assert run(table, options, "solve").json["revenue"] == "11/3"  # at the prices 3 and 5


@pytest.mark.parametrize(
    "table",
    [
        "kuka,mita,hinta|A,tea,3|A,jam,1|B,tea,2|B,jam,5|C,tea,4",
        "item,who,wtp|tea,A,3|jam,A,1|tea,B,2|jam,C,5",
        "customer,product,wtp|Ann,tea,3|Ann,oil,1|Bob,jam,5",
        "product,wtp|tea,3|oil,1|tea,5",
        "hh,upc,amt|5012,771,3|5012,883,1|3381,771,2|3381,883,5|7720,771,4|7720,883,2",
        "user,age,sku,bid,probability|1,30,1,3,.5|1,30,2,1,.5|2,41,1,2,.5|2,41,2,5,.5",
    ],
)
def test_more_tables_of_pairs_ask(run, table):
    assert "--item-column" in advice(run(table, "--joint"), "--buyer-column")
    assert "in place of --independent" in advice(run(table, "--independent"), "--item-column")


@pytest.mark.parametrize(
    "heading", ["Segment size", "Gruppengr\u00f6\u00dfe", "Number of firms", "popSize", "koko"]
)
def test_sizes_ask_under_any_heading(run, heading):
    table = text(f"ryhma,{heading},basic,pro", SEGMENTS)
    options = "--joint " + advice(run(table, "--joint"), "--weight-column")
    assert run(table, options, "solve").json["revenue"] == "218/7"


@pytest.mark.parametrize(
    "table",
    [
        "ryhma,basic,pro,x|A,20,30,.5|B,45,110,.3|C,40,75,.2",
        "basic,pro,x|20,30,50%|45,110,30%|40,75,15%",
        "segment,basic,x,pro|A,20,500,30|B,45,120,110|C,40,80,75",
        "segment,x,basic,pro|A,5,$20,$30|B,12,$45,$110|C,8,$40,$75",
    ],
)
def test_the_cells_alone_can_show_masses(run, table):
    assert advice(run(table, "--joint"), "--weight-column") == "--weight-column x"


@pytest.mark.parametrize(
    ("header", "rows", "option"),
    [
        ("consumer_id,product_id,wtp", PAIRS, "--buyer-column"),
        ("segment,Segment size,basic,pro", SEGMENTS, "--weight-column"),
    ],
)
def test_workbooks_and_frames_ask_too(file, header, rows, option):
    names = header.split(",")
    frame = pd.DataFrame(rows, columns=names)
    for source in (file(workbook(data=[names, *rows]), "t.xlsx"), frame, frame.set_index(names[0])):
        with pytest.raises(InputError, match=option):
            bupp.load(source, joint=True)


@pytest.mark.parametrize(
    ("table", "names"),
    [
        ("name,laptop,mouse,cable|Ann,900,20,5|Bob,1400,15,8|Cy,350,30,6", "laptop,mouse,cable"),
        ("segment,regular,family size|A,8,14|B,10,19|C,6,12", "regular,family size"),
        ("segment,basic,pro|Pupils,20,30|Firms,45,110|Labs,40,75", "basic,pro"),
        ("gender,town,tea|M,Ayr,3|M,Ely,1|F,Ayr,2|F,Ely,5", "tea"),
        ("name,wave,tea|Ann,May,3|Ann,June,1|Bob,May,2|Bob,June,5", "tea"),
        (text("a,b,c,probability", [(*row, "1/6") for row in PAIRS]), "a,b,c"),
        ("id,tea,jam|1,1,2|2,2,1|3,3,1|4,1,4|5,7,8", "tea,jam"),
        ("tea|1|1|2|4|8|16", "tea"),
    ],
)
def test_tables_that_only_resemble_them_are_read(run, table, names):
    assert bupp.load(run(table, "--joint").json).names == tuple(names.split(","))


@pytest.mark.parametrize(
    "table",
    [
        "item,value,x|a,5,7|a,2,9",
        "item,value,x|a,5,.8|a,2,.3|a,7,.6",
        "item,value,x|a,2,1|a,5,2|a,6,3|b,1,1|b,3,2|b,8,3",
    ],
)
def test_a_third_column_that_is_unlike_masses_is_left_out(run, table):
    ran = run(table, "")
    assert "not read: 'x'; --weight-column" in ran.err
    assert all(set(item.weights) == {1} for item in bupp.load(ran.json))


def test_a_negative_value_is_0_and_its_buyer_stays(run):
    table = "person,tea,jam|Ann,3,-1.5|Bob,-0.75,5|Cy,4,2|Di,6,-2"
    refused = run(table, "--joint")
    assert "give --negative-as-zero" in refused.err and "--missing" not in refused.err
    ran = run(table, "--joint --negative-as-zero", "solve")
    assert ran.json["revenue"] == "7/2" and "negative values read as 0: lines 2,3,5" in ran.err
    assert "--missing=-99" in run("tea|3|-99", "--joint --negative-as-zero").err
    assert "-1 is negative" in run("item,value,count|t,2,3|t,4,-1", "--negative-as-zero").err


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("item,value\nt,-2\nt,4\n", {}),
        ("t\n-$2\n$4\n-9\n", {"independent": True, "missing": -9}),
        ("buyer,item,value\nA,t,-2\nB,t,4\n", {"joint": True}),
        ("2 1 2\n0 0 -2\n1 0 4\n", {"triples": True}),
        ({"items": [{"values": [-2, 4], "weights": [1, 1]}]}, {}),
        ({"types": [{"values": [v], "weight": 1} for v in (-2, 4)]}, {}),
    ],
)
def test_negative_values_in_every_layout(file, content, options):
    path = file(content, "input")
    with pytest.raises(InputError, match="negative"):
        bupp.load(path, **options)
    assert bupp.revenue(bupp.load(path, negative_as_zero=True, **options), [4]) == 2


@pytest.mark.parametrize(
    "table",
    [
        "price,share|6,0.7|12,0.55|24,0.4|48,0.15",
        "Anteil (%);Preis|15;48|70;6|55;12|40;24",
        ",prix,part,note|0,6,70%,|1,12,55%,sale|2,24,40%,|3,48,15%,",
    ],
)
def test_one_demand_curve(run, table):
    assert bupp.load(run(table, "--survival").json).items == (bupp.Distribution(CURVE),)
    assert F(run(table, "--survival", "solve").json["revenue"]) == 24 * F(2, 5)


def test_a_demand_curve_for_each_item():
    shares = {"tea": [0.7, 0.55, 0.4, 0.15], "jam": [1, None, 0.5, 0]}
    frame = pd.DataFrame({"price": [6, 12, 24, 48], **shares})
    expected = Instance({"tea": CURVE, "jam": {6: "1/2", 24: "1/2"}})
    assert bupp.load(frame, survival=True) == expected
    assert bupp.load(frame.set_index("price"), survival=True, independent=True) == expected
    assert bupp.load(frame, survival=True, columns=["tea"]) == Instance({"tea": CURVE})


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("6,.7|12,.55|24,.4", "add a header"),
        ("p,q|.2,.9|.5,.4", "--value-column"),
        ("tuote,price,share|t,1,.9|j,3,.4", "--item-column tuote --value-column price"),
        ("price,share|2,.9|,.4", "line 3: column 'price'"),
        ("price,tea,jam|2,.9,.1|3,.4,.2", "item 'jam': more would buy at 3"),
    ],
)
def test_doubtful_demand_curves(run, table, cause):
    ran = run(table, "--survival")
    assert ran.code == 2 and cause in ran.err


def test_an_empty_value_is_named_if_the_probabilities_need_it(run):
    ran = run("item,value,probability|t,1,1/2|t,,1/4|t,3,1/4", "")
    assert ran.code == 2 and "line 3: column 'value'" in ran.err and "sum" not in ran.err
    assert run("item,value,probability|t,1,1/2|t,,0|t,3,1/2", "").code == 0


def test_markup_in_a_name_is_pointed_out(run):
    ran = run("buyer,item,value|Ann,tea,3|<b>Ann</b>,jam,2", "--joint")
    assert "'Ann' and '<b>Ann</b>' count as different buyers" in ran.err
