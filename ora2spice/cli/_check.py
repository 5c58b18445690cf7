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
    from skrf import Network

    from ora2spice.quality import Diagnosis
    from ora2spice.sweeps import ParameterSweep

_EXIT_STATUSES = {"ok": 0, "serious": CHECK_FAILED, "failed": BAD_INPUT, "sweep": 0}
_TALLY = {
    "ok": "good enough to model",
    "serious": "seriously flawed",
    "failed": "unreadable",
    "sweep": "in need of --at",
}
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
    at: flags.At = None,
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
    from ora2spice.jobs.batch import against_target, check_outputs, find_data, is_many, label_of
    from ora2spice.preparation import read_attachments, read_extensions
    from ora2spice.quality import COLUMNS, conclusion, diagnosis_cells, diagnosis_rows

    files = find_data(sources, at or None, columns)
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
    check_outputs([report], [file for file, _ in files])
    if report and len(files) > 1:
        raise OptionError(f"--report describes one file, not {len(files)}. Check them one by one.")
    documents, table, faults = [], [], []
    library = is_many(sources, files)
    for path, network in files:
        file = label_of(path, network)
        document, diagnosis = _check_file(path, network, setup, listing=not as_json)
        documents.append(document)
        if diagnosis is None:
            table.append([file, *"-" * (len(COLUMNS) - 1), _TALLY[document["status"]]])
            continue
        table.append([file, *diagnosis_cells(diagnosis)])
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
    counts = {
        status: statuses.count(status)
        for status in _EXIT_STATUSES
        if status != "sweep" or status in statuses
    }
    if as_json:
        print_json({"files": documents, "counts": counts} if library else documents[0])
    elif library:
        print_table(["File", *COLUMNS], table)
        tally = ", ".join(
            f"{counts[key]} {words}" for key, words in _TALLY.items() if key in counts
        )
        for line in ("", *faults, f"{counted(len(files), 'file')}: {tally}"):
            print_line(line)
    raise typer.Exit(max(_EXIT_STATUSES[status] for status in statuses))


def _check_file(
    file: Path, network: "Network | None", setup: dict[str, Any], *, listing: bool
) -> tuple[dict[str, Any], "Diagnosis | None"]:
    """Return a file's part of `--json`, and its diagnosis. An unreadable file has none.

    Nor has a whole sweep, whose parameters are printed if there is to be a `listing`.
    """
    from ora2spice import jobs
    from ora2spice.sweeps import unchosen_sweep

    try:
        with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
            if network is None and (sweep := unchosen_sweep(file, setup["columns"])):
                return _listed(sweep, printed=listing), None
            diagnosis = jobs.check(file if network is None else network, **setup)
    except (TouchstoneError, OptionError) as error:
        print_error(str(error))
        return {"source": file, "status": "failed", "error": str(error)}, None
    notices = [str(warning.message) for warning in caught]
    for notice in notices:
        print_warning(notice)
    status = "serious" if diagnosis.serious else "ok"
    document = {"source": file, "status": status, **_describe(diagnosis), "warnings": notices}
    return document, diagnosis


def _listed(sweep: "ParameterSweep", *, printed: bool) -> dict[str, Any]:
    if printed:
        print_line(f"{sweep.path}: {sweep.how_to_choose}")
        print_rows(sweep.rows)
    return {
        "source": sweep.path,
        "status": "sweep",
        "parameters": [asdict(x) for x in sweep.parameters.values()],
        "members": [{"place": x.place, "values": y} for x, y in sweep.members.items()],
    }


def _describe(diagnosis: "Diagnosis") -> dict[str, Any]:
    network, point = diagnosis.network, diagnosis.origin and diagnosis.origin.point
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
        "point": point and asdict(point),
        "part": diagnosis.part and asdict(diagnosis.part),
    }
