"""What every check loads: reading, limits, the market, the stack and the shelf, the verdict."""
