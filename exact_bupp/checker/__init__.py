"""The certificate checker. It uses the standard library alone, and no code of the solver.

Copy this folder anywhere and run `python -S -m checker CERTIFICATE`. The format, and a proof of
each lemma cited here, are in docs/certificates.md of exact-bupp.

For an optimal pricing read reading.py, market.py, bounds.py, replay.py, pricing.py and verdict.py.
A lottery adds lottery.py, a claim quantities.py and claim.py, and a proof `two-values` its file.
size.py and processes.py can end a check with no verdict, and prove nothing themselves.
"""

from .reading import Rejected, Unreadable, read
from .size import MAX_MEGABYTES
from .verdict import Verdict, check

__all__ = ["MAX_MEGABYTES", "Rejected", "Unreadable", "Verdict", "check", "read"]
