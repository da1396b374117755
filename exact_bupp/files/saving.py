"""Writing instances and certificates."""

from typing import Any

from exact_bupp.checker.core.size import megabytes_for_file, megabytes_for_numbers, parts_in
from exact_bupp.files import certificates
from exact_bupp.files.json.instances import file_document
from exact_bupp.files.json.strict_json import pieces
from exact_bupp.files.streams import PathLike, writing
from exact_bupp.model.interface import AnyInstance, BaseInstance


def save(thing: "AnyInstance | certificates.Certifiable | dict[str, Any]", path: PathLike) -> None:
    """Write an instance of any kind, a certificate, or a result's certificate, as JSON.

    A failure leaves an earlier file as it was. A warning says if `verify` will need an option.

    Parameters
    ----------
    thing : instance, dict or result
        A result is that of `optimal_pricing`, `optimal_menu`, `claim`, `search` or `prove`.
    path : str or Path
        A name that ends in .gz compresses the file.

    Raises
    ------
    InputError
        If the file cannot be written, an item is a black box, or there is nothing to certify.

    Examples
    --------
    >>> import tempfile
    >>> import exact_bupp as bupp
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     bupp.save(bupp.Instance({"tea": {5: 1}}), f"{folder}/shop.json")
    ...     bupp.load(f"{folder}/shop.json").names
    ('tea',)
    """
    if isinstance(thing, BaseInstance):
        thing = file_document(thing)
    document = thing if isinstance(thing, dict) else certificates.lazy_certificate(thing)
    length = parts = 0
    with writing(path) as stream:
        for data in map(str.encode, pieces(document)):
            stream.write(data)
            length, parts = length + len(data), parts + parts_in(data)
    if document.get("format") == certificates.FORMAT:
        megabytes = max(megabytes_for_file(length, parts), megabytes_for_numbers(document))
        certificates.warn_if_large(megabytes)
