"""Items of any kind, known only by bounds on their tails. See docs/lemmas/tails.md."""
