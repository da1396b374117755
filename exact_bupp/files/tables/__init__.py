"""Instances as tables, in text or in a workbook."""
