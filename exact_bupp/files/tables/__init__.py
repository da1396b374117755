"""Tables, read in three steps. docs/files.md states the rules.

1. A source gives rows of text: `text`, `workbook` (with its `marks`) or `frames`.
2. `sheet` finds the header among them, and makes a `Table`.
3. `layouts` chooses the reader that makes an instance of it: `long`, `pairs`, `curves`, or `wide`
   (with its `roles` and `sizes`, once `keys` finds no pairs). They share `summaries`, `missing` and
   `masses`, and write to the table's `account`.
"""
