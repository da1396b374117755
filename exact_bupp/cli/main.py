"""The command `exact-bupp`, and its exit codes."""

import gc
import io
import logging
import os
import sys
import threading
import time
import traceback
from importlib import import_module

import click

from exact_bupp import __version__
from exact_bupp.cli.stopping import SIGNALLED, abort, on_signals
from exact_bupp.cli.terminal import BAD_INPUT, DONE, STOPPED, prepare_streams, relaying, say, write
from exact_bupp.errors import InputError, cause
from exact_bupp.runtime.deadline import BACKGROUND, POLL_SECONDS, Stopped

_LOOKUP_SECONDS = 0.6
"""About as long as it takes to learn whether the compiled code is in the cache."""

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
    "prove": "prove",
    "lottery": "lottery",
    "regret": "regret",
    "limit": "limit",
    "discretize": "discretize",
    "check": "check",
    "corpus": "check",
    "show": "show",
    "plot": "plot",
    "cases": "cases",
    "completion": "completion",
    "compile": "compile",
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
@click.version_option(__version__, message="exact-bupp %(version)s")
def commands() -> None:
    """Exact, certified pricing for one buyer who wants at most one of n items.

    FILE is a JSON instance, a table, - for standard input, or a name from `exact-bupp cases`.

    \b
    Example: exact-bupp solve price-outside-the-support

    Exit codes: 0 done, 1 the verdict is no, 2 bad input or a failure, 3 stopped before a proof.
    """


def run(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    stdout = sys.stdout
    try:
        with relaying(), on_signals(abort):
            return int(commands.main(arguments, "exact-bupp", standalone_mode=False) or 0)
    except InputError as error:
        say(f"error: {error}")
    except click.ClickException as error:
        error.show(usage := io.StringIO())
        write(sys.stderr, usage.getvalue())
    except (click.Abort, KeyboardInterrupt):
        return _stopped("interrupted")
    except Stopped:
        return _stopped("interrupted" if SIGNALLED.is_set() else "the time ran out")
    except MemoryError:
        return _stopped("out of memory")
    except SystemExit as ending:
        # click leaves so after a completion, and after replacing a stream whose reader has left.
        return DONE if sys.stdout is not stdout or not ending.code else BAD_INPUT
    except OSError as error:
        say(f"error: {error.filename or 'input or output failed'}: {cause(error)}")
    except BaseException:  # left to Python it would give exit 1, which is a verdict
        write(sys.stderr, traceback.format_exc())
        say("error: this is a fault in exact-bupp, and no verdict; please report the lines above")
    return BAD_INPUT


def _stopped(why: str) -> int:
    say(f"stopped: {why} before a result")
    return STOPPED


class _NoBlasForNumba:
    """Fails numba's test for BLAS, which imports half of scipy. Other imports are as usual."""

    def find_spec(self, name: str, path: object, target: object = None) -> None:
        callers = (frame.f_code.co_name for frame, _ in traceback.walk_stack(sys._getframe()))
        if name == "scipy.linalg" and "_check_blas" in callers:
            raise ImportError("no compiled code of this command uses BLAS")


def main() -> None:
    """The entry point."""
    prepare_streams()
    # No command gains from BLAS threads, and idle ones would only slow its start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.meta_path.insert(0, _NoBlasForNumba())
    # Exact numbers form no cycles, so frequent collections would only walk them again and again.
    gc.set_threshold(200_000, 50, 50)
    # Dask logs a traceback for each failure that we report in a line.
    logging.getLogger().addHandler(logging.NullHandler())
    code = run()
    with on_signals(lambda *_: None):  # the result is out, and only the exit code is left to give
        behind = [thread for thread in threading.enumerate() if BACKGROUND in thread.name]
        if behind and not SIGNALLED.is_set():
            _hand_over([thread for thread in behind if thread.name == BACKGROUND])
        write(sys.stdout)
        if behind:  # do not make the user wait for them
            os._exit(code)
    gc.freeze()  # or leaving would walk every object of numba and sympy several times
    sys.exit(code)


def _hand_over(threads: list[threading.Thread]) -> None:
    """If the time ran out while compiling, let that finish, or short runs would never have it."""
    if (cache := sys.modules.get("exact_bupp.runtime.code_cache")) is None:
        return
    until = time.monotonic() + _LOOKUP_SECONDS
    while not cache.compiling and time.monotonic() < until and any(t.is_alive() for t in threads):
        time.sleep(POLL_SECONDS)
    for module in cache.compiling[:1]:
        from exact_bupp.cli.compile import finish_in_background

        finish_in_background(module)
