"""A search's state in a file, so that a killed run can go on."""

import hashlib
import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import IO, Any, TypeAlias

from exact_bupp.arithmetic.numbers import brief, exact, to_text
from exact_bupp.errors import InputError, at, cause
from exact_bupp.files.json.instances import instance_document
from exact_bupp.files.streams import PathLike, label, read_bytes, require_writable, writing
from exact_bupp.model.display import Shown
from exact_bupp.optimum.frontier import Frontier
from exact_bupp.optimum.grid import Box, Point
from exact_bupp.optimum.proof import MYERSON, TWO_VALUES, Proof
from exact_bupp.optimum.settings import Resumable
from exact_bupp.optimum.tasks import Bundle, Ceiling
from exact_bupp.runtime.locks import file_lock

FORMAT = "exact-bupp-checkpoint"
SEARCH_FORMAT = "exact-bupp-search-checkpoint"
PROOF_FORMAT = "exact-bupp-proof-checkpoint"
PROOF_SUFFIXES = (".proof", ".proof2")
"""Added to a solve's checkpoint, these name the steps of each method that has begun."""

_State: TypeAlias = dict[str, Any]
_Keep: TypeAlias = Callable[[_State], None]

_COMMANDS = {FORMAT: "solve", SEARCH_FORMAT: "search", PROOF_FORMAT: "prove"}
_SAVE_SECONDS = 0.5
_PROOF_STARTS = [start.encode()[:7] for start in ("", "take 0\n", MYERSON, TWO_VALUES)]
_DAMAGED = "the checkpoint is damaged, and is left as it is; remove it to start afresh"


def _digest(thing: object) -> str:
    return hashlib.sha256(json.dumps(thing, sort_keys=True).encode()).hexdigest()


def _with_checksum(state: dict[str, Any]) -> bytes:
    return json.dumps(state | {"checksum": _digest(state)}).encode()


def _fingerprint(run: Resumable, version: int) -> str:
    """Of the distributions alone, so that renaming an item loses nothing."""
    document = instance_document(run.instance, zeros=version == 1)
    items = [[item["values"], item["probabilities"]] for item in document.get("items", ())]
    return _digest(items or document["types"])


def _point_text(point: Point) -> str:
    return " ".join(map(to_text, point))


def _parsed_point(text: str) -> Point:
    return tuple(int(exact(word)) for word in text.split())


class _ProofFile:
    """The steps of one frontier, beside the state, with a running checksum."""

    def __init__(self, path: Path) -> None:
        self.path, self._hash, self._hashed = path, hashlib.sha256(), 0

    def new(self) -> Proof:
        if self.path.exists():
            with self.path.open("rb") as old:
                if old.read(7) not in _PROOF_STARTS:
                    raise InputError(f"it needs the name {self.path.name}, which is taken")
            self.path.unlink()  # an earlier result may still read its steps from that file
        return Proof(self.path.open("w+b"))

    def reopened(self, size: int, sha256: str, start: int = 0) -> Proof:
        file = self.path.open("r+b")
        if self._hash_up_to(file, size) != sha256:
            file.close()
            raise InputError(_DAMAGED)
        file.truncate(size)  # steps taken after the state was stored
        return Proof(file, start)

    def synced(self, proof: Proof) -> _State:
        """What `reopened` needs, once the steps are on the disk."""
        proof.file.flush()
        os.fsync(proof.file.fileno())
        state: _State = {"size": proof.size, "sha256": self._hash_up_to(proof.file, proof.size)}
        return state | ({"start": proof.start} if proof.start else {})

    def _hash_up_to(self, file: IO[bytes], size: int) -> str:
        file.seek(self._hashed)
        while self._hashed < size and (chunk := file.read(min(size - self._hashed, 2**20))):
            self._hash.update(chunk)
            self._hashed += len(chunk)
        return self._hash.hexdigest()


def _frontier_state(frontier: Frontier, file: _ProofFile) -> _State:
    return {
        "version": 2 if frontier.proof and frontier.proof.start else frontier.version,
        "gap": to_text(frontier.gap),
        "nodes": frontier.nodes,
        "parked": frontier.parked,
        "charged": frontier.charged,
        "shelf": {
            str(number): [
                [*map(_point_text, box), to_text(c.score), c.bound]
                for box, c in zip(*bundle, strict=True)
            ]
            for number, bundle in frontier.shelf.items()
        },
        "proof": frontier.proof and file.synced(frontier.proof),
    }


def _restored_frontier(run: Resumable, state: _State, file: _ProofFile) -> Frontier:
    shelf = {
        int(number): Bundle(
            tuple(Box(_parsed_point(low), _parsed_point(high)) for low, high, _, _ in rows),
            tuple(Ceiling(int(exact(score)), bound) for _, _, score, bound in rows),
        )
        for number, rows in state["shelf"].items()
    }
    proof = None
    if state["proof"] is not None and file.path.exists():
        proof = file.reopened(**state["proof"])
    elif run.settings.proof:
        raise InputError(f"a certificate needs {file.path.name}, which is missing")
    gap, charged = exact(state["gap"]), state.get("charged", 0)
    return Frontier(shelf, state["parked"], state["nodes"], proof, gap, state["version"], charged)


class Checkpoint(Shown):
    """A file that keeps the state of `optimal_pricing`, `search` or `prove`, so a run can go on.

    `search` stores it after each generation, and the others about twice a second. A later run with
    the same path starts from it. It raises `InputError`, and leaves the file as it is, if the file
    is damaged, belongs to another instance or question, was searched to a wider gap, or is in use
    by another run.

    Parameters
    ----------
    path : str or path
        Where the state is kept. The steps of a proof go beside it, with `.proof` added,
        or `.proof2` for a second method.

    Examples
    --------
    >>> import tempfile
    >>> import exact_bupp as bupp
    >>> market = bupp.load("price-outside-the-support")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     state = f"{folder}/state.json"
    ...     first = bupp.optimal_pricing(market, checkpoint=bupp.Checkpoint(state), time_limit=0)
    ...     second = bupp.optimal_pricing(market, checkpoint=bupp.Checkpoint(state))
    >>> first.status, second.status, second.revenue
    ('stopped', 'optimal', Fraction(15, 4))
    """

    def __init__(self, path: PathLike) -> None:
        self._path = Path(label(path))

    @contextmanager
    def _resume(self, run: Resumable) -> Iterator[list[Frontier]]:
        with self._locked():
            yield self._frontiers(run)

    def _resume_search(self, question: _State, restore: _Keep) -> AbstractContextManager[_Keep]:
        return self._resume_work(SEARCH_FORMAT, ("search", "hunt"), question, restore)

    def _resume_proof(self, question: _State, restore: _Keep) -> AbstractContextManager[_Keep]:
        return self._resume_work(PROOF_FORMAT, ("proof", "state"), question, restore)

    @contextmanager
    def _resume_work(
        self, form: str, keys: tuple[str, str], question: _State, restore: _Keep
    ) -> Iterator[_Keep]:
        """The two keys hold the question, and the work on it so far."""

        def keep(work: _State) -> None:
            state = {"format": form, "version": 1, keys[0]: question, keys[1]: work}
            with writing(self._path) as stream:
                stream.write(_with_checksum(state))

        with self._locked():
            with self._reporting_damage():
                if self._path.exists():
                    state = self._stored_state(form)
                    for key, asked in state[keys[0]].items():
                        if question[key] != asked:
                            raise InputError(
                                f"this is the checkpoint of a {keys[0]} with another {key}, and is"
                                " left as it is"
                            )
                    restore(state[keys[1]])
            yield keep

    @contextmanager
    def _locked(self) -> Iterator[None]:
        require_writable(self._path)
        target = Path(os.path.realpath(self._path))
        with ExitStack() as held:
            try:
                held.enter_context(file_lock(target.with_name(f".{target.name}.lock"), wait=False))
            except BlockingIOError:
                raise InputError(
                    f"{self._path}: another run is using this checkpoint; wait for it to end,"
                    " or give this run a checkpoint of its own"
                ) from None
            except OSError as error:
                raise InputError(f"{self._path}: cannot lock it: {cause(error)}") from None
            yield

    def _frontiers(self, run: Resumable) -> list[Frontier]:
        self._instance, self._due = cache(partial(_fingerprint, run)), 0.0
        self._files = [_ProofFile(Path(f"{self._path}{end}")) for end in PROOF_SUFFIXES]
        if not os.path.exists(self._path):
            return [replace(run.frontiers[0], proof=self._new_proof(0))]
        with self._reporting_damage():
            return self._restored_frontiers(run, self._stored_state(FORMAT))

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        with at(str(self._path)):
            try:
                yield
            except InputError:
                raise
            except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
                raise InputError(_DAMAGED) from None
            except OSError as error:
                name = Path(error.filename or self._path).name
                raise InputError(f"cannot use {name}: {cause(error)}") from None

    def _new_proof(self, place: int) -> Proof:
        with self._reporting_damage():
            return self._files[place].new()

    def _stored_state(self, form: str) -> dict[str, Any]:
        state = json.loads(read_bytes(self._path))
        if not isinstance(state, dict) or state.get("format") not in tuple(_COMMANDS):
            raise InputError("this is not a checkpoint, and is left as it is")
        if state["format"] != form:
            command = _COMMANDS[state["format"]]
            raise InputError(f"this is a checkpoint of `{command}`, and is left as it is")
        if state["version"] not in ((1, 2, 3) if form == FORMAT else (1,)):
            known = "versions 1 to 3" if form == FORMAT else "version 1"
            raise InputError(f"this release reads {known} of the checkpoint format")
        if state.pop("checksum") != _digest(state):
            raise InputError(_DAMAGED)
        return state

    def _restored_frontiers(self, run: Resumable, state: _State) -> list[Frontier]:
        if state["instance"] != self._instance(state["version"]):
            raise InputError("this is the checkpoint of another instance, and is left as it is")
        searches = state["searches"] if state["version"] == 3 else [state]
        if (gap := max(exact(search["gap"]) for search in searches)) > run.best.gap:
            raise InputError(
                f"it was searched to a gap of {brief(gap)}, and cannot give a smaller one"
            )
        run.best.offer(_parsed_point(state["prices"]))
        return list(map(partial(_restored_frontier, run), searches, self._files))

    def _keep(self, run: Resumable, *, now: bool) -> None:
        started = time.monotonic()
        if not now and started < self._due:
            return
        with writing(self._path) as stream:
            searches = list(map(_frontier_state, run.frontiers, self._files))
            state = searches[0] if len(searches) == 1 else {"version": 3, "searches": searches}
            shared = {
                "instance": self._instance(state["version"]),
                "prices": _point_text(run.best.point),
            }
            stream.write(_with_checksum({"format": FORMAT} | state | shared))
        # However large the state, storing it takes at most a twentieth of the time.
        self._due = time.monotonic() + max(_SAVE_SECONDS, 20 * (time.monotonic() - started))

    def _facts(self) -> dict[str, object]:
        return {"checkpoint": self._path}
