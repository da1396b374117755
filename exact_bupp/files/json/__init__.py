"""Instances and menus as JSON."""
