"""Writing instances and certificates."""

from typing import Any

from exact_bupp.formats.files import PathLike, writing
from exact_bupp.formats.instance_json import FORMAT, VERSION, instance_document
from exact_bupp.formats.strict_json import dumps
from exact_bupp.model.errors import InputError
from exact_bupp.model.instance import Instance


def save(thing: Instance | dict[str, Any], path: PathLike) -> None:
    """Write an instance or a certificate as JSON. A failure leaves an earlier file as it was."""
    if isinstance(thing, Instance):
        thing = {"format": FORMAT, "version": VERSION, **instance_document(thing)}
    if not isinstance(thing, dict):
        raise InputError(f"expected an Instance or a certificate, not {type(thing).__name__}")
    text = dumps(thing)
    with writing(path) as stream:
        stream.write(text)
