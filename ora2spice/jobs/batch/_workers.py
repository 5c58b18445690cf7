"""Converting files in worker processes.

A worker writes to a scratch folder and sends the files back, and only the main process writes
outputs. So a worker can be killed at any moment, and can be on a machine without our disk.
"""

import os
import signal
import tempfile
import warnings
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from ora2spice._files import atomic_text
from ora2spice._threads import threads_each
from ora2spice.errors import Ora2SpiceError, noting_warnings
from ora2spice.jobs.batch._conversion import Conversion, Recipe, convert
from ora2spice.jobs.batch._earlier import replacement
from ora2spice.jobs.batch._plan import Job
from ora2spice.netlist import relocated_device, relocated_xschem, unshared

DIED = "its worker died, most often for lack of memory. Try --ports, --fmax or --max-order."


@dataclass(frozen=True)
class Parcel:
    """What a worker sends back: the outcome, and the content of each output by its kind."""

    outcome: Conversion
    contents: dict[str, bytes] = field(default_factory=dict)


def convert_in_processes(
    jobs: Sequence[Job], recipe: Recipe, workers: int | None
) -> Generator[Parcel, None, None]:
    """Yield a parcel for each job as it ends, from `workers` processes or one a core."""
    with tempfile.TemporaryDirectory(prefix="ora2spice-", ignore_cleanup_errors=True) as scratch:
        waiting = {job: Path(scratch, str(number)) for number, job in enumerate(jobs)}
        while waiting:
            yield from _until_a_death(waiting, recipe, workers)
            # One death ends the whole pool, and joblib cannot tell whose it was. So each job that
            # had begun runs again alone, which also helps if together they ran out of memory.
            suspects = [job for job, folder in waiting.items() if folder.exists()]
            for job in suspects or list(waiting)[:1]:
                alone = {job: waiting.pop(job)}
                yield from _until_a_death(alone, recipe, 1)
                if alone:
                    yield failed(job, DIED)


def convert_apart(job: Job, recipe: Recipe, folder: Path, threads: int, source: Path) -> Parcel:
    """Convert `source`, the job's file or a copy, writing only in `folder`. Raise nothing."""
    staged = {kind: folder / "out" / path.name for kind, path in job.outputs.items()}
    # The netlist and its symbols must be neighbours; the others may share a name with them.
    staged |= {kind: folder / "out" / kind / "file" for kind in staged.keys() & {"model", "report"}}
    noted: list[str] = []
    contents = {}
    try:
        for path in staged.values():
            path.parent.mkdir(parents=True, exist_ok=True)
        with threadpool_limits(threads), noting_warnings(noted.append):
            outcome = convert(replace(job, source=source, **staged), recipe)  # type: ignore[arg-type]
        contents = {kind: path.read_bytes() for kind, path in staged.items()}
    except Ora2SpiceError as error:
        outcome = Conversion(job, "failed", str(error))
    except Exception as error:  # Whatever one file brings out must not cost the others.
        outcome = Conversion(job, "failed", f"{error!r}. Convert it alone to see where.")
    finally:
        for path in staged.values():
            path.unlink(missing_ok=True)

    def named(message: str) -> str:
        """Begin with the path that the user gave: a library may hold the name many times."""
        message = message.replace(str(source), source.name)
        message = message.replace(str(folder / "out") + os.sep, "")
        name = source.name if job.network is None else job.network.name
        if message.startswith((f"{name}:", f"{name},")):
            return f"{job.label}{message.removeprefix(name)}"
        return f"{job.label}: {message}"

    cause = outcome.error and named(outcome.error)
    outcome = replace(outcome, job=job, error=cause, warnings=tuple(map(named, noted)))
    return Parcel(outcome, contents)


def deliver(parcel: Parcel) -> Conversion:
    """Write a parcel's outputs and return its outcome."""
    outcome = parcel.outcome
    if parcel.contents and (replaced := replacement(outcome.job, outcome.job.digest)):
        outcome = replace(outcome, warnings=(*outcome.warnings, replaced))
    try:
        for kind, content in parcel.contents.items():
            if kind == "companion":
                unshared([content], outcome.job.outputs[kind], outcome.job.netlist)
            with atomic_text(outcome.job.outputs[kind]) as stream:
                stream.buffer.write(_relocated(kind, content, outcome.job))
    except Ora2SpiceError as error:
        return Conversion(outcome.job, "failed", str(error), warnings=parcel.outcome.warnings)
    return outcome


def _relocated(kind: str, content: bytes, job: Job) -> bytes:
    """Correct the full paths, which name the worker's folder."""
    if kind == "xschem":
        return relocated_xschem(content.decode(), job.netlist).encode()
    if kind == "netlist" and job.companion:
        return relocated_device(content.decode(), job.companion).encode()
    return content


def failed(job: Job, cause: str) -> Parcel:
    """Return the parcel of a job that could not be run."""
    return Parcel(Conversion(job, "failed", f"{job.label}: {cause}"))


def _until_a_death(
    waiting: dict[Job, Path], recipe: Recipe, workers: int | None
) -> Generator[Parcel, None, None]:
    """Yield parcels and take their jobs off `waiting`, until none is left or a worker dies."""
    import joblib  # slow to load, and one file needs no worker

    workers = min(workers or joblib.cpu_count(), len(waiting))
    pool = joblib.Parallel(
        # With one worker joblib would run in this process, where a crash ends the whole run.
        n_jobs=max(workers, 2),
        pre_dispatch=workers,
        batch_size=1,
        return_as="generator_unordered",
        max_nbytes=None,
        # Ctrl-C is left to this process, which ends the workers without their tracebacks.
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )
    # joblib keeps its workers from call to call, in the folder where they were started.
    recipe = replace(recipe, template=recipe.template and recipe.template.absolute())
    task, threads = joblib.delayed(convert_apart), threads_each(workers, joblib.cpu_count())
    tasks = [task(job, recipe, waiting[job], threads, job.source.absolute()) for job in waiting]
    with warnings.catch_warnings():
        # joblib remarks on the tasks that Ctrl-C cancels, and on workers that it renews.
        warnings.filterwarnings("ignore", module="joblib")
        try:
            with closing(pool(tasks)) as parcels:
                for parcel in parcels:
                    del waiting[parcel.outcome.job]
                    yield parcel
        except BrokenExecutor:
            return
