"""Each kind of certificate and each step of a proof, and the lemmas that a check has used."""

from contextvars import ContextVar
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple


class Row(NamedTuple):
    """The first version that has it, the lemmas that it rests on, and the function to check it."""

    version: int
    lemmas: str
    handler: str


KINDS = {  # (certificate, workers) -> what is proved, in words
    "optimal-pricing": Row(1, "", "core.pricing.check_pricing"),
    "pricing-bounds": Row(1, "", "core.pricing.check_pricing"),
    "optimal-lottery": Row(1, "V8", "lottery.check_lottery"),
    "claim": Row(1, "", "claims.claim.check_claim"),
    "density-bounds": Row(2, "V20 V21", "densities.brackets.check_density_bounds"),
    "cell-bounds": Row(3, "", "tails.brackets.check_cell_bounds"),
    "theorem": Row(3, "V33 V34 V35 V36 V37 V38", "theorems.theorem.check_theorem"),
}
STEPS = {  # (market, box, goal, step, whether to compute its bound) -> the boxes that are left
    "take": Row(1, "V1", ""),  # these two only move boxes, which core/replay.py does itself
    "park": Row(1, "", ""),
    "split": Row(1, "", "core.boxes.split_step"),
    "order": Row(1, "V2", "core.boxes.order_step"),
    "B": Row(1, "V4 V6", "steps.bounds.bound_step"),
    "C": Row(1, "V5 V6", "steps.bounds.bound_step"),
    "coarse": Row(2, "V4 V5 V6 V16", "steps.coarse.coarse_step"),
    "cells": Row(2, "V14", "steps.by_buyer.cells_step"),
    "regions": Row(2, "V15", "steps.by_buyer.regions_step"),
    "hazard": Row(2, "V13 V17 V18", "steps.corridors.hazard_step"),
    "corridors": Row(2, "V13 V17 V18", "steps.corridors.corridors_step"),
}
ONE_WORD_PROOFS = {  # (market, ceiling) -> None
    "myerson": Row(1, "V7", "steps.myerson.prove_ceiling"),
    "two-values": Row(1, "V1 V9", "steps.two_values.prove_ceiling"),
}
DENSITY_STEPS = {  # (setting, box, step, whether to compute its bound) -> the boxes that are left
    "unit": Row(2, "V1 V2 V22", ""),  # these two only open a proof, in densities/brackets.py
    "myerson": Row(2, "V7 V27", ""),
    "split": Row(2, "", "densities.brackets.split_step"),
    "order": Row(2, "V2", "densities.brackets.order_step"),
    "top": Row(2, "", "densities.brackets.top_step"),
    "shrink": Row(2, "V23 V24 V25", "densities.brackets.slope_step"),
    "drop": Row(2, "V23 V24 V25", "densities.brackets.slope_step"),
    "close": Row(2, "V23 V24 V25 V26", "densities.brackets.slope_step"),
}
TAIL_STEPS = {  # tails/brackets.py takes these itself
    "unit": Row(3, "V1 V2 V40", ""),
    "myerson": Row(3, "V7", ""),
    **{word: Row(3, "", "") for word in ("split", "order", "cells")},
}
THEOREM_STEPS = {word: Row(3, "", "") for word in ("cone", "split", "mix")}  # see theorems/
TABLES = KINDS, STEPS, ONE_WORD_PROOFS, DENSITY_STEPS, TAIL_STEPS, THEOREM_STEPS
LATEST = max(row.version for table in TABLES for row in table.values())

CITED: ContextVar[set[str]] = ContextVar("cited")  # each thread has its own


def cite(lemmas: str) -> None:
    """Have the verdict name these. What a worker cites is lost, so its parent cites for it."""
    CITED.get(set()).update(lemmas.split())


@cache
def load(handler: str) -> Any:
    """The function. Its file is imported only now, so a check runs no code that it does not use."""
    module, _, name = handler.rpartition(".")
    return getattr(import_module(f".{module}", __package__), name)
