"""The optimum in quadratic time, for items of two values."""
