import datetime
import gzip
import io
import json
import warnings
from fractions import Fraction as F

import numpy as np
import pytest

import exact_bupp as bupp
from exact_bupp import Distribution, InputError, InputWarning, Instance

MARKET = Instance({"caf\u00e9": {1: "1/4", 2.5: "3/4"}, "jam": {3: "1/2", 1200.5: "1/2"}})
CLEAN = "item,value,probability\ncaf\u00e9,1,0.25\ncaf\u00e9,2.5,0.75\njam,3,0.5\njam,1200.5,0.5\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
JSON = json.dumps(
    {
        "items": [
            {"name": "caf\u00e9", "values": [1, 2.5], "probabilities": [0.25, 0.75]},
            {"name": "jam", "values": [3, 1200.5], "probabilities": [0.5, 0.5]},
        ]
    },
    ensure_ascii=False,
    indent=1,
)

TABLES = {
    "semicolons with decimal commas": SEMICOLONS,
    "semicolons with decimal points": CLEAN.replace(",", ";"),
    "a sep line": "sep=;\n" + SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "tabs with decimal commas": SEMICOLONS.replace(";", "\t"),
    "headers in another case, with spaces": CLEAN.replace("item,value,", " ITEM , Value ($) ,"),
    "a title": "Survey, spring\n\nsecond line\n" + CLEAN,
    "a padded title": "Survey;;\n;;\n" + SEMICOLONS,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "extra columns": "".join(
        f"id{k or ''},{line},x,\n".replace("id,", "id,")
        for k, line in enumerate(CLEAN.splitlines())
    ),
    "percentages": CLEAN.replace("0.25", "25%").replace("0.75", "75 %").replace("0.5\n", "50.0%\n"),
    "percent in the header": CLEAN.replace("probability", "Probability (%)")
    .replace(",0.25", ",25")
    .replace(",0.75", ",75")
    .replace(",0.5", ",50"),
    "currency and thousands": CLEAN.replace("1200.5", '"$1,200.50"').replace(",3,", ",$3,"),
    "continental currency": SEMICOLONS.replace("1200,5", "1.200,50 \u20ac"),
    "thousands by spaces": SEMICOLONS.replace("1200,5", "1\u202f200,5"),
    "thousands by apostrophes": CLEAN.replace("1200.5", "CHF 1\u2019200.5"),
    "accents stored apart": CLEAN.replace("\u00e9", "e\u0301", 1),
    "two files joined": CLEAN.replace("jam,3", "item,value,probability\njam,3"),
}


@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_table_dialects(file, text):
    assert bupp.load(file(text, "t.csv")) == MARKET


@pytest.mark.parametrize(("text", "name"), [(CLEAN, "t.csv"), (JSON, "t.json")])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_encodings_and_line_ends(file, text, name, ending, encoding):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert bupp.load(file(text.replace("\n", ending).encode(encoding), name)) == MARKET
    assert ["--encoding" in str(w.message) for w in caught] == [True] * (encoding == "cp1252")


def test_another_code_page_and_gzip(file):
    path = file(gzip.compress("item,value\n\u0447\u0430\u0439,1\n".encode("cp1251")), "t.csv.gz")
    assert bupp.load(path, encoding="cp1251").names == ("\u0447\u0430\u0439",)


def test_json_as_people_write_it(file):
    text = (
        JSON.replace("0.25", '"25%"')
        .replace("1200.5", '"$1,200.50"')
        .replace('"values"', '" Values"')
    )
    with pytest.warns(InputWarning, match="remarks"):
        assert bupp.load(file(text.replace('"name"', '"remarks": "new", "name"'))) == MARKET


@pytest.mark.parametrize(
    ("text", "option", "settings", "values"),
    [
        ('item,value\na,"1,000"\n', "--decimal", {"decimal": "point"}, (1000,)),
        ("item;value\na;1,000\n", "--decimal", {"decimal": "comma"}, (1,)),
        ("item;value\na;1.000\n", "--decimal", {"decimal": "comma"}, (1000,)),
        ("item,value\na,02-Jan\n", "--dates", {"dates": "month/day"}, (F(1, 2),)),
        ("item,value\na,2024-04-03\n", "--dates", {"dates": "day/month"}, (F(3, 4),)),
        ("item,value\na,1/8/2025\n", "--dates", {"dates": "day/month"}, (F(1, 8),)),
        ("item,bid,price\na,1,2\n", "--value-column", {"value_column": "bid"}, (1,)),
        ("a,b\n1,2\n", "--independent or --joint", {"independent": True}, (1,)),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(file, text, option, settings, values):
    with pytest.raises(InputError, match=option):
        bupp.load(file(text, "t.csv"))
    assert bupp.load(file(text, "t.csv"), **settings).items[0].values == values


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,000", "2.5"], (F(5, 2), 1000)),
        (["1,000", "2,5"], (1, F(5, 2))),
        (["1,000", "1,000,000"], (1000, 10**6)),
        (["1.234", "7"], (F(617, 500), 7)),
        (["1,5", "2.5"], "decimal comma, but"),
        (["$1", "\u20ac2"], "another currency"),
        (["1,2,3"], "not a number"),
        (["1 1/2"], "not a number"),
        (["2\u00b2"], "not a number"),
        (["-$3"], "negative"),
    ],
)
def test_one_cell_can_settle_its_column(file, cells, expected):
    path = file("item,value\n" + "".join(f'a,"{cell}"\n' for cell in cells), "t.csv")
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            bupp.load(path)
    else:
        assert bupp.load(path).items[0].values == expected


def test_missing_observations_are_counted(cli):
    ran = cli("show", "-", "--json", stdin="item,value\na,1\na,\na,NA\na,n/a\na,2\nTotal,3\n")
    assert "3 missing observations" in ran.err and "total" in ran.err
    assert bupp.load(ran.json) == Instance({"a": [1, 2]})
    assert "'b': no value" in cli("show", "-", stdin="item,value\na,1\nb,\n").err


@pytest.mark.parametrize("label", ["id", "Respondent ID", "", "customerId", "Unnamed: 0"])
def test_a_column_for_each_item(cli, label):
    text = f"Survey\n{label},tea,jam,town\n7,1,2,Ayr\n9,3,,Ely\n12,3,4,Ayr\n"
    independent, joint = (
        cli("show", "-", flag, "--json", stdin=text) for flag in ("--independent", "--joint")
    )
    assert bupp.load(independent.json) == Instance({"tea": [1, 3, 3], "jam": [2, 4]})
    assert bupp.load(joint.json) == bupp.JointInstance([([1, 2], 1), ([3, 4], 1)], ["tea", "jam"])
    assert "1 missing observation" in independent.err and "1 incomplete row" in joint.err


def test_a_column_that_only_counts_is_not_taken_for_an_item(cli):
    text = "k,tea\n1,5\n2,5\n3,6\n4,7\n"
    assert "--columns" in cli("show", "-", "--independent", stdin=text).err
    assert cli("solve", "-", "--independent", "--columns", "tea", "--json", stdin=text).json[
        "prices"
    ] == ["5"]


def workbook(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_workbooks(file):
    rows = [
        ["Title"],
        [],
        ["Item", "Value", "Probability"],
        ["a", 0.1 + 0.2, 1 / 3],
        ["a", 7, 2 / 3],
    ]
    expected = Instance({"a": {"0.3": "1/3", 7: "2/3"}})
    assert bupp.load(file(workbook(notes=[["hello"]], data=rows), "t.xlsx")) == expected
    with pytest.raises(InputError, match="--sheet from 'one', 'two'"):
        bupp.load(file(workbook(one=rows, two=rows), "t.xlsx"))
    assert bupp.load(file(workbook(one=rows[:3], two=rows), "t.xlsx"), sheet="two") == expected
    dated = file(
        workbook(data=[rows[2], ["a", 1, datetime.date(2025, 1, 2)], ["a", 2, 0.5]]), "t.xlsx"
    )
    with pytest.raises(InputError, match="line 2: column 'Probability': .* is a date"):
        bupp.load(dated)
    assert bupp.load(dated, dates="month/day") == Instance({"a": [1, 2]})


def test_objects_from_other_libraries():
    pd, stats = pytest.importorskip("pandas"), pytest.importorskip("scipy.stats")
    expected, samples = Distribution({0.1: "1/4", 2: "3/4"}), [2, 0.1, 2, 2]
    for given in (
        samples,
        np.array(samples, np.float32),
        np.array([[0.1, 0.25], [2, 0.75]]),
        zip([0.1, 2], [0.25, 0.75], strict=True),
        pd.Series(samples, dtype="float32"),
        pd.Series(samples).value_counts(),
        pd.Series(samples).value_counts(normalize=True),
        stats.rv_discrete(values=([0.1, 2], [0.25, 0.75])),
    ):
        assert Distribution(given) == expected
    assert Distribution(stats.binom(2, 1 / 3)) == Distribution({0: "4/9", 1: "4/9", 2: "1/9"})
    with pytest.warns(InputWarning, match="2 missing"):
        assert Distribution(pd.Series([*samples, None, pd.NA], dtype="Float64")) == expected
    with pytest.raises(InputError, match="observations or probabilities"):
        Distribution(pd.Series({1: 3, 2: 5}))
    frame = pd.DataFrame({"tea": samples})
    assert bupp.load(frame, independent=True) == Instance({"tea": expected})


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (lambda: gzip.compress(b" " * 10**7, 1) * 11, "limit of 100 MB"),
        (lambda: "item,value\n" + "a,1\n" * 5_000_001, "limit of 5,000,000 rows"),
        (lambda: "item,value\n" + "," * 3_000_000, "limit of 2,000,000 characters"),
        (lambda: '{"items": [' + "[]," * 2_000_000, "limit of 5,000,000 numbers"),
        (
            lambda: {"items": [{"values": ["9" * 200_001], "weights": [1]}]},
            "limit of 200,000 digits",
        ),
        (
            lambda: {
                "items": [{"values": [f"{k}e9999" for k in range(20000)], "weights": [1] * 20000}]
            },
            "limit of 256 MB",
        ),
        (
            lambda: {
                "items": [{"values": list(range(999)), "weights": [1] * 999, "copies": 10**5}]
            },
            "20,000,000 values",
        ),
        (
            lambda: {"items": [{"values": [1, 2], "weights": [1, "1e9999"], "copies": 999}]},
            "10,000,000 bits",
        ),
    ],
)
def test_past_a_limit_the_refusal_names_it(file, content, limit):
    with pytest.raises(InputError, match=limit):
        bupp.load(file(content(), "input"))


def test_certificates_and_checkpoints_have_limits_too(cli, file):
    path = file(gzip.compress(b" " * 10**7, 1) * 11)
    assert "limit of 100 MB" in cli("verify", path).err
    assert "limit of 100 MB" in cli("solve", "ironed-interval", "--checkpoint", path).err


def test_an_items_column_may_also_weigh_the_rows(tmp_path):
    (tmp_path / "wide.csv").write_text("a,b\n1,2\n3,4\n")
    read = bupp.load(tmp_path / "wide.csv", independent=True, columns=["a", "b"], weight_column="b")
    assert read == bupp.Instance([{1: "1/3", 3: "2/3"}, {2: "1/3", 4: "2/3"}], ["a", "b"])
