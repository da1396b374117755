"""A reader for each way to lay an instance out in a table."""
