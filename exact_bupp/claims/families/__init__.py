"""Instances with parameters, their closed forms, and their limits."""
