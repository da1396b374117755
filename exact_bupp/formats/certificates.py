"""Certificates: built from the solver's results, judged by the independent checker."""

from collections.abc import Iterator
from typing import Any, TypeAlias

from exact_bupp import checker
from exact_bupp.checker import Verdict
from exact_bupp.claims.claim import ClaimResult, decide
from exact_bupp.claims.quantities import Quantities
from exact_bupp.claims.search.search import SearchResult
from exact_bupp.formats.files import PathLike, label, reading
from exact_bupp.formats.instance_json import instance_document
from exact_bupp.formats.joint_json import menu_document
from exact_bupp.formats.loading import load
from exact_bupp.model.dispatch import is_continuous
from exact_bupp.model.errors import InputError, at, quote
from exact_bupp.model.expression import respelled
from exact_bupp.model.instance import Instance, default_name, require_instance
from exact_bupp.model.joint import JointInstance
from exact_bupp.model.numbers import rounded, to_text, whole
from exact_bupp.optimum.crews import cores
from exact_bupp.optimum.lotteries.menus import MenuSolution
from exact_bupp.optimum.solve import Solution, optimal_pricing

FORMAT = "exact-bupp-certificate"
VERSION = 1

Certifiable: TypeAlias = Solution | MenuSolution | ClaimResult | SearchResult

_LARGE_PROOF = 3000


def certificate(result: Certifiable) -> dict[str, Any]:
    """The certificate of a result, ready for `verify`. `save` also takes the result itself.

    If an optimum was computed without `proof=True`, the search runs again to write the proof.
    """
    return dict(_whole(lazy_certificate(result)))


def _whole(thing: Any) -> Any:
    if isinstance(thing, dict):
        return {key: _whole(value) for key, value in thing.items()}
    return list(thing) if isinstance(thing, Iterator) else thing


def lazy_certificate(result: Certifiable) -> dict[str, Any]:
    """The certificate with an iterator for the steps, which may not fit in memory."""
    if isinstance(result, SearchResult):
        result = _as_claim(result)
    if isinstance(result, ClaimResult):
        kind, body = "claim", _claim(result)
    elif isinstance(result, MenuSolution):
        kind, body = "optimal-lottery", _lottery(result)
    elif isinstance(result, Solution):
        kind, body = (
            "optimal-pricing" if result.status == "optimal" else "pricing-bounds",
            _pricing(result),
        )
    else:
        raise InputError(f"expected a result to certify, not {type(result).__name__}")
    instance = instance_document(result.instance)
    return {"format": FORMAT, "version": VERSION, "kind": kind, "instance": instance, **body}


def _as_claim(result: SearchResult) -> ClaimResult:
    wish = result._goal.wish
    if result.instance is None or not isinstance(wish, str):
        raise InputError("only an instance found for a text, not a function, has a certificate")
    if result.value is not None:
        wish = f"{wish} >= {rounded(result.value, down=True)}"
    return decide(wish, Quantities(result.instance, _proof=True))


def _claim(result: ClaimResult) -> dict[str, Any]:
    if result.left is None or result.right is None:
        raise InputError("the claim was not decided, so there is nothing to certify")
    source, proof = result._source, dict[str, Any]()
    if "optimal" in result.quantities:
        proof["optimal"] = _pricing(source._solution)
    if "lottery" in result.quantities:
        proof["lottery"] = _lottery(source._best_menu)
    for part in proof.values():
        del part["revenue"]
    if "menu" in result.quantities:
        proof["menu"] = menu_document(source._menu or ())
    return {
        "claim": respelled(result.claim),
        "holds": result.holds,
        "left": to_text(result.left),
        "right": to_text(result.right),
        "quantities": {name: to_text(value) for name, value in result.quantities.items()},
        "proof": proof,
    }


def _pricing(solution: Solution) -> dict[str, Any]:
    if is_continuous(solution.instance):
        require_instance(solution.instance)
    body = {"prices": list(map(to_text, solution.prices)), "revenue": to_text(solution.revenue)}
    steps = solution._steps
    if solution.status != "optimal":
        body["upper_bound"] = to_text(solution.upper_bound)
    elif steps is None:
        steps = optimal_pricing(solution.instance, proof=True)._steps
    if steps is None:
        raise InputError("a stopped search has a certificate only if it ran with proof=True")
    return body | {"proof": steps()}


def _lottery(solution: MenuSolution) -> dict[str, Any]:
    if solution.status != "optimal":
        raise InputError("the search stopped before a proof, so there is nothing to certify")
    flows = [[source, target, to_text(amount)] for source, target, amount in solution._flows]
    return {
        "menu": menu_document(solution.menu),
        "revenue": to_text(solution.revenue),
        "proof": flows,
    }


def verify(
    certificate: PathLike | dict[str, Any],
    instance: Instance | JointInstance | None = None,
    *,
    workers: int | None = 1,
    max_megabytes: int = checker.MAX_MEGABYTES,
) -> Verdict:
    """Check a certificate or its file. With `instance`, it must also be about that instance.

    A file that cannot be read as JSON raises `InputError`; all else gets a verdict. Several
    `workers` are processes, so a script that asks for them needs the usual guard on `__main__`.
    `None` means one a core if the proof is large.
    """
    if instance is not None and not isinstance(instance, JointInstance):
        require_instance(instance)
    document: Any = certificate
    if not isinstance(certificate, dict):
        with at(label(certificate)), reading(certificate) as stream:
            try:
                document = checker.read(stream, whole(max_megabytes, "the size", 1, 10**6))
            except checker.Unreadable as error:
                raise InputError(str(error)) from None
            except checker.Rejected as error:
                return Verdict(False, reason=str(error))
    if workers is None:
        workers = cores() if _steps(document) > _LARGE_PROOF else 1
    verdict = checker.check(document, whole(workers, "workers", 1, 1024))
    if instance and verdict and (difference := _difference(load(document), instance)):
        return Verdict(False, reason=f"the certificate is about another instance: {difference}")
    return verdict


def _steps(document: Any) -> int:
    for key in ("proof", "optimal", "proof"):
        document = document.get(key) if isinstance(document, dict) else document
    return len(document) if isinstance(document, list) else 0


def _difference(certified: Any, given: Any) -> str | None:
    if type(certified) is not type(given):
        return "one is joint, and the other is not"
    if len(certified) != len(given):
        return f"its number of items is {len(certified)}, not {len(given)}"
    if isinstance(given, JointInstance) and (certified.types, certified.weights) != (
        given.types,
        given.weights,
    ):
        return "the types or their probabilities differ"
    for i, names in enumerate(zip(certified.names, given.names, strict=True)):
        if isinstance(given, Instance) and certified.items[i] != given.items[i]:
            return f"the distribution of {quote(names[1])} differs"
        if names[0] != names[1] and default_name(i) not in names:
            return f"it has {quote(names[0])} in place of {quote(names[1])}"
    return None
