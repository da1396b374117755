"""Certificates: built from the solver's results, judged by the independent checker."""

import warnings
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from exact_bupp import checker
from exact_bupp.arithmetic.numbers import Number, nonnegative, to_text, whole
from exact_bupp.arithmetic.real import Real, Scalar
from exact_bupp.checker import Verdict
from exact_bupp.checker.core.reading import content
from exact_bupp.checker.core.size import megabytes_for_numbers
from exact_bupp.checker.core.verdict import guarded
from exact_bupp.claims.claim import claim
from exact_bupp.claims.few_prices import FewPrices
from exact_bupp.claims.language import least_version, parse_claim, respelled
from exact_bupp.claims.quantities import Evidence
from exact_bupp.claims.result import ClaimResult
from exact_bupp.counterexamples.result import SearchResult
from exact_bupp.errors import InputError, InputWarning, at
from exact_bupp.files.json.instances import instance_document
from exact_bupp.files.json.joint_and_menus import menu_document
from exact_bupp.files.streams import PathLike, label, reading
from exact_bupp.files.verifying import proved
from exact_bupp.model.interface import AnyInstance, checked, require
from exact_bupp.model.menus.menu import copies_of
from exact_bupp.model.profiles import DiscreteInstance
from exact_bupp.optimum.lotteries.menus import MenuSolution
from exact_bupp.optimum.proof import MYERSON
from exact_bupp.optimum.settings import Settings
from exact_bupp.optimum.solution import Solution
from exact_bupp.optimum.solve import optimal_pricing
from exact_bupp.runtime.deadline import Deadline
from exact_bupp.runtime.workers import cores

if TYPE_CHECKING:  # it loads numpy and HiGHS
    from exact_bupp.theorems.result import ProofResult

FORMAT = "exact-bupp-certificate"

Certifiable: TypeAlias = "Solution | MenuSolution | ClaimResult | SearchResult | ProofResult"


def certificate(result: Certifiable) -> dict[str, Any]:
    """Build the certificate of a result, ready for `verify`. `save` also takes the result itself.

    If an optimum was computed without `proof=True`, the search runs again to write the proof.

    Parameters
    ----------
    result : Solution, MenuSolution, ClaimResult, SearchResult or ProofResult
        For continuous items it proves a bracket, which is narrow if the optimum is known.
        Of a supremum it proves `upper`.

    Returns
    -------
    dict
        The certificate, which can be written as JSON.

    Raises
    ------
    InputError
        If an item is normal, a black box or a beta item that is no polynomial, or if the work
        stopped and kept no proof.

    Examples
    --------
    >>> import exact_bupp as bupp
    >>> best = bupp.optimal_pricing(bupp.Instance([{1: "2/3", 2: "1/3"}] * 2), proof=True)
    >>> bupp.certificate(best)["revenue"]
    '11/9'
    """
    document = dict(_with_steps_listed(lazy_certificate(result)))
    warn_if_large(megabytes_for_numbers(document))
    return document


def warn_if_large(megabytes: int) -> None:
    """Name the option that `verify` needs for a certificate past its default limit."""
    if megabytes > checker.MAX_MEGABYTES:
        warnings.warn(
            f"this certificate is large: verify it with --max-megabytes {megabytes}",
            InputWarning,
            stacklevel=3,
        )


def _with_steps_listed(thing: Any) -> Any:
    if isinstance(thing, dict):
        return {key: _with_steps_listed(value) for key, value in thing.items()}
    return list(thing) if isinstance(thing, Iterator) else thing


def lazy_certificate(result: Certifiable) -> dict[str, Any]:
    """The certificate with an iterator for the steps, which may not fit in memory."""
    if hasattr(result, "_theorem"):
        proof = cast("ProofResult", result)
        if proof._violation is None:
            return _theorem_certificate(proof)
        result = proof._violation
    if isinstance(result, SearchResult):
        if result.claim is None:
            raise InputError("only an instance found for a text, not a function, has a certificate")
        result = result.claim
    if isinstance(result, ClaimResult):
        kind, body = "claim", _claim_body(result)
    elif isinstance(result, MenuSolution):
        kind, body = "optimal-lottery", _lottery_body(result)
    elif isinstance(result, Solution) and not result.instance.discrete:
        body = _density_bounds_body(result)
        kind = "density-bounds" if body["version"] == 2 else "cell-bounds"
    elif isinstance(result, Solution):
        kind, body = (
            "optimal-pricing" if result.status == "optimal" else "pricing-bounds",
            _pricing_body(result),
        )
    else:
        raise InputError(f"expected a result to certify, not {type(result).__name__}")
    version = body.pop("version", 1)
    instance = _instance_json(result.instance, zeros=version == 1)
    return {"format": FORMAT, "version": version, "kind": kind, "instance": instance, **body}


def _theorem_certificate(result: "ProofResult") -> dict[str, Any]:
    if (theorem := result._theorem) is None:
        raise InputError("the run stopped before a proof, so there is nothing to certify")
    return {
        "format": FORMAT,
        "version": 3,
        "kind": "theorem",
        "claim": respelled(theorem.claim),
        **{key: getattr(result, key) for key in ("items", "support", "identical")},
        "proof": theorem.division.proof(len(theorem.comparisons)),
    }


def _instance_json(instance: AnyInstance, *, zeros: bool) -> dict[str, Any]:
    if checked(instance).discrete:
        return instance_document(instance, zeros=zeros)
    from exact_bupp.continuous.instance import ContinuousInstance
    from exact_bupp.continuous.optimum.brackets.proved import densities_document

    return densities_document(require(instance, ContinuousInstance, "a certificate"))


def _density_bounds_body(solution: Solution[Any]) -> dict[str, Any]:
    from exact_bupp.continuous.optimum.brackets.driver import BracketSearch
    from exact_bupp.continuous.optimum.brackets.proved import Bracket, require_certifiable

    instance: Any = solution.instance
    require_certifiable(instance)
    if not isinstance(bracket := solution.proof, Bracket):
        if solution.status != "optimal":
            raise InputError("a bracket has a certificate only if it was found with proof=True")
        bracket = BracketSearch(instance, Deadline(), Settings()).around(solution)
    return {
        "prices": list(map(to_text, bracket.prices)),
        "revenue": to_text(bracket.revenue),
        "upper_bound": to_text(bracket.upper_bound),
        "proof": iter(bracket),
        "version": bracket.version,
    }


def _claim_body(result: ClaimResult) -> dict[str, Any]:
    if result.holds is None:
        raise InputError("the claim was not decided, so there is nothing to certify")
    if result.lost_proof is not None:
        raise InputError(f"no certificate was written: {result.lost_proof}")
    instance = result.instance
    if not isinstance(instance, DiscreteInstance):
        return _density_claim_body(result)
    with at("no certificate could be checked"):  # the checker counts all values in one unit
        instance._whole_rows()
    versions = [least_version(parse_claim(result.claim))]

    def inner(body: dict[str, Any]) -> dict[str, Any]:
        versions.append(body.pop("version", 1))
        del body["revenue"]
        return body

    def document(evidence: Evidence) -> object:
        if isinstance(evidence, Solution):
            return inner(_pricing_body(evidence))
        if isinstance(evidence, MenuSolution):
            return inner(_lottery_body(evidence))
        if not isinstance(evidence, FewPrices):
            versions.append(3 if copies_of(evidence) else 1)
            return menu_document(evidence)
        groupings = [
            {
                "groups": list(map(list, groups)),
                "proof": [MYERSON] if best is None else list(inner(_pricing_body(best))["proof"]),
            }
            for groups, best in evidence.optima.items()
        ]
        return {"prices": list(map(_number_json, evidence.prices)), "groupings": groupings}

    body = _verdict_fields(result, document, part=versions[0] > 1)
    return {"version": max(versions), **body}


def _density_claim_body(result: ClaimResult) -> dict[str, Any]:
    if result.certified is None:
        menu: Any = next(iter(result.evidence.values()), None)  # a verdict keeps no other evidence
        return _claim_body(claim(result.instance, result.claim, menu=menu, proof=True))

    def document(evidence: Any) -> object:
        if isinstance(evidence, Fraction):
            return {"tolerance": to_text(evidence)}
        if isinstance(evidence, tuple):
            return menu_document(evidence)
        return {"prices": list(map(to_text, evidence.prices)), "proof": iter(evidence)}

    from exact_bupp.continuous.optimum.brackets.proved import polynomial_items

    version = max(
        least_version(parse_claim(result.claim)), 2 if polynomial_items(result.instance) else 3
    )
    return {"version": version, **_verdict_fields(result.certified, document, part=True)}


def _verdict_fields(
    result: ClaimResult, document: Callable[[Evidence], object], *, part: bool
) -> dict[str, Any]:
    return {
        "claim": respelled(result.claim),
        "holds": result.holds,
        **({"part": result.link} if part else {}),
        "left": _number_json(result.left),
        "right": _number_json(result.right),
        "quantities": {name: _number_json(value) for name, value in result.quantities.items()},
        "proof": {name: document(evidence) for name, evidence in result.evidence.items()},
    }


def _number_json(side: Scalar | None) -> object:
    if isinstance(side, Real):
        return {"lower": to_text(side.lower), "upper": to_text(side.upper)}
    return None if side is None else to_text(side)


def _pricing_body(solution: Solution) -> dict[str, Any]:
    body = {"prices": list(map(to_text, solution.prices)), "revenue": to_text(solution.revenue)}
    steps = solution.proof
    if solution.status != "optimal":
        body["upper_bound"] = to_text(solution.upper_bound)
    elif steps is None:
        steps = optimal_pricing(solution.instance, proof=True).proof
    if steps is None:
        raise InputError("a stopped search has a certificate only if it ran with proof=True")
    return body | {"proof": iter(steps), "version": steps.version}


def _lottery_body(solution: MenuSolution) -> dict[str, Any]:
    if solution.status != "optimal":
        raise InputError("the search stopped before a proof, so there is nothing to certify")
    flows = [[source, target, to_text(amount)] for source, target, amount in solution.flows]
    return {
        "menu": menu_document(solution.menu),
        "revenue": to_text(solution.revenue),
        "proof": flows,
        "version": 3 if copies_of(solution.menu) else 1,
    }


def verify(
    certificate: PathLike | dict[str, Any],
    instance: AnyInstance | None = None,
    *,
    workers: int | None = 1,
    max_megabytes: int = checker.MAX_MEGABYTES,
    time_limit: Number | None = None,
) -> Verdict:
    """Check a certificate, with a checker that shares no code with the solver.

    Parameters
    ----------
    certificate : dict, str or Path
        The certificate, or its file.
    instance : Instance, JointInstance or ContinuousInstance, optional
        The certificate must also be about this instance.
    workers : int, optional
        The number of processes; `None` means one for each core if the proof is large. A script that
        asks for several needs the usual guard on `__main__`.
    max_megabytes : int
        The limit on the certificate's size. Above its default, the memory allowed grows with it.
    time_limit : number, optional
        The seconds after which to leave it unchecked. The check then runs in another process.

    Returns
    -------
    Verdict
        Its `valid` is `None` if a limit or a failure left the certificate unchecked.

    Raises
    ------
    InputError
        If the file cannot be read, is not JSON, or is past `max_megabytes`.

    Examples
    --------
    >>> import exact_bupp as bupp
    >>> proof = bupp.certificate(bupp.optimal_pricing(bupp.Instance([{1: "2/3", 2: "1/3"}] * 2)))
    >>> bupp.verify(proof).valid, bupp.verify(proof | {"revenue": "4/3"}).valid
    (True, False)
    """
    given = None if instance is None else _instance_json(instance, zeros=False)
    megabytes = whole(max_megabytes, "the size", 1, 10**6)
    count = cores() if workers is None else whole(workers, "workers", 1, 1024)
    seconds = None
    if time_limit is not None and time_limit != inf:
        with at("time limit"):
            seconds = float(min(nonnegative(time_limit, "number of seconds"), Fraction(10**9)))

    def judge(source: bytearray | dict[str, Any]) -> Verdict:
        task = partial(proved, source, given, count, megabytes, if_large=workers is None)
        return guarded(task, megabytes, seconds)

    if isinstance(certificate, dict):
        return judge(certificate)
    with at(label(certificate)), reading(certificate) as stream:
        try:
            return judge(content(stream, megabytes))
        except checker.Unreadable as error:
            raise InputError(f"not checked: {error}") from None
        except MemoryError:
            return Verdict(None, reason="not checked: out of memory")
