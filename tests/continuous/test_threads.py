"""The precision of flint is shared by threads, and belongs to the caller."""

import sys
import threading
from contextlib import suppress

import flint
import pytest

import exact_bupp as bupp
from exact_bupp import continuous as c
from exact_bupp.arithmetic.precision import at_precision
from exact_bupp.arithmetic.real import ends
from exact_bupp.runtime.deadline import Deadline, Stopped

JOBS = [
    lambda: ends(bupp.welfare(bupp.load("Exp(1) x Exp(2)"))),
    lambda: ends(bupp.myerson_revenue(c.ContinuousInstance([c.normal(0, 3), c.exponential()]))),
    lambda: [ends(c.beta("1/2", k).ironed_intervals[0].level) for k in (2, 3)],
    lambda: [c.normal(0, k)._core for k in range(1, 9)],
    lambda: [bupp.claim(bupp.load("{1,2}"), f"log({k}) < pi").left for k in range(2, 30)],
    lambda: c.sampled_pricing(bupp.load("U[0,1]^2"), epsilon="0.3", max_samples=1).samples_needed,
]


@pytest.fixture
def callers_precision():
    before = flint.ctx.prec, flint.ctx.cap, sys.getswitchinterval()
    yield
    flint.ctx.prec, flint.ctx.cap = before[:2]
    sys.setswitchinterval(before[2])


def in_threads(jobs):
    found = {}
    threads = [
        threading.Thread(target=lambda k=k, job=job: found.update({k: job()}), daemon=True)
        for k, job in enumerate(jobs)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(60)
    return [found.get(k, "failed, or never ended") for k in range(len(jobs))]


def test_results_are_as_in_one_thread_at_any_precision(callers_precision):
    alone = [job() for job in JOBS]
    flint.ctx.prec, flint.ctx.cap = 7, 3
    sys.setswitchinterval(1e-5)
    assert in_threads(JOBS * 2) == alone * 2
    assert (flint.ctx.prec, flint.ctx.cap) == (7, 3)


def test_a_stop_ends_a_wait_and_gives_the_turn_back(callers_precision):
    flint.ctx.prec = 77
    holding, waited = threading.Event(), threading.Event()

    @at_precision(500)
    def endless():
        holding.set()
        while True:
            pass

    def holder():
        with suppress(Stopped), Deadline(stop=waited).interruptible():
            endless()
        return flint.ctx.prec

    def waiter():
        holding.wait()
        with suppress(Stopped), Deadline("0.1").interruptible():
            endless()
        seen = flint.ctx.prec
        waited.set()
        return seen

    assert in_threads([holder, waiter]) == [77, 500]
    assert in_threads([at_precision(99)(lambda: flint.ctx.prec)]) == [99]
