"""Where the classes that stored pickles name have gone.

A pickle names each class by the module that defined it. Importing one of these old modules gives
a stand-in, which looks every name up in the new one.
"""

from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "continuous.algebraic": "arithmetic.algebraic",
    "continuous.atoms": "continuous.items.discrete",
    "continuous.auctions": "continuous",
    "continuous.brackets": "continuous.optimum.brackets",
    "continuous.brackets.proved": "continuous.optimum.brackets.proved",
    "continuous.density": "continuous",
    "continuous.families": "continuous.items.named_formulas",
    "continuous.from_scipy": "continuous.items.from_scipy",
    "continuous.named": "continuous.items.named_formulas",
    "continuous.oracle": "continuous.items.oracle",
    "continuous.piecewise": "continuous.items.piecewise",
    "continuous.real": "arithmetic.real",
    "continuous.sampled": "continuous.rules.sampled",
    "checker.reading": "checker.core.reading",
    "checker.verdict": "checker.core.verdict",
    "claims.family": "claims.families.family",
    "claims.limit": "claims.families.limit",
    "model.enclosures": "arithmetic.enclosures",
    "model.errors": "errors",
    "model.expression": "arithmetic.expression",
    "model.menu": "model.menus.menu",
}
RENAMED = {
    "Atoms": "DiscreteItem",
    "_EqualRevenue": "EqualRevenue",
    "_Exponential": "Exponential",
    "_Normal": "Normal",
}
_PACKAGE = "exact_bupp."


class StandIns:
    """The finder and loader of those modules, for the end of `sys.meta_path`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(_PACKAGE) or name.removeprefix(_PACKAGE) not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new = import_module(_PACKAGE + MOVED[module.__name__.removeprefix(_PACKAGE)])
        vars(module)["__getattr__"] = lambda name: getattr(new, RENAMED.get(name) or name)
