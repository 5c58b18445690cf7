"""Running `fit` or `part` on one file or on a library, and printing what came of it."""

import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from ora2spice._words import code_of, counted, error_percent, listed
from ora2spice.cli._console import (
    BAD_INPUT,
    CHECK_FAILED,
    keeping_warnings,
    print_error,
    print_json,
    print_line,
    print_rows,
    print_table,
    print_warning,
)
from ora2spice.cli._progress import file_bar, showing_decisions, stage_bar
from ora2spice.equivalent import PartOptions
from ora2spice.jobs.batch import (
    Conversion,
    Job,
    Recipe,
    Status,
    check_recipe,
    convert,
    convert_in_processes,
    convert_on_cluster,
    deliver,
    find_data,
    has_edits,
    is_done,
    is_many,
    library_files,
    plan_jobs,
    prepare_outputs,
    replacement,
    write_library,
)

_STATUS_WORDS: dict[Status, str] = {
    "ok": "ok",
    "missed": "missed the tolerance",
    "unverified": "failed verification",
    "failed": "failed",
    "skipped": "skipped",
}
_LAST = ("Netlist", "Trusted", "Result")
_COLUMNS = ("File", "Ports", "Order", "Worst RMS", "Z error", "Passivity", *_LAST)
_PART_COLUMNS = ("File", "Part", "Mounting", "Elements", "Z error", *_LAST)


def run_all(
    sources: Sequence[Path],
    recipe: Recipe,
    *,
    output: str | None,
    report: str | None,
    name: str | None,
    library: Path | None,
    jobs: int | None,
    resume: bool,
    scheduler: str | None,
    as_json: bool,
    strict: bool,
    at: list[str] | None,
    save_model: str | None = None,
) -> int:
    """Check the options and the outputs, convert, and return the worst exit status of any file."""
    check_recipe(recipe, name, here=scheduler is None)
    recipe = replace(recipe, logged=showing_decisions) if recipe.verbose else recipe
    with keeping_warnings() as noted:
        tables = isinstance(recipe.options, PartOptions)
        data = find_data(sources, at or None, recipe.setup.columns, tables=tables)
    several = is_many(sources, data)
    many = several or resume or {library, jobs, scheduler} != {None}
    planned = plan_jobs(
        data, output=output, save_model=save_model, report=report, name=name,
        many=several, library=many, dialect=recipe.dialect, symbols=recipe.symbols,
    )  # fmt: skip
    joined = library_files(library, recipe.symbols)
    prepare_outputs(planned, recipe.template, joined, keep_edited=many)
    if many:
        outcomes = _convert_all(planned, recipe, jobs, scheduler, resume=resume)
        made = [outcome.job for outcome in outcomes if outcome.status != "failed"]
        if joined and made:
            write_library(joined, made, recipe.dialect)
        _print_library(outcomes, joined if made else (), recipe, as_json)
    else:
        outcomes = [_run_single(planned[0], recipe, noted, as_json=as_json)]
    statuses = {"failed": BAD_INPUT, "unverified": CHECK_FAILED, "missed": CHECK_FAILED * strict}
    return max(statuses.get(outcome.status, 0) for outcome in outcomes)


def _run_single(job: Job, recipe: Recipe, earlier: list[str], *, as_json: bool) -> Conversion:
    """Convert one file in this process and print its summary, with any `earlier` warnings."""
    replaced = replacement(job, job.digest)
    with stage_bar() as progress, keeping_warnings() as noted:
        outcome = convert(job, recipe, progress)
    if replaced:
        noted.append(replaced)
        print_warning(replaced)
    outcome = replace(outcome, warnings=(*earlier, *noted))
    figures = outcome.figures
    if as_json:
        print_json(outcome.document())
    else:
        others = [str(path) for path in job.outputs.values() if path != job.netlist]
        written = ", ".join([f"{job.netlist} (subcircuit {job.name})", *reversed(others)])
        print_line(_headline(outcome))
        print_rows([*outcome.rows, ("Wrote", written)])
    sys.stdout.flush()
    if outcome.error is not None:
        print_error(outcome.error)
    if not figures["tolerance_met"]:
        rest = (
            "but every measure holds"
            if figures["verdict"]["whole"]
            else "and the best model found was written"
        )
        print_warning(f"{job.label}: the tolerance was missed, {rest}.")
    return outcome


def _headline(outcome: Conversion) -> str:
    """A netlist that did not pass in ngspice must not open with a word of trust."""
    failed = outcome.status == "unverified"
    doubt = "the netlist DID NOT PASS in ngspice; by the fit alone, " if failed else ""
    return f"{outcome.job.label}: {doubt}{outcome.figures['verdict']['text']}"


def _convert_all(
    planned: Sequence[Job], recipe: Recipe, jobs: int | None, scheduler: str | None, *, resume: bool
) -> list[Conversion]:
    """Convert many files in parallel, and return what became of each, in the order planned."""
    outcomes = {job: Conversion(job, "skipped") for job in planned if resume and is_done(job)}
    for job in filter(has_edits, planned):
        kept = f"{job.netlist} was edited, and is kept. Move it to have it written again."
        outcomes[job] = Conversion(job, "skipped", warnings=(kept,))
        print_warning(kept)
    waiting = [job for job in planned if job not in outcomes]
    if scheduler is None:
        parcels = convert_in_processes(waiting, recipe, jobs)
    else:
        parcels = convert_on_cluster(waiting, recipe, jobs, scheduler)
    try:
        with file_bar(len(waiting)) as advance, closing(parcels):
            for parcel in parcels if waiting else ():
                outcome = deliver(parcel)
                outcomes[outcome.job] = outcome
                for message in outcome.warnings:
                    print_warning(message)
                if outcome.error is not None:
                    print_error(outcome.error)
                advance(f"{outcome.job.label}: {_STATUS_WORDS[outcome.status]}")
    except KeyboardInterrupt:
        done = f"{len(outcomes)} of {counted(len(planned), 'file')}"
        print_error(f"stopped after {done}. Add --skip-existing to go on from there.")
        raise
    return [outcomes[job] for job in planned]


def _print_library(
    outcomes: Sequence[Conversion], library: Sequence[Path], recipe: Recipe, as_json: bool
) -> None:
    counts = Counter(outcome.status for outcome in outcomes)
    if as_json:
        totals = {status: counts[status] for status in _STATUS_WORDS}
        documents = [outcome.document() for outcome in outcomes]
        print_json({"files": documents, "counts": totals, "library": library})
        return
    columns = _PART_COLUMNS if isinstance(recipe.options, PartOptions) else _COLUMNS
    print_table(columns, (_table_row(outcome, len(columns)) for outcome in outcomes))
    print_line()
    for outcome in outcomes:
        wrong = [row for row in outcome.rows if code_of(row[1]) in ("off", "cause")]
        if outcome.rows and (wrong or recipe.verbose):
            print_line(_headline(outcome))
            print_rows(outcome.rows if recipe.verbose else wrong)
    for matched in dict.fromkeys(x.job.point.matched for x in outcomes if x.job.point):
        if matched:
            print_line(f"The pattern matches {matched}")
    tally = ", ".join(
        f"{counts[key]} {words}" for key, words in _STATUS_WORDS.items() if counts[key]
    )
    print_line(f"{counted(len(outcomes), 'file')}: {tally}")
    if library:
        models = counted(len(outcomes) - counts["failed"], "model")
        print_line(f"Wrote {listed(map(str, library))}, with {models}")


def _table_row(outcome: Conversion, width: int) -> list[str]:
    cells, figures = ["-"] * (width - 4), outcome.figures
    if "circuit" in figures:
        cells = [figures["part"]["kind"], figures["mounting"], str(figures["elements"])]
        cells.append(error_percent(figures["impedance_error"]))
    elif figures:
        impedance, state = figures["impedance_error"], figures["passivity"]["state"]
        cells = [
            str(figures["ports"]),
            str(figures["order"]),
            f"{figures['worst_rms']:.2e}",
            "-" if impedance is None else error_percent(impedance),
            state if state == "passive" else state.upper(),
        ]
    netlist = "-" if outcome.status == "failed" else outcome.job.netlist.name
    result = _STATUS_WORDS[outcome.status]
    return [outcome.job.label, *cells, netlist, _trusted(figures.get("verdict")), result]


def _trusted(verdict: dict[str, Any] | None) -> str:
    if verdict is None:
        return "-"
    return "whole band" if verdict["whole"] else "IN PART" if verdict["bands"] else "NOWHERE"
