"""Statements about instances: the claim language, the audit of the paper, and families."""
