"""Two signs leave a row or column out or raise a question; one that chance explains is a note."""

import shlex

import pytest

import exact_bupp as bupp
from exact_bupp import Instance

TEA, JAM = [3, 5, 2, 8, 5, 4], [4, 1, 6, 2, 7, 4]
BOTH = Instance({"tea": TEA, "jam": JAM})
NAMES = ["Ann", "Bob", "Cy", "Di", "Ed", "Flo"]


def table(columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def survey(**before):
    return table({**before, "tea": TEA, "jam": JAM})


@pytest.fixture
def show(cli):
    return lambda text, options="": cli("show", "-", "--json", *shlex.split(options), stdin=text)


@pytest.mark.parametrize(
    ("columns", "note"),
    [
        ({"tea": [1, 2, 3], "jam": [2, 4, 6]}, "--skip-lines 4"),
        ({"name": NAMES[:4], "tea": [3, 5, 2, 10], "jam": [4, 1, 6, 11]}, "--skip-lines 5"),
        ({"a": [1, 0, 0, 1], "b": [0, 1, 0, 1], "c": [0, 0, 1, 1]}, "--skip-lines 5"),
        ({"name": ["Ann", "Bob", "Max"], "tea": [3, 5, 5]}, "--skip-lines 4"),
        ({"tea": TEA, "jam": [5, 6, 7, 8, 9, 10]}, "--columns tea"),
        ({"tea": [1, 2, 4, 7, 8, 11, 13, 17, 21, 22, 30, 33], "jam": JAM * 2}, "--columns jam"),
        ({"car": [21999, 25499, 18750], "bike": [300, 450, 299]}, "--columns bike"),
        ({"tea": TEA, "jam": JAM, "bundle": [7, 6, 8, 10, 12, 8]}, "--columns tea,jam"),
        ({"tea": [2, 6, 3, 5, 4], "jam": [1, 5, 4, 2, 3]}, None),
        ({"day": [2, 3, 2], "month": [20, 31, 25], "year": [200, 250, 190]}, None),
        ({"Value": TEA, "Total": JAM, "Max": [2, 2, 9, 1, 3, 3]}, None),
        ({"name": ["Ann", "", "Bob", "Cy", "Di", "Ed"], "tea": [3, 4, 4, 5, 2, 6]}, None),
    ],
)
def test_values_that_only_look_suspicious_are_read(show, columns, note):
    ran = show(table(columns), "--independent")
    assert bupp.load(ran.json) == Instance({k: v for k, v in columns.items() if k != "name"})
    assert note in ran.err if note else "give --" not in ran.err


@pytest.mark.parametrize("other", [[7, 2, 9, 2, 7, 9], [0, 1, 1, 0, 1, 1], [1.5, 2, 7.1, 3, 4, 2]])
def test_unsorted_observations_may_have_another_column(show, other):
    ran = show(table({"item": "aaabbb", "value": [3, 5, 2, 4, 1, 6], "q7": other}))
    assert bupp.load(ran.json) == Instance({"a": [3, 5, 2], "b": [4, 1, 6]})
    assert "not read: 'q7'; --weight-column" in ran.err


@pytest.mark.parametrize(
    "text",
    [
        "# saved in March, by Ann\n# n = 6\n" + survey(),
        survey(hhid=[5012, 3381, 7720, 1093, 6645, 2208]),
        survey().replace(",", ";").replace("8", "8.\u2013").replace("7", "7,-"),
        "area,tea,jam\nN,3,4\nN,5,1\nN,2,6\nN Total,10,11\nS,8,2\nS,5,7\nS,4,4\nS Total,17,13\n"
        "Grand Total,27,24\n",
        survey(name=NAMES).replace("Flo", "Max") + "Total,27,24\n",
    ],
)
def test_what_is_surely_no_data_is_left_out(show, text):
    assert bupp.load(show(text, "--independent").json) == BOTH


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        (survey(Age=[34, 27, 45, 51, 22, 38]), "--columns tea,jam"),
        (survey(year=[2019, 2019, 2020, 2021, 2021, 2022]), "--columns tea,jam"),
        (survey(Progress=[100] * 6, Duration=[63, 122, 95, 340, 88, 71]), "--columns tea,jam"),
        (survey(key=[1709280000 + 977 * k * k for k in range(6)]), "--columns tea,jam"),
        (survey(All=[7, 6, 8, 10, 12, 8]), "--columns tea,jam"),
        (survey(pweight=[0.5] * 6), "--weight-column pweight"),
        (survey(name=NAMES) + "Osszesen,27,24\n", "--skip-lines 8"),
        (survey(name=NAMES) + "Median,4.5,4\n", "--skip-lines 8"),
        (survey() + "27,24\n4.5,4\n", "--skip-lines 8,9"),
        (survey(name=NAMES) + "Sum,27,24\nMax,8,7\nN,6,6\n", "--skip-lines 8-10"),
        (
            survey(name=NAMES) + "count,6,6\nmean,4.5,4\nmin,2,1\n25%,3.25,2.5\n",
            "--skip-lines 8-11",
        ),
        ("tea,jam\n3,4\n5,1\n2,6\n10,11\n8,2\n5,7\n4,4\n17,13\n27,24\n", "--skip-lines 5,9,10"),
    ],
)
def test_the_first_advice_leads_to_the_survey(show, text, advice):
    refused = show(text, "--independent")
    assert refused.code == 2 and f" {advice}" in refused.err
    assert bupp.load(show(text, f"--independent {advice}").json) == BOTH


@pytest.mark.parametrize(
    ("text", "options", "code", "said"),
    [
        ("price,tea,jam\n1,.9,.8\n2,.6,.5\n4,.2,.1\n", "--independent", 2, "item,value,count"),
        ("item,Ann,Bob\ntea,3,5\njam,4,1\n", "--independent", 2, "transpose"),
        ("item,value,lkm\na,1,7\na,2,9\na,4,2\n", "", 2, "--weight-column lkm"),
        ("item,value,cdf\na,1,.2\na,2,.7\na,3,1\n", "--weight-column cdf", 0, "cumulative"),
    ],
)
def test_another_layout_is_named(show, text, options, code, said):
    ran = show(text, options)
    assert ran.code == code and said in ran.err
