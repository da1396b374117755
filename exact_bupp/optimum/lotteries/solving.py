"""From floats to a vertex that is exactly optimal, and violates no incentive row."""

from flint import fmpq

from exact_bupp.optimum.lotteries.program import MenuProgram
from exact_bupp.optimum.lotteries.proposer import Proposer
from exact_bupp.optimum.lotteries.shortening import shortened
from exact_bupp.optimum.lotteries.simplex import Vertex
from exact_bupp.runtime.deadline import Deadline

LARGE = 1024
"""Past so many classes, the interior-point method goes first."""

_REFINEMENTS = 30
_BITS_PER_REFINEMENT = 2
"""Each round settles the types of one order of probability, and copies have many orders."""


def optimum(model: MenuProgram, deadline: Deadline) -> tuple[list[fmpq], dict[int, fmpq]]:
    """The point, and the duals of its tight rows."""
    proposer, near = Proposer(model.program, deadline), None
    if len(model.values) > LARGE:
        from exact_bupp.optimum.lotteries.interior import nearly_optimal

        if (near := nearly_optimal(model, deadline)) is not None:
            proposer.cross_over(near.slacks, near.extreme)
    while True:
        model.guess = proposer.solve()
        if not model.add(model.pairs.tempted(model.guess[0], 1e-9)):
            break
    vertex, by_position = _settled(model, proposer, deadline)
    duals = dict(zip(vertex.tight, by_position, strict=True))
    if near is not None:
        central = {k: y for k, y in enumerate(near.central.tolist()) if y}
        duals = shortened(model.program, vertex, duals, central, deadline)
    return vertex.point, duals


def _settled(
    model: MenuProgram, proposer: Proposer, deadline: Deadline
) -> tuple[Vertex, list[fmpq]]:
    program = model.program
    for _ in range(_REFINEMENTS + model.rarity // _BITS_PER_REFINEMENT):
        vertex = Vertex(program, proposer.tight_rows(), deadline)
        slacks, duals = list(map(vertex.slack, range(len(program.rows)))), vertex.duals()
        if min(slacks) >= 0:
            if model.add(model.exactly_tempted(vertex.point)):
                slacks += map(vertex.slack, range(len(slacks), len(program.rows)))
            elif min(duals) >= 0:
                return vertex, duals
        proposer.refine(vertex, slacks, duals)
        if set(proposer.tight_rows()) == set(vertex.tight):
            break
    vertex.optimise()
    while model.add(model.exactly_tempted(vertex.point)):
        vertex.optimise()
    return vertex, vertex.duals()
