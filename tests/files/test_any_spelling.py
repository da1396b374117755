"""One instance in many spellings and layouts gives that instance or a message, never another."""

import csv
import io
import random
import warnings
from collections import Counter

import exact_bupp as bupp
from exact_bupp import InputError, Instance
from tests.files.test_as_people_save_them import workbook

NAMES = ["tea", "caf\u00e9", "cocoa 85%", "jam, plum", "Total Cola", "7 Up", "plan B"]
PEOPLE = ["Ann", "Max", "Zo\u00eb", "Li", "Omar", "Bea", "Kim", "Raj"]
CAUSES = (
    "may say how often each value occurs",
    "may be a total",
    "may number the people",
    "may each give the shares",
    "-99 is negative",
    "the comma may be part of one number",
)


def spelling(rng):
    """A way to write an amount in cents."""
    marks = str.maketrans(rng.choice([{}, {",": ".", ".": ","}, {",": " ", ".": ","}]))
    dress = rng.choice(["{}", "{}", "${}", "{} \u20ac", " {} "])
    form = rng.choice([".2f", ",.2f", ".10g"])
    return lambda cents: dress.format(format(cents / 100, form).translate(marks))


def wide(columns, spell, rng):
    people = list(zip(*columns.values(), strict=True))
    rows = [list(columns), *([*map(spell, person)] for person in people)]
    options = {"independent": True}
    if rng.random() < 0.3:
        code = rng.choice(["NA", "", "-99"])
        rows.insert(rng.randint(1, len(rows)), [code] * len(columns))
        options |= {"missing": code} if rng.random() < 0.7 else {}
    heading = rng.choice([None, "name", "id", "Respondent", "", "Panel member"])
    start = rng.choice([1, 101])
    labels = PEOPLE if heading == "name" else [str(start + k) for k in range(len(rows))]
    labels = [heading, *labels[: len(rows) - 1]]
    if rng.random() < 0.4:
        rows.append([spell(sum(cents)) for cents in columns.values()])
        labels.append(rng.choice(["Total", "SUM", "Gesamt", "", "All"]))
    if heading is not None:
        rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
    return rows, options


def long(columns, spell, rng):
    mass = rng.choice([None, "count", "freq", "N", "Probability", "share (%)", "votes", "buy"])
    rows = []
    for name, cents in columns.items():
        n = len(cents)
        for value, count in Counter(cents).items() if mass else ((c, 1) for c in cents):
            cell = {
                "Probability": f"{count}/{n}",
                "share (%)": f"{100 * count // n}{'%' * (n == 4)}",
                "buy": f"{100 * sum(c >= value for c in cents) // n}%",
            }.get(mass, str(count))
            rows.append([name, spell(value), *[cell] * bool(mass)])
    rows.insert(0, [*rng.choice([("item", "value"), (" Item", "VALUE")]), *[mass] * bool(mass)])
    if rng.random() < 0.3:
        rows = [[*row, "2" if k else "cost"] for k, row in enumerate(rows)]
    order = rng.sample(range(len(rows[0])), len(rows[0]))
    options = {"survival": True} if mass == "buy" and rng.random() < 0.7 else {}
    return [[row[k] for k in order] for row in rows], options


def saved(rows, rng):
    # One column shows no delimiter, so a comma in its heading must be quoted.
    delimiter = "," if rows[0] == ["jam, plum"] else rng.choice(",;\t|")
    if rng.random() < 0.2:
        rows.insert(rng.randint(1, len(rows)), [])
    if len(rows[0]) > 1 and rng.random() < 0.2:
        rows[:0] = [["Spring survey"], []]
    if rng.random() < 0.05:
        return workbook(data=rows)
    csv.writer(
        text := io.StringIO(),
        delimiter=delimiter,
        lineterminator=rng.choice(["\n", "\r\n"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(rows)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def test_every_spelling_gives_the_instance_or_names_the_cause(file):
    rounds, read = 500, 0
    for seed in range(rounds):
        rng = random.Random(seed)
        amounts, size = rng.sample([50, 125, 300, 499, 700, 1250, 120050], 4), rng.choice([4, 5])
        columns = {n: rng.choices(amounts, k=size) for n in rng.sample(NAMES, rng.randint(1, 3))}
        expected = Instance({n: [f"{c}/100" for c in cents] for n, cents in columns.items()})
        rows, options = rng.choice([wide, long])(columns, spelling(rng), rng)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", bupp.InputWarning)
            try:
                found = bupp.load(file(saved(rows, rng), "table"), **options)
            except InputError as error:
                assert any(cause in str(error) for cause in CAUSES), (seed, rows, error)
                continue
        assert (found, found.names) == (expected, expected.names), (seed, rows)
        read += 1
    assert read > rounds * 2 / 3
