"""The command `exact-bupp`, and its exit codes."""

import gc
import io
import os
import sys
import threading
import warnings
from importlib import import_module

import click

from exact_bupp.cli.terminal import BAD_INPUT, STOPPED, say
from exact_bupp.model.errors import InputError, InputWarning
from exact_bupp.optimum.watch import BACKGROUND

# Each command's module is imported only when it runs, so that a small job starts quickly.
_MODULES = {
    "solve": "solve",
    "verify": "verify",
    "revenue": "pricing",
    "iron": "pricing",
    "price": "pricing",
    "auction": "auction",
    "audit": "audit",
    "claim": "claim",
    "search": "search",
    "lottery": "lottery",
    "limit": "limit",
    "discretize": "discretize",
    "check": "check",
    "corpus": "check",
    "show": "looking",
    "plot": "looking",
    "cases": "looking",
    "completion": "looking",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        command: click.Command = getattr(
            import_module(f"exact_bupp.cli.{_MODULES[cmd_name]}"), f"{cmd_name}_command"
        )
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="exact-bupp", message="exact-bupp %(version)s")
def commands() -> None:
    """Exact, certified pricing for one buyer who wants at most one of n items.

    FILE is a JSON instance, a table, - for standard input, or a name from `exact-bupp cases`.

    \b
    Example: exact-bupp solve price-outside-the-support

    Exit codes: 0 done, 1 the verdict is no, 2 bad input, 3 stopped before a proof.
    """


def run(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.simplefilter("ignore", ResourceWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            return int(commands.main(arguments, "exact-bupp", standalone_mode=False) or 0)
    except InputError as error:
        say(f"error: {error}")
    except click.ClickException as error:
        error.show()
    except click.Abort:
        say("stopped: interrupted before a result")
        return STOPPED
    except MemoryError:
        say("stopped: out of memory before a result")
        return STOPPED
    return BAD_INPUT


def main() -> None:
    """The entry point."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # No command does linear algebra. Idle BLAS threads would only slow its start, and so would
    # numba's test for BLAS, which imports half of scipy where that is installed.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.modules.setdefault("scipy.linalg.cython_blas", None)  # type: ignore[arg-type]
    # Exact numbers form no cycles, so frequent collections would only walk them again and again.
    gc.set_threshold(200_000, 50, 50)
    code = run()
    if any(thread.name.startswith(BACKGROUND) for thread in threading.enumerate()):
        # A stop came while the kernel was still compiling. Do not make the user wait for it.
        sys.stderr.flush()
        os._exit(code)
    gc.freeze()  # or leaving would walk every object of numba and sympy several times
    sys.exit(code)
