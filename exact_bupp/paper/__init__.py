"""The statements of "Algorithmic Pricing via Virtual Valuations", in the paper's order."""

from exact_bupp.claims.statement import Statement
from exact_bupp.paper import (
    section2_myerson,
    section3_regular,
    section4_ironing,
    section5_algorithms,
)

STATEMENTS = {
    declared.id: declared
    for section in (section2_myerson, section3_regular, section4_ironing, section5_algorithms)
    for declared in vars(section).values()
    if isinstance(declared, Statement)
}

CLAIMS = {
    section5_algorithms.section_5_1: "myerson <= 3 * as_printed",
    section5_algorithms.lemma_41: "myerson <= 2 * vickrey",
}
"""The conclusions of the false statements as claims, so that a counterexample has a certificate."""
