"""The optimum by scoring every vertex."""
