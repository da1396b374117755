"""What happens when HiGHS or the system's locks report a failure."""

import sys
from fractions import Fraction as F
from types import SimpleNamespace

import highspy
import numpy as np
import pytest

import exact_bupp as bupp
from exact_bupp.optimum.lotteries import solving
from exact_bupp.runtime import locks
from exact_bupp.runtime.highs import LinearProgram


def square():
    """Maximise x + 2y on the unit square, under x + y <= 3/2."""
    program = LinearProgram(np.zeros(2), np.ones(2))
    program.set_costs(np.array([-1.0, -2.0]))
    program.add(-np.inf, 1.5, np.ones((1, 2)))
    return program


def test_a_program_with_a_refused_row_has_no_solution():
    program = square()
    assert not program.run(100) and program.optimal
    assert program.solution().point.tolist() == [0.5, 1]
    program.add(-np.inf, 1, np.array([[1e30, 1]]))  # too large an entry for HiGHS
    program.run(100)
    assert (program.optimal, program.solution(), program.tight()) == (False, None, [])


def test_an_option_that_highs_lacks_is_an_error():
    with pytest.raises(RuntimeError, match="refuses no_such_option"):
        square().set_options(no_such_option=1)


@pytest.mark.parametrize("call", ["crossover", "run", "addRows", "changeColsCost"])
def test_a_menu_is_proved_whichever_call_fails(monkeypatch, caplog, call):
    monkeypatch.setattr(solving, "LARGE", 0)
    monkeypatch.setattr(highspy.Highs, call, lambda *_: highspy.HighsStatus.kError)
    best = bupp.optimal_menu(bupp.Instance([{4: "1/2", 6: "1/5", 7: "3/10"}] * 2))
    assert (best.status, best.revenue) == ("optimal", F(114, 25))
    assert bupp.verify(bupp.certificate(best))
    assert "crossover failed" in caplog.text


def test_a_lock_on_windows_waits_as_long_as_it_takes(monkeypatch, tmp_path):
    tries = []

    def locking(descriptor, mode, length):
        tries.append(mode)
        if len(tries) <= 500:
            raise PermissionError

    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))
    monkeypatch.setattr(locks, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(locks, "time", SimpleNamespace(sleep=lambda _: None))
    with pytest.raises(BlockingIOError), locks.file_lock(tmp_path / "lock", wait=False):
        pass
    with locks.file_lock(tmp_path / "lock", wait=True):
        assert tries == [2] * 501
