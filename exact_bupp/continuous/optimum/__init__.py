"""The optimal pricing of continuous items, exact or in a bracket."""
