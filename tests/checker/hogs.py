"""Certificates that pack into a few kilobytes and ask for much memory, through each kind and step.

Each is a function of a size `k`. At k = 1 it asks for well over 10 MB.
"""

from fractions import Fraction as F

LONG = 10**2000


def item(values, masses=None):
    masses = masses or [F(1, len(values))] * len(values)
    return {"name": "", "values": list(map(str, values)), "probabilities": list(map(str, masses))}


COIN = item([1, 2])
RARE = item([1, 2], [F(1, LONG), 1 - F(1, LONG)])
UNIFORM = {"name": "", "pieces": [{"from": "0", "to": "1", "density": "1"}]}
STEEP = {"name": "", "pieces": [{"from": "0", "to": "1", "density": "13*v^12"}]}


def document(kind, instance, **body):
    instance = {"items": instance} if isinstance(instance, list) else instance
    head = {"format": "exact-bupp-certificate", "version": 2, "kind": kind, "instance": instance}
    return head | body


def bounds(instance, proof, prices=None):
    size = len(instance if isinstance(instance, list) else instance["names"])
    body = {"prices": prices or [None] * size, "revenue": "0", "upper_bound": str(LONG**2)}
    return document("pricing-bounds", instance, proof=proof, **body)


def bracket(items, proof):
    body = {"prices": ["9999"] * len(items), "revenue": "0", "upper_bound": "9999"}
    return document("density-bounds", items, proof=proof, **body)


def lottery(instance, menu=(), flows=()):
    return document("optimal-lottery", instance, menu=list(menu), revenue="0", proof=list(flows))


def claim(text, instance=None, stated=None, proof=None, **changes):
    body = {"claim": text, "holds": True, "part": 0, "left": "1", "right": "2"}
    body |= {"quantities": stated or {}, "proof": proof or {}}
    return document("claim", instance or [COIN], **body | changes)


def about(name, instance, copies=0, proof=None, stated="0"):
    name += str([1] * copies) if copies else ""
    proofs = {} if proof is None else {name: proof}
    return claim(f"1 < 2 or {name} > 0", instance, {name: stated}, proofs)


def sparse(count, value=1):
    types = [
        {"items": [b], "values": [str(value + b % 2)], "probability": f"1/{count}"}
        for b in range(count)
    ]
    return {"names": [""] * count, "types": types}


def uneven(count):
    """One long denominator, which every weight then has."""
    masses = [F(1, count) + F(1, LONG), F(1, count) - F(1, LONG), *[F(1, count)] * (count - 2)]
    return item(range(1, count + 1), masses)


def pieces(count):
    parts = [{"from": str(j), "to": str(j + 1), "density": f"1/{count}"} for j in range(count)]
    return {"name": "", "pieces": parts}


def free(size):
    return {"allocation": ["0"] * size, "price": "0"}


HOGS = {
    "values over one unit": lambda k: bounds([item([F(1, LONG**2)])] + [COIN] * 3000 * k, ["B"]),
    "weights of a bound": lambda k: bounds([RARE] * 150 * k, ["take 0", "B"]),
    "weights of a coarse bound": lambda k: bounds([RARE] * 150 * k, ["take 0", "coarse 0 C"]),
    "a long price": lambda k: bounds([item(range(7000 * k))], ["B"], [f"1/{LONG**2}"]),
    "long weights": lambda k: bounds([uneven(8000 * k)], ["myerson"]),
    "open boxes": lambda k: bounds(
        [item([0, 1, 10**6])] * 1000, ["take 0", *(f"split 0 {t}" for t in range(4000 * k))]
    ),
    "long boxes": lambda k: bounds(
        [item([0, 1, LONG])] * 100,
        ["take 0", *(s for t in range(200 * k) for s in (f"split 0 {t}", "coarse 0 B 1 0 1"))],
    ),
    "a long step": lambda k: bounds([COIN], ["take 0", "B" + " 0 10 20" * 100_000 * k]),
    "many steps": lambda k: bounds([COIN], ["take 0", *["hazard 0 0", "park 1"] * 40_000 * k]),
    "hazards": lambda k: bounds([COIN], ["take 0", *(f"hazard {t} 0" for t in range(1500 * k))]),
    "regions": lambda k: bounds(
        sparse(1000), ["take 0", f"regions 1 1 {2000 * k} |{' 0' * 1000}{' | 0' * 2000 * k}"]
    ),
    "profiles": lambda k: lottery([COIN] * 12 + [item([1])] * 50 * k),
    "long profiles": lambda k: lottery([RARE] * (7 + k.bit_length()) + [item([1])] * 9 * k),
    "types written out": lambda k: lottery(sparse(1500 * k)),
    "flows": lambda k: lottery(
        {"names": [""] * 60 * k, "types": [
            {"values": [str(b + 1)] * 60 * k, "probability": "1/100"} for b in range(100)
        ]},
        flows=[[0, b, f"1/{LONG**2}"] for b in range(100)],
    ),
    "a menu": lambda k: lottery([item([F(1, LONG**2)])], [free(1) | {"price": "1"}] * 9000 * k),
    "constants": lambda k: claim("e<" * 50_000 * k + "e"),
    "signs": lambda k: claim("1<" + "(-+)" * 100_000 * k),
    "powers": lambda k: claim(f"max({', '.join(['2^900000'] * 200 * k)}) > 0"),
    "decimals": lambda k: claim(" + ".join(f"{j}e99999" for j in range(1, 500 * k)) + " > 0"),
    "copies": lambda k: about("welfare", [item(range(1000))], 150 * k),
    "chosen columns": lambda k: about(f"n{list(range(1, 600 * k))}", sparse(600 * k)),
    "ironing": lambda k: about("duality", [uneven(2000)], 3 * k),
    "sequential": lambda k: about("sequential", [RARE], 200 * k),
    "many kinds": lambda k: about(
        "sequential", [item([j + 2, j + 3]) for j in range(15 + k // 10)]
    ),
    "few prices": lambda k: about(
        "few_prices(1)",
        [uneven(500)] * 10 * k,
        proof={
            "prices": [None] * 10 * k,
            "groupings": [{"groups": [list(range(10 * k))], "proof": ["myerson"]}],
        },
    ),
    "terms": lambda k: bracket(
        [{"name": "", "pieces": [{"from": "0", "to": "1", "density": "00 + " * 300_000 * k}]}], []
    ),
    "degree": lambda k: bracket([STEEP] * 60 * k, ["unit 1", "top"]),
    "a fine unit": lambda k: bracket([STEEP] * 12 * k, [f"unit 1/{LONG**2}", "close"]),
    "slopes": lambda k: bracket([pieces(30 * k)] * 20, ["unit 1", "close"]),
    "halves": lambda k: bracket([UNIFORM] * 50, ["unit 1", *["split 0 0"] * 20_000 * k]),
    "points": lambda k: bracket([UNIFORM] * 2000 * k, ["myerson 1/100000"]),
    "the greatest value": lambda k: about(
        "single", [pieces(2000)], 60 * k, {"prices": ["1"], "proof": ["unit 1", "top"]}
    ),
}  # fmt: skip
