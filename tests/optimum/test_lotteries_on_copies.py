"""Menus on identical items, against the same buyers listed as types, where nothing is symmetric."""

import pickle
import random
from fractions import Fraction as F
from itertools import permutations

import pytest

import exact_bupp as bupp
from exact_bupp import Distribution, Instance, Lottery, LotteryOnCopies
from exact_bupp.optimum.lotteries import menus
from tests import brute
from tests.optimum.test_large_lotteries import proved, stopped_at_first_guess, with_every_constraint

SHAPES = ["aa", "aaa", "aba", "abab", "baac", "aaaa"]


def mixed(seed):
    rng, shape = random.Random(seed), SHAPES[seed % len(SHAPES)]
    support = {2: 6, 3: 4, 4: 2}[len(shape)]
    kinds = {
        letter: Distribution(
            [(v, rng.randint(1, 9)) for v in rng.sample(range(seed % 5, 12), support)],
            normalize=True,
        )
        for letter in "abc"
    }
    return Instance(kinds[letter] for letter in shape)


def every_order(menu):
    listed = []
    for entry in menu:
        n = len(entry.allocation)
        label = [next((g for g in entry.copies if i in g), i) for i in range(n)]
        for order in permutations(range(n)):
            if [label[i] for i in order] == label:
                listed.append(Lottery([entry.allocation[i] for i in order], entry.price))
    return listed


def never_spelled_out(monkeypatch):
    monkeypatch.setattr(Instance, "_profile_count", lambda _: menus.MAX_PROFILES + 1)


@pytest.mark.parametrize("seed", range(30))
def test_both_forms_have_the_optimum_of_the_whole_program(seed, monkeypatch):
    instance = mixed(seed)
    plain = proved(instance)
    assert float(plain.revenue) == pytest.approx(with_every_constraint(instance))
    assert bupp.certificate(plain)["version"] == 1
    assert brute.menu_revenue(instance, plain.menu) == plain.revenue
    never_spelled_out(monkeypatch)
    short = proved(instance)
    assert bupp.certificate(short)["version"] == 3
    assert brute.menu_revenue(instance, every_order(short.menu)) == short.revenue == plain.revenue


@pytest.mark.parametrize(
    ("text", "revenue", "classes"),
    [
        ("{1: 2/3, 2: 1/3}^14", 1.99314903, 15),
        ("{1: 49/50, 3: 1/50}^50", 2.23166064, 51),
        ("{3: 1/2, 4: 9/20, 20: 1/20}^12", 9.81424326, 91),
    ],
)
def test_many_copies(text, revenue, classes):
    """The revenues are those of a separate float program over multisets."""
    best = proved(instance := bupp.load(text))
    assert float(best.revenue) == pytest.approx(revenue, abs=1e-8)
    assert len(best.menu) <= classes and len(best.flows) <= 4 * classes
    assert bupp.menu_sales(instance, bupp.load_menu(bupp.certificate(best))).revenue == best.revenue
    assert pickle.loads(pickle.dumps(best.menu)) == best.menu


@pytest.mark.parametrize("seed", range(12))
def test_a_menu_on_copies_earns_what_all_its_orders_do(seed):
    """The groups are identical items, some of them, or items that differ."""
    rng, instance = random.Random(seed), mixed(6 * seed + 2 + seed % 4)
    n, groups = len(instance), [[[0, 2]], [[0, 1]], [[0, 1, 2]]][seed % 3]
    menu = [
        LotteryOnCopies([F(rng.randint(0, 2), 2 * n) for _ in range(n)], rng.randint(1, 5), groups)
        for _ in range(4)
    ]
    earned = brute.menu_revenue(instance, every_order(menu))
    found = bupp.claim(instance, "menu >= 0", menu=menu)
    assert found.left == earned and bupp.verify(bupp.certificate(found))
    sure = Lottery([1] + [0] * (n - 1), 6)
    sold = bupp.menu_sales(instance, [sure, *menu])
    assert sold.revenue == brute.menu_revenue(instance, [sure, *every_order(menu)])


def test_on_continuous_items_the_orders_are_listed():
    either = LotteryOnCopies([1, 0], "1/2", [[0, 1]])
    assert bupp.menu_sales(bupp.load("U[0,1]^2"), [either]).revenue == F(1, 2) * F(3, 4)


@pytest.mark.parametrize("text", ["lottery >= optimal", "lottery[1, 2] <= lottery"])
def test_a_claim_is_certified(text):
    document = bupp.certificate(bupp.claim(bupp.load("{1: 2/3, 2: 1/3}^20"), text))
    assert document["holds"] and document["version"] == 3 and "V43" in bupp.verify(document).lemmas


@pytest.mark.parametrize("seed", range(6))
def test_a_stopped_run_brackets_the_optimum(seed, monkeypatch):
    found = stopped_at_first_guess(instance := mixed(seed), monkeypatch)
    assert found.revenue <= proved(instance).revenue <= found.upper_bound


def test_a_run_that_is_stopped_at_once_has_a_short_menu():
    found = bupp.optimal_menu(instance := bupp.load("{1, 2}^40"), time_limit=0)
    assert found.status == "stopped" and len(found.menu) == 1
    assert found.revenue == bupp.menu_sales(instance, found.menu).revenue == 2 - F(2, 2**40)


@pytest.mark.parametrize("copies", [[], [[0]], [[0, 3]], [[0, 0]], [[0, 1], [1, 2]], [0, 1], 5])
def test_bad_groups_are_refused(copies):
    with pytest.raises(bupp.InputError, match="copies"):
        bupp.load_menu({"menu": [{"allocation": [1, 0, 0], "price": 1, "copies": copies}]})


def test_what_is_too_large_is_refused():
    with pytest.raises(bupp.InputError, match="there are 1,326, and the limit on 50 items is 960"):
        bupp.optimal_menu(bupp.load("{1, 2, 3}^50"))
    half = LotteryOnCopies([0, F(1, 15)] * 15, 1, [range(30)])
    with pytest.raises(bupp.InputError, match="too many orders"):
        bupp.menu_sales(brute.hard(30, 2), [half])


def test_the_output_of_the_command_is_a_menu(cli, tmp_path):
    market, path = "{1: 2/3, 2: 1/3}^14", tmp_path / "menu.json"
    path.write_text(cli("lottery", market, "--format", "json").out)
    page = cli("revenue", market, "--menu", path).out
    assert "may reorder" in page and "1.99314" in page
