"""Simulated annealing in floats, which proposes instances."""
