"""Branch and bound on boxes of prices, with the bounds B and C."""
