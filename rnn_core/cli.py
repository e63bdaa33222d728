"""The rnn-lab command. Each of its commands is a module of rnn_core.commands."""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from rnn_core.commands.modes import modes
from rnn_core.commands.options import MethodFiles
from rnn_core.commands.reproduce import reproduce
from rnn_core.commands.serve import HOST, PORT, Host, Port, serve
from rnn_core.commands.solve import solve
from rnn_core.commands.sweep import sweep
from rnn_core.commands.terminal import print_in_any_encoding
from rnn_core.errors import InputError
from rnn_core.study.cores import divide_threads
from rnn_core.version import __version__

# Messages quote what the user typed, so none of them passes through Rich's markup.
app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (serve, solve, modes, sweep, reproduce):
    app.command()(command)


@app.callback(invoke_without_command=True)
def _without_command(
    context: typer.Context,
    host: Host = HOST,
    port: Port = PORT,
    methods: MethodFiles = None,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Randomized neural network solvers for elliptic equations. With no command, serve the dashboard."""
    if version:
        print(f"rnn-lab {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        serve(host, port, methods)
    elif (host, port) != (HOST, PORT):
        raise InputError("--host and --port belong to serve, and go after it: rnn-lab serve --port 8600.")
    elif methods:
        raise InputError(f"--methods goes after the command: rnn-lab {context.invoked_subcommand} --methods FILE.")


def main(arguments: Sequence[str] | None = None) -> None:
    print_in_any_encoding()
    divide_threads(1)
    try:
        app(arguments, prog_name="rnn-lab")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:  # such as a full disk
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)
