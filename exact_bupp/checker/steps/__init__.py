"""The steps that bound the revenue of discrete items. Each has a row in table.py."""
