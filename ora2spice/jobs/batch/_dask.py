"""Converting files on a Dask cluster. The data travels with each task: no disk is shared.

Paths travel as text, because a Windows path cannot be unpickled on Linux, nor the reverse.
"""

import tempfile
import threading
import time
import warnings
from collections import deque
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import skrf

from ora2spice._files import MOST_BYTES
from ora2spice._version import __version__
from ora2spice.errors import OptionError
from ora2spice.jobs.batch._conversion import Conversion, Recipe
from ora2spice.jobs.batch._plan import Job
from ora2spice.jobs.batch._workers import DIED, Parcel, convert_apart, failed

# Long enough for a cluster to start its first worker, or to replace its last one.
_PATIENCE_SECONDS = 120
# How often to look for new workers while every known one is busy.
_POLL_SECONDS = 2
# Warning filters and BLAS limits belong to a process, so its threads take one file at a time.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class _Shipment:
    """A job for a worker.

    Attributes:
        label: The data's path as the user gave it, for messages.
        outputs: The file name of each kind of output.
        data, template: A file's name and its content.
        network: As in a `Job`. Its file then stays behind.
    """

    version: str
    label: str
    name: str
    outputs: dict[str, str]
    recipe: Recipe
    data: tuple[str, bytes]
    template: tuple[str, bytes] | None
    network: skrf.Network | None


def convert_on_cluster(
    jobs: Sequence[Job], recipe: Recipe, most: int | None, address: str
) -> Generator[Parcel, None, None]:
    """Yield a parcel for each job as it ends, with one file a worker and `most` in all at once."""
    try:
        import distributed
    except ImportError as error:
        raise OptionError(
            '--scheduler needs Dask. Install it with: pip install "dask[distributed]"'
        ) from error
    try:
        client = distributed.Client(address)
    except (OSError, ValueError, TypeError) as error:
        raise OptionError(
            f"no Dask scheduler answers at {address} ({error}). Give the address that "
            "`dask scheduler` prints, such as tcp://HOST:8786."
        ) from error
    with client:
        yield from _keep_busy(client, deque(jobs), recipe, most or len(jobs))


def _keep_busy(
    client: Any, waiting: deque[Job], recipe: Recipe, most: int
) -> Generator[Parcel, None, None]:
    """Send files only as workers come free, so that the library never sits in memory."""
    import distributed

    running: dict[Any, Job] = {}
    last_worker_seen = time.monotonic()
    while waiting or running:
        workers = _count_workers(client)
        if workers:
            last_worker_seen = time.monotonic()
        elif workers is None or time.monotonic() - last_worker_seen > _PATIENCE_SECONDS:
            cause = "the scheduler went away" if workers is None else "the cluster has no workers"
            for job in [*running.values(), *waiting]:
                yield failed(job, f"{cause}. Run again with --skip-existing.")
            return
        # One task waits even without workers: that is what makes an adaptive cluster start some.
        while waiting and len(running) < min(max(workers, 1), most):
            job = waiting.popleft()
            try:
                running[_submit(client, job, recipe)] = job
            except OSError as error:
                yield failed(job, f"cannot be read ({error.strerror or error}).")
        try:
            ended = distributed.wait(list(running), _POLL_SECONDS, "FIRST_COMPLETED").done
        except TimeoutError:
            continue
        except distributed.CancelledError:
            ended = [future for future in running if future.done()]
        for future in ended:
            yield _collect(future, running.pop(future))


def _count_workers(client: Any) -> int | None:
    try:
        return len(client.nthreads()) if client.status == "running" else None
    except OSError:
        return None


def _submit(client: Any, job: Job, recipe: Recipe) -> Any:
    shipment = _Shipment(
        __version__,
        str(job.source),
        job.name,
        {kind: path.name for kind, path in job.outputs.items()},
        replace(recipe, template=None),
        _pack(job.source) if job.network is None else (job.source.name, b""),
        None if recipe.template is None else _pack(recipe.template),
        job.network,
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(_convert_shipment, shipment, pure=False)


def _collect(future: Any, job: Job) -> Parcel:
    import distributed

    try:
        findings, contents = future.result()
        return Parcel(Conversion(job, **findings), contents)
    except distributed.KilledWorker:
        return failed(job, DIED)
    except Exception as error:  # The cluster's own trouble: a conversion raises nothing.
        return failed(job, f"the cluster could not run it ({error!r}).")
    finally:
        future.release()


def _convert_shipment(shipment: _Shipment) -> tuple[dict[str, Any], dict[str, bytes]]:
    """On a worker: convert. Return the outcome's fields but its job, and the outputs' bytes."""
    import distributed

    outputs: dict[str, Any] = {kind: Path(name) for kind, name in shipment.outputs.items()}
    job = Job(source=Path(shipment.label), name=shipment.name, network=shipment.network, **outputs)
    if shipment.version != __version__:
        cause = f"a worker has ora2spice {__version__}. Install {shipment.version} there too."
        parcel = failed(job, cause)
    else:
        worker, recipe = distributed.get_worker(), shipment.recipe
        scratch = tempfile.TemporaryDirectory(
            dir=worker.local_directory, ignore_cleanup_errors=True
        )
        with _ONE_AT_A_TIME, scratch as folder:
            source = _unpack(Path(folder, "data"), *shipment.data)
            if shipment.template is not None:
                recipe = replace(recipe, template=_unpack(Path(folder, "own"), *shipment.template))
            parcel = convert_apart(job, recipe, Path(folder), worker.state.nthreads, source)
    findings = {name: value for name, value in vars(parcel.outcome).items() if name != "job"}
    return findings, parcel.contents


def _pack(path: Path) -> tuple[str, bytes]:
    if path.stat().st_size > MOST_BYTES:
        raise OSError(f"it is larger than the limit of {MOST_BYTES // 2**30} GB")
    return path.name, path.read_bytes()


def _unpack(folder: Path, name: str, content: bytes) -> Path:
    folder.mkdir()
    (folder / name).write_bytes(content)
    return folder / name
