"""A tight integer program for a list of buyers, solved by HiGHS in floats, to a gap of 0.

`python -m benchmarks.peer FILE SECONDS` prints, as JSON, the revenue per buyer and its upper bound.
FILE holds triples, or is JSON with independent items, of which each profile becomes a buyer. The
package is not imported, so that its loading is not charged to the peer.
"""

import json
import sys
from itertools import product
from math import inf, isfinite, prod
from pathlib import Path

import highspy

Buyer = tuple[float, dict[int, float]]
"""Her weight, and her value for each item that she wants."""


def from_triples(text: str) -> tuple[list[Buyer], float]:
    """The buyers, and their total weight."""
    (size, _, count), *lines = filter(None, map(str.split, text.splitlines()))
    buyers: list[Buyer] = [(1, {}) for _ in range(int(size))]
    for buyer, item, value in lines[: int(count)]:
        buyers[int(buyer)][1][int(item)] = float(value)
    return buyers, len(buyers)


def from_items(text: str) -> tuple[list[Buyer], float]:
    """The same for profiles. Weights average 1, which keeps them clear of HiGHS's tolerances."""
    items = [
        [
            (v, w * len(d["weights"]) / sum(d["weights"]))
            for v, w in zip(d["values"], d["weights"], strict=True)
        ]
        for d in json.loads(text)["items"]
    ]
    buyers = [
        (prod(w for _, w in atoms), {i: v for i, (v, _) in enumerate(atoms)})
        for atoms in product(*items)
    ]
    return buyers, len(buyers)


def program(buyers: list[Buyer]) -> highspy.Highs:
    """A price for each item; a binary and a payment for each buyer and item that she wants."""
    model = highspy.Highs()
    model.silent()

    def column(low: float, high: float, gain: float = 0) -> int:
        model.addCol(gain, low, high, 0, [], [])
        return model.getNumCol() - 1

    def at_least(bound: float, terms: dict[int, float]) -> None:
        model.addRow(bound, inf, len(terms), list(terms), list(terms.values()))

    offers: dict[int, list[float]] = {}
    for _, values in buyers:
        for item, value in values.items():
            offers.setdefault(item, []).append(value)
    tops = {item: max(values) for item, values in offers.items()}
    prices = {
        item: column(min(values) if len(values) == len(buyers) else 0, tops[item])
        for item, values in offers.items()
    }
    for weight, values in buyers:
        takes = {item: column(0, 1) for item in values}
        pays = {item: column(0, value, weight) for item, value in values.items()}
        utility = {takes[i]: v for i, v in values.items()} | dict.fromkeys(pays.values(), -1)
        at_least(-1, dict.fromkeys(takes.values(), -1))
        for item, value in values.items():
            take, pay, price = takes[item], pays[item], prices[item]
            model.changeColIntegrality(take, highspy.HighsVarType.kInteger)
            at_least(0, {take: value, pay: -1})  # she pays only for what she takes
            at_least(-tops[item], {pay: 1, price: -1, take: -tops[item]})  # and then in full
            at_least(value, utility | {price: 1})  # this item would suit her no better
    model.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return model


def main(path: str, seconds: str) -> None:
    """Solve one file."""
    read = from_items if path.endswith(".json") else from_triples
    buyers, total = read(Path(path).read_text())
    model = program(buyers)
    for option, value in (("mip_rel_gap", 0.0), ("threads", 1), ("time_limit", float(seconds))):
        model.setOptionValue(option, value)
    model.run()
    info = model.getInfo()
    found = info.objective_function_value
    result = {
        "closed": model.getModelStatus() == highspy.HighsModelStatus.kOptimal,
        "revenue": found / total if isfinite(found) else 0,
        "upper_bound": info.mip_dual_bound / total,
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
