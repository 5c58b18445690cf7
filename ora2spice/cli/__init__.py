"""The command line: one file a command, and the only place that prints.

A command imports the numerical packages inside its function, so that `--help` answers at once.
"""

import atexit
import gc
import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from ora2spice._files import keeping_inputs
from ora2spice._version import __version__
from ora2spice.cli._check import check
from ora2spice.cli._connect import connect
from ora2spice.cli._console import (
    BAD_INPUT,
    print_error,
    print_json,
    print_line,
    print_warning,
    printable,
)
from ora2spice.cli._export import export
from ora2spice.cli._eye import eye
from ora2spice.cli._fit import fit
from ora2spice.cli._help import GroupedCommand
from ora2spice.cli._part import part
from ora2spice.cli._signals import interruptible
from ora2spice.cli._values import parse_hertz
from ora2spice.cli._verify import verify
from ora2spice.errors import Ora2SpiceError, noting_warnings

# Searching what the imports have made for garbage, as they load and again at the end, would be a
# quarter of a small job.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command(cls=GroupedCommand, short_help="Fit S-parameters and write a passive subcircuit.")(fit)
app.command(cls=GroupedCommand, short_help="Find a readable R-L-C-K circuit for a component.")(part)
app.command(short_help="Write a saved model for another simulator.")(export)
app.command(cls=GroupedCommand, short_help="Simulate a subcircuit in ngspice against its data.")(
    verify
)
app.command(short_help="Say whether data is good enough to model.")(check)
app.command(short_help="Join files into one, as a link or a rail.")(connect)
app.command(short_help="Run a channel in ngspice, and give its eye.")(eye)


def _print_version(wanted: bool) -> None:
    if wanted:
        print_line(f"ora2spice {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Turn Touchstone S-parameters into passive SPICE subcircuits.

    Exit status: 0 done, 1 a check that you asked for failed, 2 bad input or usage.
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, by default the one in `sys.argv`, and raise SystemExit with its status."""
    if arguments is None:  # the process is ours
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A port name must not end the run on a terminal that cannot show it.
        sys.stdout.reconfigure(errors="backslashreplace")
    with interruptible(), keeping_inputs(), noting_warnings(print_warning):
        try:
            app(args=arguments, prog_name="ora2spice")
        except (Ora2SpiceError, OSError, MemoryError) as error:
            print_error(_explain(error))
            sys.exit(BAD_INPUT)


def _explain(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory. Try a part of the data, as with --ports or --fmax."
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    return str(error)
