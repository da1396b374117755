"""The optimum for many independent items that compete, by corridors on the buyer's utility.

Each item feels the others only through the law of the buyer's best utility. Its *hazard* at a
level, minus the logarithm of the chance that the utility is no more, is a sum over the items. Once
each level's hazard is held in a *corridor*, revenue is bounded by such sums too (Lemmas V17 and
V18), and a small linear program narrows the corridors and the prices in turn.
"""
