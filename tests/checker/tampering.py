"""Ways to alter a certificate."""

from copy import deepcopy
from fractions import Fraction as F

JUNK = [
    None,
    True,
    0,
    2,
    1.0,
    -1,
    "",
    "x",
    "-1",
    "1/0",
    "1e9",
    " 1",
    "\u0663",
    [],
    [[]],
    {},
    {"a": 1},
]


def places(thing, path=()):
    """The path to every part of a JSON document."""
    if isinstance(thing, dict | list):
        for key in thing if isinstance(thing, dict) else range(len(thing)):
            yield (*path, key)
            yield from places(thing[key], (*path, key))


def alterations(document, skip=lambda path: False):
    """(path, altered copy): each part replaced, nudged, dropped, repeated or given company."""
    for path in places(document):
        if skip(path):
            continue

        def changed(edit, path=path):
            parent = copy = deepcopy(document)
            for key in path[:-1]:
                parent = parent[key]
            edit(parent, path[-1])
            return path, copy

        old = document
        for key in path:
            old = old[key]
        for new in [*JUNK, *_nudged(old)]:
            if path == ("version",) and new == 2:
                continue  # version 2 includes version 1
            if new != old or type(new) is not type(old):
                yield changed(lambda parent, key, new=new: parent.__setitem__(key, new))
        yield changed(lambda parent, key: parent.pop(key))
        if isinstance(path[-1], int):
            yield changed(lambda parent, key: parent.insert(key, parent[key]))
        else:
            yield changed(lambda parent, key: parent.update(copies=2))


def _nudged(old):
    try:
        number = F(old) if isinstance(old, str) else None
    except ValueError:
        number = None
    if number is None:
        return []
    return [str(number + step) for step in (1, -1, F(1, 10**40), -F(1, 10**40))]
