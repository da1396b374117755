"""A `repr` for results that survives fractions of any length."""

from dataclasses import dataclass, fields
from fractions import Fraction

from exact_bupp.arithmetic.numbers import to_text
from exact_bupp.model.display import Shown


@dataclass(frozen=True, repr=False)
class Record(Shown):
    """Base of the frozen results. Subclasses pass `repr=False` to inherit this one."""

    def __repr__(self) -> str:
        shown = (f"{f.name}={_show(getattr(self, f.name))}" for f in fields(self) if f.repr)
        return f"{type(self).__name__}({', '.join(shown)})"

    def _facts(self) -> dict[str, object]:
        return {f.name: getattr(self, f.name) for f in fields(self) if f.repr}


def _show(value: object) -> str:
    if isinstance(value, Fraction):
        return f"Fraction({to_text(value.numerator)}, {to_text(value.denominator)})"
    if isinstance(value, tuple):
        return f"({', '.join(map(_show, value))}{',' if len(value) == 1 else ''})"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key!r}: {_show(entry)}' for key, entry in value.items())}}}"
    return repr(value)
