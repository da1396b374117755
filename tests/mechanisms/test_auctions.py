from fractions import Fraction as F
from itertools import product

import pytest

import exact_bupp as bupp
from tests import brute


def myerson(instance, nu):
    tables = [dict(zip(d.values, brute.ironed(d), strict=True)) for d in instance]

    def winner(bids):
        scores = [table[bid] for table, bid in zip(tables, bids, strict=True)]
        return scores.index(max(scores)) if max(scores) >= nu else None

    def outcome(bids):
        if (i := winner(bids)) is None:
            return None, 0
        return i, min(v for v in tables[i] if winner([*bids[:i], v, *bids[i + 1 :]]) == i)

    return bupp.MyersonAuction(instance, nu), outcome


def vickrey(instance, reserves):
    def outcome(bids):
        able = [i for i, r in enumerate(reserves) if r is not None and bids[i] >= r]
        if not able:
            return None, 0
        i = max(able, key=bids.__getitem__)
        return i, max([reserves[i], *(bids[j] for j in able if j != i)])

    return bupp.VickreyAuction(instance, reserves), outcome


def pricing(instance, prices):
    def outcome(bids):
        if (i := brute.pick(prices, bids)) is None:
            return None, 0
        rivals = [bids[j] - p for j, p in enumerate(prices) if j != i and p is not None]
        return i, prices[i] + max([0, *rivals])

    return bupp.PricingAuction(instance, prices), outcome


def auctions(seed):
    instance = brute.instance(seed, items=4)
    prices, nu = brute.prices(seed, instance), [0, 0, 1, F(3, 2)][seed % 4]
    return instance, [myerson(instance, nu), vickrey(instance, prices), pricing(instance, prices)]


@pytest.mark.parametrize("seed", range(150))
def test_outcomes_and_revenue_agree_with_a_sum_over_profiles(seed):
    instance, pairs = auctions(seed)
    floors = brute.prices(seed + 1, instance)
    for auction, definition in pairs:
        revenue = unsold = above = 0
        for values, f in brute.profiles(instance):
            i, paid = definition(values)
            assert auction.run(values) == bupp.Outcome(i, paid)
            revenue += f * paid
            unsold += f * (i is None)
            above += f * paid * (i is not None and floors[i] is not None and values[i] >= floors[i])
        assert (auction.revenue, auction.no_sale) == (revenue, unsold)
        assert auction.revenue_above(floors) == above


@pytest.mark.parametrize("seed", range(40))
def test_truthful_and_individually_rational_also_between_the_values(seed):
    instance, pairs = auctions(seed)
    bids = [{0, *d.values, d.values[0] + F(1, 3), 99} for d in instance]

    def utility(auction, values, i, bid):
        outcome = auction.run([*values[:i], bid, *values[i + 1 :]])
        return values[i] - outcome.payment if outcome.winner == i else 0

    for (auction, _), values in product(pairs, list(product(*bids))[::7][:15]):
        for i, options in enumerate(bids):
            honest = utility(auction, values, i, values[i])
            assert honest == max(utility(auction, values, i, bid) for bid in options) >= 0


def test_tied_top_bids_pay_the_tied_bid():
    auction = bupp.VickreyAuction(bupp.Instance([{1: 1}] * 3), reserves=[2, 2, 2])
    assert auction.run([5, 5, 3]) == bupp.Outcome(0, 5)


def test_the_command(cli):
    ran = cli("auction", "lemma-41-loses-more-than-2", "--mechanism", "vickrey", "--json")
    assert (ran.json["revenue"], ran.json["no_sale"]) == ("153/125", "0")
    result = cli("auction", "price-outside-the-support", "--bids", "5,3.5", "--json").json
    assert (result["revenue"], result["winner"], result["payment"]) == ("4", 0, "5")
    assert cli("auction", "ironed-interval", "--reserves", "1,1").code == 2
    assert "--bids: expected one bid" in cli("auction", "ironed-interval", "--bids", "1").err
