"""The claim language, its quantities, and families of instances."""
