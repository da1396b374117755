"""The optimum for a list of buyer types, with one subproblem for each buyer.

Each item's range of prices is cut into *cells*. Every buyer picks a cell for each of her items, and
is paid a *multiplier* for it. The multipliers of a cell sum to zero, so what the buyers can reach
alone bounds what they pay at common prices (Lemma V14). Floats propose the multipliers, and
integers compute the bound. docs/solver.md describes the search.
"""
