"""`ora2spice connect`: several files to one."""

from pathlib import Path
from typing import Annotated

import typer

from ora2spice._words import counted
from ora2spice.cli import _options as flags
from ora2spice.cli._console import keeping_warnings, print_json, print_line, print_rows
from ora2spice.cli._options import option
from ora2spice.cli._progress import stage_bar


def connect(
    sources: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="The pieces, in the signal's order.")
    ],
    output: Annotated[
        Path,
        typer.Option("-o", "--output", metavar="OUT.sNp", help="The Touchstone file to write."),
    ],
    join: Annotated[
        list[str] | None,
        option(
            "--join",
            "FILE:PORTS=FILE:PORTS",
            "Wire ports one by one, as pkg:3,4=board:1,3. A file goes by its stem or its position. "
            "Repeatable.",
        ),
    ] = None,
    tie: Annotated[
        list[str] | None,
        option("--tie", "FILE:PORTS", "Put ports in parallel as one, as pkg:2-7. Repeatable."),
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Join files into one Touchstone file. With no --join they are cascaded in order."""
    from ora2spice import connection

    with stage_bar() as progress, keeping_warnings() as noted:
        result = connection.connect(sources, output, join=join, tie=tie, progress=progress)
    network = result.network
    if as_json:
        names = ("output", "pieces", "wiring", "limits", "coarse", "delay", "notes")
        document = {
            **{name: getattr(result, name) for name in names},
            "ports": network.nports,
            "port_names": network.port_names,
            "references": network.z0[0].real,
            "samples": len(network.f),
            "band": network.f[[0, -1]],
        }
        print_json(document | {"warnings": noted})
        return
    print_line(
        f"{result.output}: {counted(network.nports, 'port')} of {network.z0[0, 0].real:g} ohm"
    )
    ports = ", ".join(f"{k} {name}" for k, name in enumerate(network.port_names or (), 1))
    print_rows([("Ports", ports), *result.rows])
