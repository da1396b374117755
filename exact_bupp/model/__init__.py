"""Exact numbers, distributions, instances, and what the buyer does at given prices."""
