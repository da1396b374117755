"""Rows of text from each kind of file, and the header among them."""
