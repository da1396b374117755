"""The command `completion`."""

import click
from click.shell_completion import get_completion_class

from exact_bupp.cli.terminal import DONE


@click.command("completion")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion_command(context: click.Context, shell: str) -> int:
    """Print a script for your shell's start-up file, to complete commands and cases.

    \b
    Example: exact-bupp completion bash
    """
    if completion := get_completion_class(shell):
        click.echo(
            completion(
                context.find_root().command, {}, "exact-bupp", "_EXACT_BUPP_COMPLETE"
            ).source()
        )
    return DONE
