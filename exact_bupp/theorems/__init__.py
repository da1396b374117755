"""Proofs about every instance of a size. The manual's Lemmas V33 to V38 say why they are sound."""
