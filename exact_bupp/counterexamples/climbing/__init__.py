"""Improving a good instance: polishing its numbers, and changing its shape."""
