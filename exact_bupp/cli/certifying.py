"""The end of a command that may write a certificate."""

from typing import Any

from exact_bupp.cli.terminal import say, show
from exact_bupp.reports.report import Report


def finish(report: Report, form: str, out: str | None, result: Any) -> None:
    """Write the certificate if one is wanted, and show the report even if that fails."""
    try:
        if out is not None and result is not None:
            from exact_bupp.files.saving import save

            save(result, out)
        elif out is not None:
            say(f"warning: {out} was not written, because there is nothing to certify")
    finally:
        show(report, form)
