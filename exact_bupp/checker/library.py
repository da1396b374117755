"""The checker's two functions for Python programs."""

from functools import partial
from typing import IO

from .core.reading import content, parse
from .core.size import MAX_MEGABYTES
from .core.verdict import Verdict, guarded, prove


def read(stream: IO[bytes], megabytes: int = MAX_MEGABYTES) -> object:
    """Parse a certificate's file, for `check`.

    Parameters
    ----------
    stream : binary file
        JSON, perhaps in gzip.
    megabytes : int
        The limit on its size. The default keeps a small file from unpacking or parsing into more
        than about 1 GB.

    Returns
    -------
    object
        The parsed JSON, not yet judged.

    Raises
    ------
    Unreadable
        If it is not JSON, or is past the limit.
    Rejected
        If an object repeats a key, since a person and a program might read that differently.

    Examples
    --------
    >>> import gzip, io
    >>> read(io.BytesIO(gzip.compress(b'{"version": 1}')))
    {'version': 1}
    """
    return parse(content(stream, megabytes), megabytes)


def check(
    certificate: object,
    workers: int = 1,
    megabytes: int = MAX_MEGABYTES,
    time_limit: float | None = None,
) -> Verdict:
    """Decide whether a certificate proves what it states.

    Parameters
    ----------
    certificate : object
        Parsed JSON, as `read` returns it.
    workers : int
        The number of processes that share the bounds.
    megabytes : int
        The limit on size, which here sets how many digits a number may have, and the memory.
    time_limit : float, optional
        The seconds after which to leave it unchecked. The check then runs in another process.

    Returns
    -------
    Verdict
        Also for a malformed certificate, which is rejected.

    Examples
    --------
    >>> item = {"name": "tea", "values": ["1", "3"], "probabilities": ["1/2", "1/2"]}
    >>> certificate = {
    ...     "format": "exact-bupp-certificate",
    ...     "version": 1,
    ...     "kind": "optimal-pricing",
    ...     "instance": {"items": [item]},
    ...     "prices": ["3"],
    ...     "revenue": "3/2",
    ...     "proof": ["myerson"],
    ... }
    >>> check(certificate).valid
    True
    >>> check(certificate | {"prices": ["1"], "revenue": "1"}).reason
    "Myerson's revenue exceeds the bound"
    """
    return guarded(partial(prove, certificate, workers, megabytes), megabytes, time_limit)
