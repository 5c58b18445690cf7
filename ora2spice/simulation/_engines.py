"""Run test benches in ngspice: the program, or its shared library through PySpice."""

import ctypes.util
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from threading import Event
from typing import Literal

from ora2spice._choices import FIRST_NGSPICE_WITH_OSDI
from ora2spice._files import StrPath, is_ours
from ora2spice._words import quotation
from ora2spice.errors import OptionError, OutputError, SimulationError
from ora2spice.simulation._raw import Plot, read_plots
from ora2spice.simulation._spice_text import ENCODING
from ora2spice.simulation._subcircuit import Subcircuit

Engine = Literal["ngspice", "pyspice"]

NETLIST_COPY = "under_test.inc"

# Where Homebrew puts the library; the system's search leaves these out.
_HOMEBREW_LIBRARIES = ("/opt/homebrew/lib/libngspice.dylib", "/usr/local/lib/libngspice.dylib")
# Where pyspice-post-installation puts it, inside the package.
_PYSPICE_WINDOWS_LIBRARY = "Spice/NgSpice/Spice64_dll/dll-vs/ngspice.dll"
_ROUTINE_OUTPUT = re.compile(
    r"$|note:|circuit:|doing analysis|no\. of data|binary raw|ngspice-\d+ done|reference value"
    r"|using \w+ |initial transient|node +voltage|[- ]+$|\S+ +[-+.\de]+$",
    re.IGNORECASE,
)

_NO_OSDI = "osdi: no such command"

# Short beside ngspice's own start.
_POLL_SECONDS = 0.004


@dataclass(frozen=True, kw_only=True)
class Runner:
    """ngspice, set up to run decks in a folder until a deadline. Its errors name the `file`.

    Decks that are started in the `pool` run beside each other, one a core, until it is `closed`.
    """

    file: str
    command: tuple[str, ...]
    environment: dict[str, str]
    folder: Path
    timeout: float
    deadline: float
    pool: ThreadPoolExecutor
    closed: Event

    def run(self, name: str, deck: str, plots: int = 1, vectors: Sequence[str] = ()) -> list[Plot]:
        """Run `deck` as name.cir and return the `plots` results that it writes to name.raw."""
        source, results, log = (self.folder / (name + end) for end in (".cir", ".raw", ".log"))
        try:
            source.write_text(deck, encoding=ENCODING)
            results.unlink(missing_ok=True)
            with log.open("wb") as output:
                process = subprocess.Popen(
                    [*self.command, source.name],
                    cwd=self.folder,
                    env=os.environ | self.environment,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.STDOUT,
                )
            self._wait_for(process)
        except subprocess.TimeoutExpired:
            raise SimulationError(
                f"{self.file}: the time limit of {self.timeout:g} s ran out during the "
                f"{name} bench. Allow more with --timeout."
            ) from None
        except OSError as error:
            raise SimulationError(f"the {name} bench cannot be run ({error}).") from error
        # ngspice exits with 0 after most errors, so only its results tell how a run went.
        found = read_plots(results.read_bytes(), vectors) if results.exists() else []
        if len(found) != plots:
            raise self.failure(name)
        return found

    def _wait_for(self, process: subprocess.Popen[bytes]) -> None:
        try:
            while process.poll() is None:
                if self.closed.wait(_POLL_SECONDS) or time.monotonic() > self.deadline:
                    raise subprocess.TimeoutExpired(process.args, self.timeout)
        finally:
            process.kill()
            process.wait()

    def failure(self, name: str) -> SimulationError:
        """Return the error for a bench that gave no usable results, in ngspice's own words."""
        lines = (self.folder / f"{name}.log").read_text("utf-8", "replace").splitlines()
        if any(line.startswith(_NO_OSDI) for line in lines):
            return SimulationError(
                f"{self.file}: this ngspice cannot load a compiled device, since it "
                f"was built without OSDI. Use ngspice {FIRST_NGSPICE_WITH_OSDI} or newer (for "
                "Debian 12, from bookworm-backports), or the plain netlist of --dialect ngspice."
            )
        telling = dict.fromkeys(
            line[:200] for line in map(str.strip, lines) if not _ROUTINE_OUTPUT.match(line)
        )
        return SimulationError(
            f"{self.file}: ngspice could not run the {name} bench. Correct the netlist, "
            "or look into the bench with --keep DIR. It said:\n" + quotation(telling)
        )


@dataclass(frozen=True, kw_only=True)
class Simulator(Runner):
    """A runner of benches around one subcircuit."""

    subcircuit: Subcircuit

    def run(self, name: str, deck: str, plots: int = 1, vectors: Sequence[str] = ()) -> list[Plot]:
        """The results hold the ports' voltages, unless other `vectors` are named."""
        ports = [f"p{port}" for port in range(1, self.subcircuit.ports + 1)]
        return super().run(name, deck, plots, vectors or ports)


@contextmanager
def open_runner(
    file: str, *, engine: str = "ngspice", timeout: float = math.inf, keep: StrPath | None = None
) -> Iterator[Runner]:
    """Yield a runner that works in the folder `keep`, or else in one that is then removed."""
    command, environment = find_engine(engine)
    with tempfile.TemporaryDirectory(prefix="ora2spice-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch if keep is None else keep)
        with _holding_benches(folder):
            folder.mkdir(parents=True, exist_ok=True)
        pool, closed = ThreadPoolExecutor(cores()), Event()
        try:
            yield Runner(
                file=file,
                command=command,
                environment=environment,
                folder=folder,
                timeout=timeout,
                deadline=time.monotonic() + timeout,
                pool=pool,
                closed=closed,
            )
        finally:
            closed.set()
            pool.shutdown(cancel_futures=True)


@contextmanager
def open_simulator(
    subcircuit: Subcircuit, *, engine: str, timeout: float, keep: StrPath | None = None
) -> Iterator[Simulator]:
    """Yield such a runner, with a copy of the subcircuit in its folder."""
    with open_runner(str(subcircuit.file), engine=engine, timeout=timeout, keep=keep) as runner:
        with _holding_benches(runner.folder):
            (runner.folder / NETLIST_COPY).write_text(subcircuit.text + "\n", encoding=ENCODING)
        yield Simulator(subcircuit=subcircuit, **vars(runner))


@contextmanager
def _holding_benches(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(
            f"{folder}: cannot hold the test benches ({error.strerror or error}). "
            "Name a folder that is writable."
        ) from error


def loads_devices() -> bool:
    """Tell whether the ngspice program can load a compiled device."""
    command, _ = find_engine("ngspice")
    deck = b"*\n.control\nosdi\nquit\n.endc\n.end\n"
    done = subprocess.run(command, input=deck, capture_output=True, check=False)
    return _NO_OSDI.encode() not in done.stdout + done.stderr


def cores() -> int:
    """Return how many this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def kept_files(keep: StrPath | None, benches: tuple[str, ...]) -> list[Path]:
    """Return the files that these benches may write in the folder `keep`."""
    names = [NETLIST_COPY, *(name + end for name in benches for end in (".cir", ".raw", ".log"))]
    return [] if keep is None else [Path(keep, name) for name in names]


def unclaimed_files(keep: StrPath | None, benches: tuple[str, ...]) -> list[Path]:
    """Return those of `kept_files` that no bench of ours stands beside: only benches are marked."""

    def bench_of(path: Path) -> Path:
        return path.with_name("ac.cir") if path.name == NETLIST_COPY else path.with_suffix(".cir")

    return [path for path in kept_files(keep, benches) if not is_ours(bench_of(path))]


def find_engine(engine: str) -> tuple[tuple[str, ...], dict[str, str]]:
    """Return the command that runs a bench, and the environment variables that it needs.

    Raises:
        SimulationError: The engine is not installed; the message says how to get it.
    """
    if engine == "ngspice":
        # On Windows, ngspice.exe is a window that prints nothing and waits for a click.
        program = shutil.which("ngspice_con") or shutil.which("ngspice")
        if program is None:
            raise SimulationError(
                "ngspice is not on the PATH. Install it with `apt install ngspice` or "
                "`brew install ngspice`; on Windows, add the folder of ngspice_con.exe to the PATH."
            )
        return (str(Path(program).absolute()), "-n", "-b"), {}
    if engine != "pyspice":
        raise OptionError(f"the engine must be ngspice or pyspice, not {engine!r}.")
    if find_spec("PySpice") is None:
        raise SimulationError(
            "PySpice is not installed. Install it with `pip install PySpice`, "
            "or use --engine ngspice."
        )
    library = ngspice_library()
    if library is None:
        raise SimulationError(
            "PySpice needs the ngspice library. Install it with `apt install libngspice0` or "
            "`brew install libngspice`, or give its path in NGSPICE_LIBRARY_PATH."
        )
    child = Path(__file__).with_name("_pyspice_child.py")
    environment = {"NGSPICE_LIBRARY_PATH": library}
    if sys.platform == "win32" and "SPICE_LIB_DIR" not in os.environ:
        # Given a library's path, PySpice there fails unless it is told where the scripts are too.
        environment["SPICE_LIB_DIR"] = str(Path(library).parent.parent / "share" / "ngspice")
    return (sys.executable, "-P", str(child)), environment


def ngspice_library() -> str | None:
    """Return the name or path by which the ngspice library loads; None if there is none."""
    named = os.environ.get("NGSPICE_LIBRARY_PATH") or ctypes.util.find_library("ngspice")
    places = [Path(path) for path in _HOMEBREW_LIBRARIES]
    if (package := find_spec("PySpice")) and package.origin:
        places.append(Path(package.origin).parent / _PYSPICE_WINDOWS_LIBRARY)
    return named or next((str(path) for path in places if path.exists()), None)
