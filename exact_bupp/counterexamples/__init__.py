"""Looking for counterexamples and extreme instances."""
