"""Continuous items: the kind `density-bounds`, and claims about them."""
