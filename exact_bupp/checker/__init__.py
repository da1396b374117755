"""The certificate checker. It uses the standard library alone, and no code of the solver.

Copy this folder anywhere and run `python -S -m checker CERTIFICATE`. The format, and a proof of
each lemma cited here, are in docs/certificates.md of exact-bupp.

For an optimal pricing read reading.py, market.py, replay.py, pricing.py and verdict.py. A claim
adds quantities.py and claim.py.
"""

from .reading import Unreadable
from .verdict import Verdict, check, check_bytes

__all__ = ["Unreadable", "Verdict", "check", "check_bytes"]
