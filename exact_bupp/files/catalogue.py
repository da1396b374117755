"""The named instances that ship with the package."""

from pathlib import Path


def case_files(*, earlier: bool = False) -> dict[str, Path]:
    """Each case's file by name. The `earlier` ones are records since beaten, which still load."""
    package = Path(__file__).resolve().parent.parent
    # A wheel carries the repository's cases/ folder inside the package.
    folder = package / "_cases" if (package / "_cases").is_dir() else package.parent / "cases"
    paths = [*folder.glob("*.json"), *(folder.glob("earlier/*.json") if earlier else ())]
    return {path.stem: path for path in sorted(paths)}


def cases() -> tuple[str, ...]:
    """List the instances that ship with the package.

    Returns
    -------
    tuple of str
        The names that `load` accepts in place of a path.

    Examples
    --------
    >>> "lemma-21" in cases()
    True
    """
    return tuple(case_files())
