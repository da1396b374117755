"""Branch and bound on real prices, for items whose densities are polynomial pieces."""
