"""The integer program that one would write without this project, solved by HiGHS in floats.

It has a price for each item and, for each profile, a utility and a binary for each item.
`python -m benchmarks.yardstick FILE` prints its objective.
"""

import sys
from itertools import product
from math import prod

import highspy

import exact_bupp as bupp


def solve(instance: bupp.Instance) -> float:
    """The program's optimum, at gap 0."""
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    lows, tops = ([float(item.values[end]) for item in instance] for end in (0, -1))
    prices = [model.addVariable(low, top) for low, top in zip(lows, tops, strict=True)]
    payments = []
    for atoms in product(*(zip(d.values, d.probabilities, strict=True) for d in instance)):
        values = [float(value) for value, _ in atoms]
        utility = model.addVariable(0)
        takes = [model.addBinary() for _ in values]
        enjoyed = model.qsum(value * take for value, take in zip(values, takes, strict=True))
        model.addConstr(model.qsum(takes) <= 1)
        model.addConstr(utility <= enjoyed)
        most = max(value - low for value, low in zip(values, lows, strict=True))
        for value, price, take, top in zip(values, prices, takes, tops, strict=True):
            big = most + top - value  # the most by which another item can beat this one
            model.addConstr(utility + price >= value)
            model.addConstr(utility + price + big * take <= value + big)
        payments.append(float(prod(mass for _, mass in atoms)) * (enjoyed - utility))
    model.maximize(model.qsum(payments))
    return model.getObjectiveValue()


if __name__ == "__main__":
    print(solve(bupp.load(sys.argv[1])))
