"""The certificate checker. It uses the standard library alone, and no code of the solver.

Copy this folder anywhere and run `python -S -m checker CERTIFICATE`. In exact-bupp's manual,
docs/certificates.md specifies the format, and docs/lemmas/ proves each lemma cited here.

For an optimal pricing read reading.py, market.py, bounds.py, replay.py, pricing.py and verdict.py.
A lottery adds lottery.py, a claim quantities.py and claim.py, and a proof `two-values` its file.
Continuous items add polynomials.py, densities.py, slopes.py and brackets.py, and for Myerson's
revenue and claims density_quantities.py and density_claims.py.
size.py, cost.py and processes.py can end a check with no verdict, and prove nothing themselves.
"""

from .reading import Rejected, Unreadable, read
from .size import MAX_MEGABYTES
from .verdict import Verdict, check

__all__ = ["MAX_MEGABYTES", "Rejected", "Unreadable", "Verdict", "check", "read"]
