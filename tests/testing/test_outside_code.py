"""Code that takes samples, works in fractions, skips cases, or has a fault of its own."""

import os
import select
import shlex
import signal
import subprocess
import sys
from fractions import Fraction as F
from itertools import product

import pytest

from exact_bupp import InputError
from exact_bupp.testing import Case, Program, Skip, assert_agrees, check, corpus, save_cases
from exact_bupp.testing.cases.corpus import generated
from exact_bupp.testing.crashes import last_words
from tests.testing.floats import Floats

COINS = Case([{1: "2/3", 2: "1/3"}, {1: "1/2", "5/2": "1/2"}], [1, "3/2"])


def python(code):
    return shlex.join([sys.executable, "-c", code])


def server(answer):
    return python(
        "import json, sys\nfrom fractions import Fraction as F\n"
        f"for case in map(json.loads, sys.stdin): print(json.dumps({answer}), flush=True)"
    )


def mean_payment(buyers, prices):
    offers = ([(v - p, p) for v, p in zip(row, prices, strict=True) if v >= p] for row in buyers)
    return sum(max(offer, default=(0, 0))[1] for offer in offers) / F(len(buyers))


@pytest.mark.parametrize(
    ("options", "line"),
    [
        (["--samples"], "'samples': [1.0, 1.0, 1.0, 2.5, 2.5, 2.5]}], 'prices': [1.0, 1.5]}"),
        (["--exact"], "[{'values': ['1', '2'], 'probabilities': ['2/3', '1/3']}, "),
        (["--samples", "buyers", "--exact"], "{'buyers': [['1', '1'], ['1', '5/2'], ['1', '1'], "),
    ],
)
def test_what_a_program_is_sent(cli, options, line):
    save_cases([COINS], "one.json")
    command = ["--command", server("{'skip': str(case)}"), "--replay", "one.json"]
    ran = cli("check", *options, "--quantity", "revenue", *command, "--json")
    (sent,) = ran.json["skip_reasons"]
    assert line in sent


def test_samples_from_python():
    def by_items(items, prices):
        if len(items[0]) ** len(items) > 300:
            raise Skip("too many")
        return mean_payment(list(product(*items)), prices)

    cases = [*corpus(), *generated(0, 30, 4)]
    report = assert_agrees(by_items, "revenue", samples=True, exact=True, replay=cases)
    assert report.left_out == 4  # the corpus's masses of 2^-33, twice, 10^-7 and 2^-18
    assert report.skip_reasons == {"too many": report.skipped} and report.skipped
    assert report.cases + report.skipped + report.left_out == len(corpus()) + 30
    assert "passed all" not in str(report) and f"{report.skipped}: too many" in str(report)
    assert_agrees(mean_payment, "revenue", samples="buyers", exact=True, cases=0)
    with pytest.raises(InputError, match="'items' or 'buyers'"):
        check(by_items, "revenue", samples="rows")


def test_exact_answers_get_no_tolerance_and_no_excuse():
    def off(buyers, prices):
        return str(mean_payment(buyers, prices) + F(1, 10**30))

    options = {"samples": "buyers", "exact": True, "replay": [COINS]}
    (failure,) = check(off, "revenue", **options).failures
    # A half pay 3/2: the tie at utility 1 goes to the dearer item. The others pay 1.
    assert (failure.expected, failure.got) == (F(5, 4), F(5, 4) + F(1, 10**30))
    assert "exact=True, samples='buyers'" in failure.test
    assert check(off, "revenue", tolerance="1e-20", **options)
    tenths = Case([{0.2: 1}, {0.3: 1}], [0.1, 0.2])
    assert not check(lambda *_: "0.15", "revenue", exact=True, replay=[tenths])
    assert not check(lambda *_: 10**400, "revenue", exact=True, replay=[tenths])
    assert not check(lambda _: [10**400, None], "optimal_pricing", exact=True, replay=[tenths])


def test_a_program_in_fractions_on_samples(cli):
    best = "max(s, key=lambda p: F(p) * (len(s) - s.index(p)))"
    answer = f"{{'result': [{best} for s in (item['samples'] for item in case['items'])]}}"
    options = ["--samples", "--exact", "--cases", 20, "--command", server(answer)]
    ran = cli("check", "--quantity", "monopoly_prices", *options)
    assert ran.code == 0 and "left out, for needing over 5,000 samples: " in ran.out


def test_skipping_everything_is_no_pass(cli):
    ran = cli("check", "--quantity", "revenue", "--command", server("{'skip': True}"), "--cases", 1)
    assert ran.code == 3 and f"NOT CHECKED: no answer to any of {len(corpus()) + 1}" in ran.out

    def never(items):
        raise Skip
        yield

    with pytest.raises(AssertionError, match="NOT CHECKED"):
        assert_agrees(never, "virtual_values", cases=0)


def like(fault, quantity, unless):
    """Follows a convention, but for the cases where it has another fault or none."""
    usual, careful = Floats(fault)(quantity), Floats()(quantity)
    return lambda items, *prices: (careful if unless(items) else usual)(items, *prices)


def test_a_convention_must_predict_fresh_cases():
    dear_last = Case([{2: 1}, {3: 1}], [1, 2])  # the first item is also the cheapest
    for fault in ("first", "cheapest"):
        report = check(Floats(fault)("revenue"), "revenue", replay=[dear_last])
        assert report.failures[0].convention == f"ties go to the {fault} item"
        assert report.cases == 1 and report.predicted >= 25
    for other in (lambda *_: 1.0, like("first", "revenue", lambda items: len(items) > 2)):
        (failure,) = check(other, "revenue", replay=[dear_last]).failures
        assert (failure.kind, failure.convention) == ("wrong-value", None)

    def narrow(items, prices):
        if len(items) != 2 or prices != [1, 2]:
            raise Skip
        return 1.0

    assert check(narrow, "revenue", replay=[dear_last]).failures[0].convention is None


def test_a_convention_must_fit_the_right_answers_too():
    sometimes = like("no gap", "virtual_values", lambda items: len(items) == 2)
    report = check(sometimes, "virtual_values", cases=20)
    assert {failure.kind for failure in report.failures} == {"wrong-value"}


def test_a_crash_takes_a_few_lines():
    def deep(items):
        yield 1 / 0

    report = check(deep, "virtual_values", cases=0)
    (failure,) = report.failures
    line = deep.__code__.co_firstlineno + 1
    assert failure.message.endswith(f"by zero\nat test_outside_code.py, line {line}, in deep")
    code = "def f(n): return f(n - 1) if n else {}['tea']\ninput(); f(50)"
    report = check(Program(python(code)), "revenue", cases=0)
    message = report.failures[0].message
    assert "KeyError: 'tea'" in message and "line 1, in f" in message and message.count("\n") < 3
    assert (report.cases, report.failed, report.unsent) == (1, 1, len(corpus()) - 1)
    above = b"warming up\nException in thread main: no tea\n" + b"\tat Shop.pour\n" * 200
    assert last_words(above) == "Exception in thread main: no tea\nat Shop.pour"


@pytest.mark.skipif(os.name != "posix", reason="needs sh")
def test_a_program_that_dies_before_its_child_has_crashed():
    (failure,) = check(Program("sh -c 'sleep 60 & exit 7'", timeout=1), "revenue").failures
    assert failure.kind == "crash" and "exit code is 7" in failure.message


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
@pytest.mark.parametrize("ending", ["timeout", "SIGINT", "SIGTERM", "SIGKILL"])
def test_no_process_is_left_behind(tmp_path, ending):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    stubborn = python(
        "import os, time\ninput(); pipe = open('pipe', 'wb', 0)\n"
        "if not os.fork(): os.setsid(); pipe.write(b'!')\ntime.sleep(60)"
    )
    words = ["check", "--quantity", "revenue", "--command", stubborn]
    words += ["--timeout", "2" if ending == "timeout" else "50"]
    with subprocess.Popen([sys.executable, "-m", "exact_bupp", *words], cwd=tmp_path) as process:
        assert select.select([reader], [], [], 40)[0] and os.read(reader, 1) == b"!"
        if ending != "timeout":
            process.send_signal(getattr(signal, ending))
    assert process.returncode == {"timeout": 1, "SIGKILL": -9}.get(ending, 3)
    assert select.select([reader], [], [], 20)[0] and os.read(reader, 1) == b""  # no writer left
    os.close(reader)


def test_the_plugin_loads_without_the_types_of_pytest_7():
    code = "import pytest; del pytest.Parser, pytest.Config; import exact_bupp.pytest_plugin"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
