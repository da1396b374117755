"""Making a counterexample small enough to read."""
