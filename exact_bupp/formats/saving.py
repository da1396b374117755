"""Writing instances and certificates."""

from typing import Any

from exact_bupp.formats.certificates import Certifiable, lazy_certificate
from exact_bupp.formats.files import PathLike, writing
from exact_bupp.formats.instance_json import FORMAT, VERSION, instance_document
from exact_bupp.formats.strict_json import pieces
from exact_bupp.model.instance import Instance
from exact_bupp.model.joint import JointInstance


def save(thing: Instance | JointInstance | Certifiable | dict[str, Any], path: PathLike) -> None:
    """Write an instance, a certificate, or a result's certificate. A name ending .gz compresses it.

    A failure leaves an earlier file as it was.
    """
    if isinstance(thing, Instance | JointInstance):
        thing = {"format": FORMAT, "version": VERSION, **instance_document(thing)}
    document = thing if isinstance(thing, dict) else lazy_certificate(thing)
    with writing(path) as stream:
        stream.writelines(piece.encode() for piece in pieces(document))
