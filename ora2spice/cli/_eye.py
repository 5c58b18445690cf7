"""`ora2spice eye`: a link in ngspice."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ora2spice.cli import _options as flags
from ora2spice.cli._console import keeping_warnings, print_json, print_line, print_rows
from ora2spice.cli._options import option
from ora2spice.cli._progress import stage_bar
from ora2spice.cli._values import parse_bit_rate, parse_volts

if TYPE_CHECKING:
    from ora2spice.link import LinkResult


def eye(
    source: Annotated[Path, typer.Argument(metavar="FILE", help="The channel's thru path.")],
    bit_rate: Annotated[
        float, option("--bit-rate", "RATE", "Bits a second, as 25G.", parser=parse_bit_rate)
    ],
    near: Annotated[
        list[Path] | None, option("--next", "FILE", "Add a near-end aggressor. Repeatable.")
    ] = None,
    far: Annotated[
        list[Path] | None, option("--fext", "FILE", "Add a far-end aggressor. Repeatable.")
    ] = None,
    ffe: Annotated[
        str | None, option("--ffe", "TAPS", "The transmitter's taps, as -0.1,0.7,-0.2, or auto.")
    ] = None,
    ctle: Annotated[
        str | None, option("--ctle", "DB", "The receiver's peaking in decibels, as 9, or auto.")
    ] = None,
    pam4: Annotated[
        bool, typer.Option("--pam4", help="Send four levels, at half the symbol rate.")
    ] = False,
    bits: Annotated[int, option("--bits", "N", "How many bits to measure.")] = 2000,
    swing: Annotated[
        float,
        option("--swing", "VOLTS", "Peak to peak into a matched load.", parser=parse_volts),
    ] = 1.0,
    rise_time: flags.RiseTime = None,
    drive: Annotated[
        str | None,
        option("--drive", "PORT[,PORT]", "The port or pair to drive; by default it is found."),
    ] = None,
    observe: flags.Observe = None,
    fmin: flags.Fmin = None,
    fmax: flags.Fmax = None,
    dialect: Annotated[
        Literal["auto", "osdi", "ngspice"],
        option("--dialect", None, "osdi: compiled devices, if they can be had. ngspice: netlists."),
    ] = "auto",
    keep: Annotated[
        Path | None, option("--keep", "DIR", "Leave the deck and its models here.")
    ] = None,
    report: flags.Report = None,
    as_json: flags.Json = False,
) -> None:
    """Fit a channel, run it in ngspice between a transmitter and a receiver, and give the eye."""
    from ora2spice import link
    from ora2spice.jobs.batch import check_outputs

    check_outputs([report], [source, *(near or ()), *(far or ())])
    with stage_bar() as progress, keeping_warnings() as noted:
        result = link.eye(
            source, bit_rate, next=near or (), fext=far or (), ffe=ffe, ctle=ctle, pam4=pam4,
            bits=bits, swing=swing, rise_time=rise_time, drive=drive, observe=observe, fmin=fmin,
            fmax=fmax, dialect=dialect, keep=keep, progress=progress,
        )  # fmt: skip
        if report is not None:
            from ora2spice.report import write_link_report

            progress("report", "")
            write_link_report(report, result)
    if as_json:
        print_json(_document(result) | {"report": report, "warnings": noted})
        return
    print_line(f"{result.channels[0].name}: {link.headline(result)}")
    written = [("Wrote", str(path)) for path in (result.deck, report) if path]
    print_rows([*link.link_rows(result), *written])


def _document(result: "LinkResult") -> dict[str, Any]:
    signal = result.signal
    sent = ("bit_rate", "bits", "pam4", "swing", "rise_time", "nyquist")
    found = ("agrees", "loss", "taps", "ctle", "dialect", "seconds", "deck", "notes")
    channels = [
        {
            "role": x.role,
            "source": x.name,
            "drive": x.drive.ports,
            "observe": x.observe.ports,
            "level": x.level(signal.nyquist),
            "order": fit.model.order,
            "trusted": fit.verdict.bands,
        }
        for x, fit in zip(result.channels, result.fits, strict=True)
    ]
    return {
        "eye": asdict(result.eye),
        "eye_alone": asdict(result.eye_alone),
        **{name: getattr(signal, name) for name in sent},
        **{name: getattr(result, name) for name in found},
        "channels": channels,
    }
