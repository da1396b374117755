"""The fixed limits on the work of claims, menus, theorems and Myerson's revenue."""

from .core.reading import Unchecked

MAX_WORK = {
    "bits": 2_000_000,
    "cells": 1_000_000,
    "coefficients": 100_000,
    "groupings": 10_000,
    "numbers and names": 2_000,
    "points": 200_000,
    "profiles": 2_000_000,
    "steps": 4_000_000,
    "values in classes": 20_000_000,
}


def afford_work(what: str, amount: int, unit: str) -> None:
    """Give up at once on what would take too long."""
    if amount > MAX_WORK[unit]:
        raise Unchecked(f"{what} is past the limit of {MAX_WORK[unit]:,} {unit}")
