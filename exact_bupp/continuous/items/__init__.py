"""The kinds of continuous item, and what each can answer about itself."""
