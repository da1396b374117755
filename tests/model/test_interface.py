import pickle
import subprocess
import sys
from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from exact_bupp import continuous as c
from exact_bupp.model.interface import BaseInstance


class Forgetful(BaseInstance):
    """A new kind: the buyer sees only the first item, and values it uniformly on [0, 1]."""

    kind, names = "a forgetful buyer", ("first", "second")

    def _revenue(self, prices):
        return prices[0] * max(1 - prices[0], 0)


def test_a_new_kind_gets_revenue_with_the_usual_reading_of_prices():
    assert bupp.revenue(Forgetful(), {"second": None, "first": 0.25}) == F(3, 16)
    with pytest.raises(bupp.InputError, match="price 2: the price -1 is negative"):
        bupp.revenue(Forgetful(), [1, -1])


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        *((f, ()) for f in (bupp.welfare, bupp.myerson_revenue, bupp.price, bupp.virtual_pricing)),
        *((f, ()) for f in (bupp.optimal_pricing, bupp.optimal_menu, bupp.audit, bupp.plot)),
        *((f, ()) for f in (bupp.MyersonAuction, bupp.VickreyAuction, bupp.Quantities)),
        *((f, ()) for f in (c.sampled_pricing, c.half_virtual_price)),
        *((f, [[1, 1]]) for f in (bupp.sales, bupp.PricingAuction, bupp.indifference_tree)),
        *((f, [[1, 1], 0.5]) for f in (bupp.discount, bupp.revenue_lower_bound)),
        (bupp.menu_sales, [[]]),
        (bupp.claim, ["n > 1"]),
        (bupp.save, ["unwritten.json"]),
        (c.discretize, [1]),
        (lambda instance: bupp.verify({}, instance), ()),
    ],
)
def test_a_new_kind_is_refused_the_rest_in_one_wording(function, arguments):
    with pytest.raises(bupp.InputError, match=r"^[\w' ]+ is not available for a forgetful buyer$"):
        function(Forgetful(), *arguments)


@pytest.mark.parametrize(
    "instance",
    [bupp.Instance([{1: 1}]), bupp.JointInstance([([1], 1)]), bupp.load("two-humps"), Forgetful()],
)
def test_options_are_checked_alike_for_every_kind(instance):
    with pytest.raises(bupp.InputError, match="the method must be one of auto, exhaustive"):
        bupp.optimal_pricing(instance, method="guess")
    with pytest.raises(bupp.InputError, match="the rule must be one of virtual, "):
        bupp.price(instance, "guess")


def test_continuous_items_survive_saving_showing_and_pickling(cli, tmp_path):
    gapped = c.Piecewise([(0, 1, "v^2 - v/3 + 1"), (2, "7/2", 1)], normalize=True)
    items = [gapped, c.normal(0, 3, -1, "1/2"), c.exponential(1, 2, 3), c.equal_revenue(1, 4)]
    instance, path = c.ContinuousInstance(items, ["a", "b", "c", "d"]), tmp_path / "items.json"
    bupp.save(instance, path)
    assert bupp.load(path) == bupp.load(cli("show", path, "--json").json) == instance
    assert pickle.loads(pickle.dumps(instance)) == instance
    assert "normal, mean -1, sd 1/2" in cli("show", path).out


def test_a_black_box_is_not_saved(tmp_path):
    instance = c.ContinuousInstance([c.Oracle(lambda v: v, lambda _: 1, (0, 1))])
    with pytest.raises(bupp.InputError, match="black box is not available for continuous items"):
        bupp.save(instance, tmp_path / "items.json")
    assert not list(tmp_path.iterdir())


def test_a_stopped_result_keeps_its_proof_through_pickling():
    found = bupp.optimal_pricing(bupp.load("price-outside-the-support"), gap=1, proof=True)
    again = pickle.loads(pickle.dumps(found))
    assert again.status == "stopped" and bupp.verify(bupp.certificate(again)).valid


def test_discrete_work_loads_no_algebra():
    program = (
        "import sys, exact_bupp as bupp; m = bupp.load('price-outside-the-support');"
        "bupp.certificate(bupp.optimal_pricing(m)); bupp.VickreyAuction(m).revenue;"
        "print({'sympy', 'mpmath', 'flint'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
