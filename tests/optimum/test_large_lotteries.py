"""The steps that large programs take, on instances small enough to check another way."""

import random
import subprocess
import sys
from fractions import Fraction as F

import numpy as np
import pytest
from scipy.optimize import linprog

import exact_bupp as bupp
from exact_bupp import Distribution, Instance
from exact_bupp.optimum.lotteries import interior, shortening, solving
from exact_bupp.optimum.lotteries.program import MenuProgram
from exact_bupp.runtime.deadline import Stopped
from tests import brute


def scattered(seed, items, support):
    rng = random.Random(seed)
    return Instance(
        Distribution(
            [(v, rng.randint(1, 99)) for v in rng.sample(range(2000, 5000), support)],
            normalize=True,
        )
        for _ in range(items)
    )


def with_every_constraint(instance):
    """The optimum in floats, from the textbook program in allocations and payments."""
    values, masses = (
        np.array(column, float) for column in zip(*brute.profiles(instance), strict=True)
    )
    count, n = values.shape
    rows, limits = [], []
    for a in range(count):
        for b in range(count):
            row = np.zeros((count, n + 1))
            row[b] = [*values[a], -1]
            row[a] = [*-values[a], 1]  # if a == b, buying is no worse than leaving
            rows.append(row.ravel())
        row = np.zeros((count, n + 1))
        row[a, :n] = 1
        rows.append(row.ravel())
        limits += [0] * count + [1]
    return -linprog(np.column_stack([0 * values, -masses]).ravel(), rows, limits).fun


def proved(instance):
    best = bupp.optimal_menu(instance)
    assert best.status == "optimal" and bupp.verify(bupp.certificate(best), instance)
    return best


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(solving, "LARGE", 0)
    monkeypatch.setattr(shortening, "_SHORT", 0)


@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_is_that_of_the_whole_program(seed, large):
    instance = scattered(seed, *[(2, 7), (3, 4)][seed % 2])
    assert float(proved(instance).revenue) == pytest.approx(with_every_constraint(instance))


@pytest.mark.parametrize("seed", range(20))
def test_ties_copies_and_tiny_masses(seed, large):
    proved([brute.joint(seed), brute.instance(seed), brute.steep(seed, 3)][seed % 3])


def test_a_proof_is_found_though_the_interior_point_method_fails(large, monkeypatch):
    def singular(*_, **__):
        raise RuntimeError("Factor is exactly singular")

    monkeypatch.setattr(interior, "splu", singular)
    assert proved(bupp.load("lottery-beats-pricing-3-items")).revenue == F(3403, 500)


def test_the_proof_is_shorter_than_a_vertex(large, monkeypatch):
    def bits():
        return sum(amount.denominator.bit_length() for *_, amount in proved(instance).flows)

    # An arbitrary vertex has long numbers at a size where the cheapest has not yet.
    solved = interior.Interior
    monkeypatch.setattr(interior, "Interior", lambda s, central, _: solved(s, central, central))
    instance = brute.hard(2, 20)
    short = bits()
    monkeypatch.setattr(shortening, "_SHORT", 10**9)
    assert short < bits()


def stopped_at_first_guess(instance, monkeypatch, spoil=None):
    add = MenuProgram.add

    def stopping(model, pairs):
        if model.guess is None:
            return add(model, pairs)
        model.guess = tuple(map(spoil, model.guess)) if spoil else model.guess
        raise Stopped

    with monkeypatch.context() as patch:
        patch.setattr(MenuProgram, "add", stopping)
        found = bupp.optimal_menu(instance)
    assert found.status == "stopped" and found.revenue == brute.menu_revenue(instance, found.menu)
    return found


@pytest.mark.parametrize("threshold", [0, solving.LARGE])
def test_a_stopped_run_brackets_the_optimum_closely(threshold, monkeypatch):
    monkeypatch.setattr(solving, "LARGE", threshold)
    instance = brute.hard(2, 12)
    found, best = stopped_at_first_guess(instance, monkeypatch), proved(instance).revenue
    assert 0.98 * best < found.revenue <= best <= found.upper_bound < 1.02 * best


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_holds_whatever_the_floats_say(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    instance = scattered(seed, 2, 3) if seed % 2 else Instance([*scattered(seed, 1, 3)] * 3)
    found = stopped_at_first_guess(
        instance, monkeypatch, lambda x: x * rng.normal(1.05, 0.01 * (seed % 5) ** 3, len(x))
    )
    assert found.revenue <= proved(instance).revenue <= found.upper_bound


def test_the_command_past_the_threshold(file, tmp_path):
    bell = [1 + min(k, 32 - k) for k in range(33)]
    path = file({"items": [{"values": [*range(low, low + 33)], "weights": bell} for low in (0, 1)]})
    for words in (["lottery", path, "--certificate", "c.json"], ["verify", "c.json"]):
        command = [sys.executable, "-m", "exact_bupp", *map(str, words)]
        ran = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
        assert ran.returncode == 0, ran.stderr
