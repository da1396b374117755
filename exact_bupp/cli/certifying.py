"""The end of a command that may write a certificate."""

from exact_bupp.cli.terminal import say, show
from exact_bupp.formats.certificates import Certifiable
from exact_bupp.formats.report import Report
from exact_bupp.formats.saving import save


def finish(report: Report, form: str, out: str | None, result: Certifiable | None) -> None:
    """Write the certificate if one is wanted, and show the report even if that fails."""
    try:
        if out is not None and result is not None:
            save(result, out)
        elif out is not None:
            say(f"warning: {out} was not written, because there is nothing to certify")
    finally:
        show(report, form)
