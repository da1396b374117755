"""What users hand over from numpy, pandas and scipy, turned into exact numbers."""
