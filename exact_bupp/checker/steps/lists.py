"""The spelling of the steps `cells`, `regions` and `corridors`."""

import re

from ..core.reading import require


def sections(step: str) -> list[list[int]]:
    """The lists of integers that follow the step's word, between bars."""
    words = [part.split(" ") for part in step.partition(" ")[2].split(" |")]
    digits = re.compile(r"-?[0-9]{1,600}").fullmatch
    require(
        len(words) > 1 and all(part[0] == "" for part in words[1:]), "expected lists between bars"
    )
    lists = [words[0], *(part[1:] for part in words[1:])]
    require(
        all(all(map(digits, part)) for part in lists), "expected an integer of at most 600 digits"
    )
    return [list(map(int, part)) for part in lists]
