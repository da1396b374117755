"""Certificates: built from the solver's results, judged by the independent checker."""

import json
from typing import Any, TypeAlias

from exact_bupp import checker
from exact_bupp.checker import Verdict
from exact_bupp.claims.claim import ClaimResult, decide
from exact_bupp.claims.quantities import Quantities
from exact_bupp.claims.search.search import SearchResult
from exact_bupp.formats.files import PathLike, label, read_bytes
from exact_bupp.formats.instance_json import instance_document, read_family
from exact_bupp.model.errors import InputError, at, quote
from exact_bupp.model.expression import respelled
from exact_bupp.model.instance import Instance, default_name, require_instance
from exact_bupp.model.numbers import rounded, to_text
from exact_bupp.optimum.solve import Solution, optimal_pricing

FORMAT = "exact-bupp-certificate"
VERSION = 1

Certifiable: TypeAlias = Solution | ClaimResult | SearchResult


def certificate(result: Certifiable) -> dict[str, Any]:
    """The certificate of a result, ready for `save` or `verify`.

    If the result was computed without `proof=True`, the search runs again to write the proof.
    """
    if isinstance(result, SearchResult):
        result = _as_claim(result)
    if isinstance(result, ClaimResult):
        return _header("claim", result.instance) | _claim(result)
    if not isinstance(result, Solution):
        raise InputError(f"expected a result to certify, not {type(result).__name__}")
    return _header("optimal-pricing", result.instance) | _optimum(result)


def _header(kind: str, instance: Instance) -> dict[str, Any]:
    body = instance_document(instance)
    return {"format": FORMAT, "version": VERSION, "kind": kind, "instance": body}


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
    proof = {}
    if "optimal" in result.quantities:
        optimum = _optimum(result._source._solution)
        proof["optimal"] = {"prices": optimum["prices"], "proof": optimum["proof"]}
    return {
        "claim": respelled(result.claim),
        "holds": result.holds,
        "left": to_text(result.left),
        "right": to_text(result.right),
        "quantities": {name: to_text(value) for name, value in result.quantities.items()},
        "proof": proof,
    }


def _optimum(solution: Solution) -> dict[str, Any]:
    if solution.status != "optimal":
        raise InputError("the search stopped before a proof, so there is nothing to certify")
    proof = solution.proof or optimal_pricing(solution.instance, proof=True).proof or ()
    return {
        "prices": [to_text(price) for price in solution.prices],
        "revenue": to_text(solution.revenue),
        "proof": list(proof),
    }


def verify(certificate: PathLike | dict[str, Any], instance: Instance | None = None) -> Verdict:
    """Check a certificate or its file. With `instance`, it must also be about that instance.

    A file that cannot be read as JSON raises `InputError`; all else gets a verdict.
    """
    if instance is not None:
        require_instance(instance)
    if isinstance(certificate, dict):
        verdict, document = checker.check(certificate), certificate
    else:
        with at(label(certificate)):
            data = read_bytes(certificate)
            try:
                verdict = checker.check_bytes(data)
            except checker.Unreadable as error:
                raise InputError(str(error)) from None
        if instance is None or not verdict.valid:
            return verdict
        document = json.loads(data)
    if instance and verdict and (difference := _difference(read_family(document).at(), instance)):
        return Verdict(False, reason=f"the certificate is about another instance: {difference}")
    return verdict


def _difference(certified: Instance, given: Instance) -> str | None:
    if len(certified) != len(given):
        return f"its number of items is {len(certified)}, not {len(given)}"
    for i, names in enumerate(zip(certified.names, given.names, strict=True)):
        if certified.items[i] != given.items[i]:
            return f"the distribution of {quote(names[1])} differs"
        if names[0] != names[1] and default_name(i) not in names:
            return f"it has {quote(names[0])} in place of {quote(names[1])}"
    return None
