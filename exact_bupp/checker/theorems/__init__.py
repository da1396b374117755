"""The kind `theorem`: a claim about every instance of a size. See docs/lemmas/theorems.md."""
