"""`ora2spice check`: whether data is good enough to model."""

import warnings
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ora2spice._words import counted
from ora2spice.cli import _options as flags
from ora2spice.cli._console import (
    BAD_INPUT,
    CHECK_FAILED,
    print_error,
    print_json,
    print_line,
    print_rows,
    print_table,
    print_warning,
)
from ora2spice.errors import DataWarning, OptionError, TouchstoneError

if TYPE_CHECKING:
    from ora2spice.quality import Diagnosis

_EXIT_STATUSES = {"ok": 0, "serious": CHECK_FAILED, "failed": BAD_INPUT}
_TALLY = {"ok": "good enough to model", "serious": "seriously flawed", "failed": "unreadable"}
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
        typer.Argument(metavar="FILE...", help="Data files, or folders to search for them."),
    ],
    report: flags.Report = None,
    target_impedance: flags.Target = None,
    as_json: flags.Json = False,
    columns: flags.Columns = None,
    fmin: flags.Fmin = None,
    fmax: flags.Fmax = None,
    ports: flags.Ports = None,
    mirror: flags.Mirror = False,
    terminate: flags.Terminate = None,
    load: flags.Load = None,
    diff_pair: flags.DiffPair = None,
    extend: flags.Extend = None,
) -> None:
    """Say whether data is good enough to model. Exit 1 on a serious finding."""
    from ora2spice.jobs.batch import against_target, check_outputs, find_files
    from ora2spice.preparation import read_attachments, read_extensions
    from ora2spice.quality import COLUMNS, conclusion, diagnosis_cells, diagnosis_rows

    files = find_files(sources)
    read_extensions(extend)
    setup = {
        "columns": columns,
        "fmin": fmin,
        "fmax": fmax,
        "ports": ports,
        "mirror": mirror,
        "diff_pair": diff_pair,
        "extend": extend,
        "terminate": read_attachments(terminate, "--terminate"),
        "load": read_attachments(load, "--load"),
    }
    check_outputs([report], files)
    if report and len(files) > 1:
        raise OptionError(f"--report describes one file, not {len(files)}. Check them one by one.")
    documents, table, faults = [], [], []
    # What was asked for decides the shape of the output, not how many files a folder has.
    library = len(sources) > 1 or files != sources
    for file in files:
        document, diagnosis = _check_file(file, setup)
        documents.append(document)
        if diagnosis is None:
            table.append([str(file), *"-" * (len(COLUMNS) - 1), "unreadable"])
            continue
        table.append([str(file), *diagnosis_cells(diagnosis)])
        faults += [f"{file}: {found.message}" for found in diagnosis.findings if found.serious]
        margin, margins = against_target(diagnosis, target_impedance)
        document |= margin
        faults += [f"{file}: the target is {words}" for _, words in margins]
        if report:
            from ora2spice.report import write_report

            write_report(report, diagnosis=diagnosis, target_impedance=target_impedance)
        if not (library or as_json):
            print_line(f"{file}: {conclusion(diagnosis)}")
            written = [("Wrote", str(report))] if report else []
            print_rows([*diagnosis_rows(diagnosis), *margins, *written])

    statuses = [document["status"] for document in documents]
    counts = {status: statuses.count(status) for status in _EXIT_STATUSES}
    if as_json:
        print_json({"files": documents, "counts": counts} if library else documents[0])
    elif library:
        print_table(["File", *COLUMNS], table)
        tally = ", ".join(f"{counts[key]} {words}" for key, words in _TALLY.items())
        for line in ("", *faults, f"{counted(len(files), 'file')}: {tally}"):
            print_line(line)
    raise typer.Exit(max(_EXIT_STATUSES[status] for status in statuses))


def _check_file(file: Path, setup: dict[str, Any]) -> tuple[dict[str, Any], "Diagnosis | None"]:
    """Return a file's part of `--json`, and its diagnosis. An unreadable file has none."""
    from ora2spice import jobs

    try:
        with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
            diagnosis = jobs.check(file, **setup)
    except (TouchstoneError, OptionError) as error:
        print_error(str(error))
        return {"source": file, "status": "failed", "error": str(error)}, None
    notices = [str(warning.message) for warning in caught]
    for notice in notices:
        print_warning(notice)
    status = "serious" if diagnosis.serious else "ok"
    document = {"source": file, "status": status, **_describe(diagnosis), "warnings": notices}
    return document, diagnosis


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
