"""`ora2spice check`: whether data is fit to model."""

import warnings
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ora2spice.cli._console import (
    BAD_INPUT,
    CHECK_FAILED,
    print_error,
    print_json,
    print_line,
    print_rows,
    print_warning,
)
from ora2spice.cli._options import (
    DiffPairOption,
    ExtendOption,
    FmaxOption,
    FminOption,
    JsonOption,
    LoadOption,
    MirrorOption,
    PortsOption,
    ReportOption,
    TerminateOption,
)
from ora2spice.cli._outputs import check_outputs
from ora2spice.cli._plan import find_files
from ora2spice.errors import DataWarning, OptionError, TouchstoneError

if TYPE_CHECKING:
    from ora2spice.quality import Diagnosis

_EXIT_STATUSES = {"ok": 0, "serious": CHECK_FAILED, "failed": BAD_INPUT}
_FIGURES = (
    "gain",
    "asymmetry",
    "precursor",
    "noise",
    "phase_step",
    "jump",
    "dc_imaginary",
    "dc_jump",
    "conversion",
    "peak_impedance",
)


def check(
    sources: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="Touchstone files, or folders to search for them."),
    ],
    report: ReportOption = None,
    as_json: JsonOption = False,
    fmin: FminOption = None,
    fmax: FmaxOption = None,
    ports: PortsOption = None,
    mirror: MirrorOption = False,
    terminate: TerminateOption = None,
    load: LoadOption = None,
    diff_pair: DiffPairOption = None,
    extend: ExtendOption = None,
) -> None:
    """Say whether data is fit to model. Exit 1 on a serious finding."""
    from ora2spice.preparation import attachment_files, read_attachments, read_extensions

    files = find_files(sources)
    check_outputs([report], [*files, *attachment_files(terminate), *attachment_files(load)])
    if report and len(files) > 1:
        raise OptionError(f"--report describes one file, not {len(files)}. Check them one by one.")

    read_extensions(extend)
    setup = {
        "fmin": fmin,
        "fmax": fmax,
        "ports": ports,
        "mirror": mirror,
        "diff_pair": diff_pair,
        "extend": extend,
        "terminate": read_attachments(terminate, "--terminate"),
        "load": read_attachments(load, "--load"),
    }
    documents = [_check_file(file, report, setup, quiet=as_json) for file in files]
    statuses = [document["status"] for document in documents]
    counts = {status: statuses.count(status) for status in _EXIT_STATUSES}
    # What was asked for decides the shape of the JSON, not how many files a folder has.
    library = len(sources) > 1 or files != sources
    if as_json:
        print_json({"files": documents, "counts": counts} if library else documents[0])
    elif len(files) > 1:
        print_line(
            f"{len(files)} files: {counts['ok']} fit to model, {counts['serious']} with serious "
            f"findings, {counts['failed']} unreadable"
        )
    raise typer.Exit(max(_EXIT_STATUSES[status] for status in statuses))


def _check_file(
    file: Path, report: Path | None, setup: dict[str, Any], *, quiet: bool
) -> dict[str, Any]:
    """Check one file and print the result. An unreadable file does not stop the others."""
    from ora2spice import jobs
    from ora2spice.quality import diagnosis_rows, verdict

    try:
        with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
            diagnosis = jobs.check(file, **setup)
    except (TouchstoneError, OptionError) as error:
        print_error(str(error))
        return {"source": file, "status": "failed", "error": str(error)}
    notices = [str(warning.message) for warning in caught]
    for notice in notices:
        print_warning(notice)

    rows = diagnosis_rows(diagnosis)
    if report:
        from ora2spice.report import write_report

        write_report(report, diagnosis=diagnosis)
        rows.append(("Wrote", str(report)))
    if not quiet:
        print_line(f"{file}: {verdict(diagnosis)}")
        print_rows(rows)
    status = "serious" if diagnosis.serious else "ok"
    return {"source": file, "status": status, **_describe(diagnosis), "warnings": notices}


def _describe(diagnosis: "Diagnosis") -> dict[str, Any]:
    network = diagnosis.network
    figures = {name: getattr(diagnosis, name) for name in _FIGURES}
    return {
        "findings": [asdict(finding) for finding in diagnosis.findings],
        "ports": network.nports,
        "port_names": network.port_names,
        "references": network.z0[0].real,
        "samples": len(network.f),
        "band": network.f[[0, -1]],
        "grid": diagnosis.grid,
        **{name: None if worst is None else asdict(worst) for name, worst in figures.items()},
        "ieee370": {name: asdict(score) for name, score in diagnosis.ieee370.items()},
        "pairs": diagnosis.pairs,
        "notes": diagnosis.notes,
        "fastest_edge": diagnosis.fastest_edge,
        "part": diagnosis.part and asdict(diagnosis.part),
    }
