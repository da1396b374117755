"""What is declared about each name of the claim language.

A pricing rule has its entry in `rules.RULES`, and any other quantity in
`claims.quantities.QUANTITIES`. Claims, the audit, the search, the help and the manual's tables all
read those entries. Only the checker defines each name again, on its own.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Entry:
    """The defaults claim nothing, so a field that is left out costs speed and never truth."""

    definition: str
    """One line, for the help and the manual."""
    degree: int | None = None
    """The d such that multiplying every value by c multiplies the quantity by c^d."""
    order_free: bool = False
    """Whether reordering the items leaves it unchanged."""
    scorer: str | None = None
    """The name of its slot in the annealer's `scoring.py`, since importing that loads numba."""
    parameter: str | None = None
    """In words, the whole number that a claim gives it in parentheses, if it takes one."""
    searched: bool = False
    """Whether it needs a search, which attends to the deadline itself and may use all of it."""
