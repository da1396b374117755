"""Stops in any phase, heuristics that end, and results that travel between processes."""

import pickle
import threading
from itertools import count

import pytest

import exact_bupp as bupp
from exact_bupp.optimum import run
from exact_bupp.runtime.deadline import Deadline, Stopped
from tests import brute


def endless(*_):
    for _ in count():
        try:  # noqa: SIM105
            sum(range(100))
        except Exception:
            pass


def test_a_block_that_never_checks_is_interrupted_and_nothing_after_it():
    stop = threading.Event()
    threading.Timer(0.05, stop.set).start()
    for deadline in (Deadline(0.05), Deadline(None, stop), Deadline(None, Deadline(0.05))):
        with pytest.raises(Stopped), deadline.interruptible(0.05):
            endless()
    assert not threading.Event().wait(0.2)


@pytest.mark.parametrize("slow", ["virtual_pricing", "myerson_revenue"])
def test_a_stop_before_the_first_pricing_or_bound_is_still_certified(slow, monkeypatch):
    monkeypatch.setattr(run, slow, endless)
    instance = bupp.load("price-outside-the-support")
    found = bupp.optimal_pricing(instance, time_limit=0, proof=True)
    assert (found.status, found.upper_bound) == ("stopped", 5)  # the greatest value
    assert found.revenue == bupp.revenue(instance, found.prices)
    assert bupp.verify(bupp.certificate(found))


@pytest.mark.parametrize("kernel", [None, True, False])
@pytest.mark.parametrize("scale", [10**9, 10**14])
def test_tiny_gains_do_not_keep_the_proof_waiting(kernel, scale):
    below = [(35 * scale // 1000, 412 * scale // 1000, 10), (5, 2, 6), (2, 6, 2), (2, 2, 0)]
    types = [([scale - gap for gap in gaps] + [0] * 4, 1) for gaps in below]
    best = bupp.optimal_pricing(bupp.JointInstance(types), kernel=kernel, proof=True)
    assert (best.status, best.revenue) == ("optimal", scale - 9)
    assert bupp.verify(bupp.certificate(best))


def test_results_are_pickled_with_their_proofs(tmp_path):
    instance, stop = brute.hard(3, 4), threading.Event()
    results = [
        bupp.optimal_pricing(instance, proof=True),
        bupp.optimal_pricing(brute.hard(5, 9), proof=True, gap=0.05),
        bupp.optimal_pricing(instance, proof=True, checkpoint=bupp.Checkpoint(tmp_path / "s")),
        bupp.optimal_menu(instance),
        bupp.claim(instance, "optimal <= lottery", proof=True, stop=stop),
        bupp.search(refute="myerson <= optimal", items=2, support=2, stop=stop),
    ]
    for result in results:
        copy = pickle.loads(pickle.dumps(result))
        assert copy == result and bupp.certificate(copy) == bupp.certificate(result)
        assert bupp.verify(bupp.certificate(copy))
