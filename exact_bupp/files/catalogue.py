"""The named instances that ship with the package."""

from pathlib import Path


def case_files() -> dict[str, Path]:
    """Each case's file by name."""
    package = Path(__file__).resolve().parent.parent
    # A wheel carries the repository's cases/ folder inside the package.
    folder = package / "_cases" if (package / "_cases").is_dir() else package.parent / "cases"
    return {path.stem: path for path in sorted(folder.glob("*.json"))}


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
