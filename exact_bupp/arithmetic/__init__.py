"""Exact numbers, expressions, polynomials, and real numbers that are known to lie in intervals."""
