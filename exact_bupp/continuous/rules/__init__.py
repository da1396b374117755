"""The paper's pricing rules for continuous items."""
