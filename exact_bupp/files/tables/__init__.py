"""Tables, read in three steps. docs/files.md states the rules.

1. `sources` gives rows of text and finds the header among them, which makes a `DataTable`.
2. `columns` judges what each column holds.
3. `layouts` makes an instance of it, less `summary_rows` and `missing_answers`.
"""
