import random
from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from exact_bupp import Instance, JointInstance, Lottery
from exact_bupp.optimum.lotteries.proposer import Proposer
from tests import brute


def proved(instance):
    best = bupp.optimal_menu(instance)
    assert best.status == "optimal" and bupp.verify(bupp.certificate(best), instance)
    assert brute.menu_revenue(instance, best.menu) == best.revenue
    return best.revenue


@pytest.mark.parametrize("seed", range(60))
def test_lotteries_lie_between_the_optimum_and_twice_myerson(seed):
    instance = brute.steep(seed, 3) if seed % 4 == 0 else brute.instance(seed, top=12)
    types = JointInstance(brute.profiles(instance))
    optimum = bupp.optimal_pricing(instance).revenue
    assert optimum <= proved(instance) == proved(types) <= 2 * brute.myerson(instance)
    assert bupp.optimal_pricing(types).revenue == optimum


@pytest.mark.parametrize("seed", range(100))
def test_joint_instances_by_every_method(seed):
    instance = brute.joint(seed)
    optimum, prices = brute.optimum(instance), [1, None, F(5, 2)][: len(instance)]
    assert bupp.revenue(instance, prices) == brute.revenue(instance, prices)
    for how in ({"kernel": True}, {"kernel": False}, {"method": "exhaustive"}):
        best = bupp.optimal_pricing(instance, proof=True, **how)
        assert best.revenue == optimum and bupp.verify(bupp.certificate(best), instance)
    sold = {i for i, x in enumerate(bupp.sales(instance, best.prices).sale_probabilities) if x}
    assert {edge.item for edge in bupp.indifference_tree(instance, best.prices)} == sold


def test_a_mass_far_below_the_float_solvers_tolerance():
    assert proved(Instance([{1: 1 - F(1, 10**13), 2 * 10**13: F(1, 10**13)}])) == 2


@pytest.mark.parametrize("seed", range(10))
def test_exact_pivots_mend_any_proposal(seed, monkeypatch):
    rng = random.Random(seed)

    def nonsense(self):
        return rng.sample(range(len(self._program.rows)), self._program.size)

    monkeypatch.setattr(Proposer, "tight_rows", nonsense)
    monkeypatch.setattr(Proposer, "refine", lambda *_: None)
    assert proved(bupp.load("lottery-beats-pricing-3-items")) == F(3403, 500)


def test_identical_items_reach_thousands_of_profiles():
    instance = Instance([{5: "7/10", 6: "3/10"}] * 11)
    best = bupp.optimal_menu(instance)
    assert (
        bupp.verify(bupp.certificate(best))
        and best.revenue >= bupp.optimal_pricing(instance).revenue
    )


@pytest.mark.parametrize("seed", range(30))
def test_a_menus_revenue(seed):
    instance, rng = brute.instance(seed), random.Random(seed)
    menu = [
        Lottery(
            [F(rng.randint(0, 2), 2 * len(instance)) for _ in instance], F(rng.randint(0, 6), 2)
        )
        for _ in range(3)
    ]
    assert bupp.menu_sales(instance, menu).revenue == brute.menu_revenue(instance, menu)


def test_the_commands(cli, file):
    case = "lottery-beats-pricing-identical"
    ran = cli("lottery", case, "--json", "--certificate", "c.json")
    assert (ran.code, ran.json["revenue"]) == (0, "114/25")
    assert cli("revenue", case, "--menu", file(ran.out), "--json").json["revenue"] == "114/25"
    assert (
        cli(
            "claim", case, "menu == lottery > optimal", "--menu", "c.json", "--certificate", "d"
        ).code
        == 0
    )
    assert "lottery = 114/25" in cli("verify", "d").out
    stopped = cli("lottery", case, "--time-limit", 0, "--json")
    assert (stopped.code, stopped.json["revenue"]) == (3, "9/2")
    bad = file({"menu": [{"allocation": [0.5, 0.6], "price": 1}]})
    assert (
        "menu[0]: allocation: the probabilities sum to 11/10"
        in cli("revenue", case, "--menu", bad).err
    )


def test_a_joint_instance_is_solved_without_myerson_and_refused_elsewhere(cli, file):
    path = file(
        {
            "names": ["a", "b"],
            "types": [{"values": [1, 2], "weight": 3}, {"values": [4, 0], "weight": 1}],
        }
    )
    result = cli("solve", path, "--json").json
    assert (result["prices"], result["revenue"], result["myerson"]) == (["4", "2"], "5/2", None)
    assert "Myerson" not in cli("solve", path).out
    for command in (["iron"], ["price"], ["auction"], ["audit"], ["claim", "myerson > 0"]):
        ran = cli(command[0], path, *command[1:])
        assert ran.code == 2 and "independent" in ran.err
    assert cli("claim", path, "lottery == welfare + n - 2", "--certificate", "c").code == 0
    assert cli("verify", "c", "--instance", path).code == 0
    assert (
        cli("solve", path, "--time-limit", 0, "--certificate", "c").code
        == cli("verify", "c").code
        == 0
    )


def test_past_the_limits_the_refusal_gives_the_size():
    with pytest.raises(bupp.InputError, match="there are 1,000,000, and the limit is 12,000"):
        bupp.optimal_menu(brute.hard(6, 10))
    with pytest.raises(bupp.InputError, match="8,192 classes of profiles over 13 items"):
        bupp.optimal_menu(brute.hard(13, 2))


def test_search_refutes_that_lotteries_never_help():
    found = bupp.search(refute="lottery <= optimal", items=2, support=3, evaluations=3000)
    assert "is violated" in bupp.verify(bupp.certificate(found)).statement
