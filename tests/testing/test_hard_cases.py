"""Extreme and large cases: the faults that only they show, and right programs that are slow."""

import shlex
import sys
import threading
from fractions import Fraction as F
from functools import reduce

import numpy as np
import pytest

from benchmarks.mutation import arrays, caught, cdfs, outcomes, plain
from exact_bupp.testing import Case, Program, check
from exact_bupp.testing.crashes import Breakdown
from exact_bupp.testing.program import split
from exact_bupp.testing.timeout import within

JACKPOT = Case([{1: 1 - F(1, 2**40), 2**40: F(1, 2**40)}], [2**40])


def first_items(n):
    return lambda items, prices: cdfs.revenue(items[:n], prices[:n])


def buys_within(absolute, relative):
    def revenue(items, prices):
        moved = [
            ([p if 0 < p - v <= absolute + relative * p else v for v in values], masses)
            for (values, masses), p in zip(items, prices, strict=True)
        ]
        return cdfs.revenue(moved, prices)

    return revenue


def merges_at_most(most):
    def ironed(items):
        for (_, masses), slopes in zip(items, plain.virtual_values(items), strict=True):
            pools = []
            for slope, mass in zip(slopes, masses, strict=True):
                pools.append((slope * mass, mass, 1))
                for _ in range(most):
                    if len(pools) < 2 or pools[-2][0] / pools[-2][1] <= pools[-1][0] / pools[-1][1]:
                        break
                    pools[-2:] = [tuple(map(sum, zip(*pools[-2:], strict=True)))]
            yield [area / mass for area, mass, count in pools for _ in range(count)]

    return ironed


def masses_from(least):
    def myerson(items):
        atoms = ([(v, f) for v, f in zip(*item, strict=True) if f >= least] for item in items)
        return cdfs.myerson_revenue([tuple(zip(*kept, strict=True)) for kept in atoms])

    return myerson


@pytest.mark.parametrize(
    ("quantity", "faulty"),
    [
        ("revenue", first_items(100)),
        ("revenue", buys_within(1e-6, 0)),
        ("revenue", buys_within(1e-15, 0)),
        ("revenue", buys_within(0, 1e-10)),
        ("ironed_virtual_values", merges_at_most(2)),
        ("ironed_virtual_values", merges_at_most(100)),
        ("myerson_revenue", masses_from(1e-12)),
        ("myerson_revenue", masses_from(1e-15)),
    ],
)
def test_a_fault_that_ordinary_cases_miss_is_caught(quantity, faulty):
    assert caught(faulty, quantity)


def test_a_large_failure_is_shrunk_and_replayed():
    (failure,) = check(first_items(4), "revenue", cases=0).failures
    assert len(failure.case.instance) == 5
    assert not check(first_items(4), "revenue", replay=[failure.case])
    assert check(cdfs.revenue, "revenue", replay=[failure.case])


def test_the_answers_on_a_near_tie_and_a_cascade():
    tie = Case([[1]], [1 + F(1, 2**40)])
    assert check(buys_within(1e-6, 0), "revenue", replay=[tie]).failures[0].expected == 0
    # The prices 6 and 36 both earn 6, so the five lower values are ironed to 0.
    cascade = Case([[6, 7, 8, 9, 10, 36]])
    (failure,) = check(merges_at_most(2), "ironed_virtual_values", replay=[cascade]).failures
    assert list(failure.expected[0]) == [0, 0, 0, 0, 0, 36]


def test_the_tolerance_is_what_cancellation_costs():
    assert check(lambda *_: 1.0, "revenue", replay=[JACKPOT])
    assert not check(lambda *_: 1 + 1e-8, "revenue", replay=[JACKPOT])
    assert check(lambda *_: 1 + 1e-8, "revenue", replay=[JACKPOT], tolerance=1e-7)
    decimal = Case([{1: 1 - F(1, 10**12), 10**12: F(1, 10**12)}], [10**12])
    cancelled = 1e12 * (1 - (1 - 1e-12))
    assert abs(cancelled - 1) > 1e-5 and check(lambda *_: cancelled, "revenue", replay=[decimal])
    assert not check(lambda *_: 1.01, "revenue", replay=[decimal])


def test_a_passing_report_says_what_was_covered():
    report = check(cdfs.revenue, "revenue", replay=[JACKPOT, Case([[0, 3, 4], [F(1, 4)]])])
    assert report.covered == {
        "items": 2,
        "values": 3,
        "profiles": 3,
        "least_probability": F(1, 2**40),
        "least_value": F(1, 4),
        "greatest_value": 2**40,
    }
    assert "covered: items up to 2, values per item up to 3" in str(report)


def test_an_array_with_an_axis_for_each_item_passes():
    def myerson(items):
        slopes = np.meshgrid(*arrays.ironed_virtual_values(items), sparse=True)
        masses = np.meshgrid(*(f for _, f in items), sparse=True)
        if np.prod([len(f) for _, f in items], dtype=float) > 10**4:
            raise MemoryError
        return (reduce(np.maximum, slopes, 0) * reduce(np.multiply, masses)).sum()

    report = check(myerson, "myerson_revenue", cases=0)
    assert report.passed and "passed all" not in str(report)
    assert "not covered: 14 copies of an item, or more: MemoryError" in str(report)
    assert any("all but two sure" in what and "dimension" in what for what in report.not_covered)


def test_another_crash_on_a_large_case_fails():
    def buffered(items):
        return [([0.0] * 8)[len(items) - 1]] and cdfs.monopoly_prices(items)

    (failure,) = check(buffered, "monopoly_prices", cases=0).failures
    assert (failure.kind, len(failure.case.instance)) == ("crash", 9)


def test_a_program_that_is_slow_on_a_large_case_is_started_again():
    code = (
        "import json, sys, time\n"
        "for case in map(json.loads, sys.stdin):\n"
        "    items = [(item['values'], item['probabilities']) for item in case['items']]\n"
        "    if len(items) > 40 and len(items[1][0]) == 1: time.sleep(99)\n"
        "    best = [max(v, key=lambda p: p * sum(f[v.index(p):])) for v, f in items]\n"
        "    print(json.dumps({'result': best}), flush=True)"
    )
    report = check(Program([sys.executable, "-c", code]), "monopoly_prices", cases=0)
    assert report.passed and report.covered["items"] > 47
    assert "47 items, all but two sure, or more: no answer in time" in report.not_covered


def test_a_function_is_stopped_in_any_thread():
    def endless():
        while True:
            pass

    def run():
        with pytest.raises(Breakdown) as stopped:
            within(0.05, endless)
        seen.extend([stopped.value.kind, within(60, lambda: 7)])

    seen = []
    (thread := threading.Thread(target=run, daemon=True)).start()
    thread.join(60)
    assert seen == ["timeout", 7]


def test_a_windows_path_keeps_its_backslashes_and_loses_its_quotes():
    command = r'"C:\Program Files\python.exe" "C:\My Code\mine.py" --in="D:\a b\" O' + "'Neil#1"
    words = [r"C:\Program Files\python.exe", r"C:\My Code\mine.py", "--in=D:\\a b\\", "O'Neil#1"]
    assert split(command, windows=True) == words
    assert split(shlex.join(words), windows=False) == words


def test_a_sample_of_the_mutants():
    found = list(outcomes(cdfs, "myerson_revenue", 5, seed=0))
    assert sum(differs for _, differs, _ in found) >= 5
    assert [name for name, differs, failed in found if differs and not failed] == []
