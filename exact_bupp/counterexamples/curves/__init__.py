"""The search over concave revenue curves."""
