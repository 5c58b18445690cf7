"""Many files at once, in real worker processes and on a real Dask cluster on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from ora2spice._threads import threads_each
from tests.cli.running import Run, files_in, lowpass, noisy, run, write_data

# Loaded into worker processes: opening a file of one of these names is their end, or never ends.
ACCIDENTS = """
import os, signal, sys, time

def accident(event, arguments):
    name = os.path.basename(str(arguments[0])) if event == "open" else ""
    if name == "deadly.s2p":
        os.kill(os.getpid(), signal.SIGKILL)
    if name == "slow.s2p":
        time.sleep(300)

sys.addaudithook(accident)
"""
# Tests that were started in the background pass an ignored Ctrl-C on to their children.
AS_ON_A_TERMINAL = "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
# Loaded into Dask's workers, which must do without the client's files.
NO_SHARED_DISK = """
def refuse(event, arguments):
    named = event == "open" and not isinstance(arguments[0], int)  # a descriptor is no path
    if named and os.path.abspath(str(arguments[0])).startswith({folder!r}):
        raise PermissionError("the worker does not have this disk")

sys.addaudithook(refuse)

# Nor can they load a path of the client's system, as Linux cannot load a WindowsPath.
def foreign(event, arguments):
    if event == "pickle.find_class" and arguments[0].startswith("pathlib"):
        raise NotImplementedError("a path of another system")

sys.addaudithook(foreign)
"""


@pytest.fixture(autouse=True)
def library(tmp_path, monkeypatch):
    """Work in a folder with two good files of one stem."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    write_data("in/avx/part.s2p", lowpass(ohm=5))
    write_data("in/tdk/part.s2p", lowpass(ohm=20))


@pytest.fixture
def start(tmp_path):
    """A function that starts the command as a shell would, with accidents waiting."""
    (tmp_path / "scratch").mkdir()
    (tmp_path / "sitecustomize.py").write_text(ACCIDENTS + AS_ON_A_TERMINAL)
    search = os.pathsep.join([str(tmp_path), *sys.path])
    environment = {**os.environ, "PYTHONPATH": search, "TMPDIR": str(tmp_path / "scratch")}
    started = []

    def start(*arguments):
        command = [sys.executable, "-m", "ora2spice", "fit", *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, env=environment, process_group=0, **pipes))
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def finish(process):
    out, err = process.communicate(timeout=240)
    return Run(process.returncode, out, err)


def alone(source, name, *flags):
    """Return the netlist that converting one file by itself gives."""
    assert run("fit", source, "-o", "alone.txt", "--name", name, *flags).status == 0
    return Path("alone.txt").read_text()


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_bad_file_does_not_stop_the_rest():
    Path("in/bad.s2p").write_text("# Hz S RI R 50\n1 2 3\n")
    write_data("in/noisy.s2p", noisy(lowpass(), 1e-2))
    done = run("fit", "in", "absent.s2p", "-o", "lib", "--jobs", 2)
    assert done.status == 2
    assert files_in("lib") == ["avx_part.subckt", "noisy.subckt", "tdk_part.subckt"]
    assert Path("lib/tdk_part.subckt").read_text() == alone("in/tdk/part.s2p", "tdk_part")
    lines = done.out.splitlines()
    assert lines[0].split()[:3] == ["File", "Ports", "Order"]
    assert lines[1].split() == ["in/bad.s2p", *"-------", "failed"]
    assert lines[3].split()[-5:] == ["passive", "avx_part.subckt", "whole", "band", "ok"]
    assert lines[-3].startswith("in/noisy.s2p: ") and "noise" in lines[-2]
    assert lines[-1] == "5 files: 2 ok, 1 missed the tolerance, 2 failed"
    assert "error: in/bad.s2p" in done.err
    assert "[5/5]" in done.err


@pytest.mark.parametrize(
    ("workers", "limit", "threads"), [(1, 8, 8), (3, 8, 2), (9, 8, 1), (1, 2, 2)]
)
def test_workers_share_the_cores_within_the_users_limit(monkeypatch, workers, limit, threads):
    monkeypatch.setattr("threadpoolctl.threadpool_info", lambda: [{"num_threads": limit}])
    assert threads_each(workers, cores=8) == threads


def test_messages_tell_files_of_one_name_apart():
    done = run("fit", "in", "--ports", 3, "--jobs", 2, "--json")
    assert [file["error"].split(": ")[0] for file in done.json["files"]] == [
        "in/avx/part.s2p",
        "in/tdk/part.s2p",
    ]


def test_strict_sets_the_status_of_a_library():
    write_data("in/noisy.s2p", noisy(lowpass(), 1e-2))
    assert run("fit", "in", "--jobs", 2).status == 0
    assert run("fit", "in", "--jobs", 2, "--strict").status == 1


def test_models_reports_symbols_and_verification_for_each_file(ngspice):
    flags = "-o lib --save-model models --report lib --dialect ltspice --name v2 --verify --json"
    done = run("fit", "in", "--jobs", 2, *flags.split())
    assert done.status == 0
    assert done.json["counts"] == {"ok": 2, "missed": 0, "unverified": 0, "failed": 0, "skipped": 0}
    first = done.json["files"][0]
    assert (first["name"], first["verification"]["passed"]) == ("v2_avx_part", True)
    assert all(Path(path).is_file() for path in first["outputs"].values())
    assert files_in("models") == ["avx_part.json", "tdk_part.json"]
    assert files_in("lib")[:3] == ["avx_part.asy", "avx_part.html", "avx_part.subckt"]
    assert "SYMATTR ModelFile avx_part.subckt" in Path("lib/avx_part.asy").read_text()


def test_skip_existing_redoes_only_files_with_an_output_missing():
    flags = ["-o", "lib", "--save-model", "lib", "--jobs", 2, "--skip-existing", "--json"]
    run("fit", "in", *flags)
    kept = Path("lib/avx_part.subckt").read_text() + "* Not written again\n"
    Path("lib/avx_part.subckt").write_text(kept)
    Path("lib/tdk_part.json").unlink()
    assert [file["status"] for file in run("fit", "in", *flags).json["files"]] == ["skipped", "ok"]
    assert Path("lib/avx_part.subckt").read_text() == kept
    assert ".subckt tdk_part" in Path("lib/tdk_part.subckt").read_text()
    assert run("fit", "in", *flags).json["counts"]["skipped"] == 2


def test_a_dead_worker_fails_its_own_file_only(start, tmp_path):
    write_data("in/deadly.s2p")
    done = finish(start("in", "-o", "lib", "--jobs", "2", "--json"))
    assert done.status == 2
    assert [file["status"] for file in done.json["files"]] == ["failed", "ok", "ok"]
    assert "deadly.s2p: its worker died" in done.err
    assert "Traceback" not in done.err
    assert files_in("lib") == ["avx_part.subckt", "tdk_part.subckt"]
    assert not list((tmp_path / "scratch").iterdir())


@pytest.mark.parametrize(
    "stop",
    [lambda process: os.killpg(process.pid, signal.SIGINT), lambda process: process.terminate()],
    ids=["ctrl-c", "kill"],
)
def test_an_interrupted_run_leaves_whole_files_and_no_workers(start, tmp_path, stop):
    write_data("in/slow.s2p")
    process = start("in", "-o", "lib", "--jobs", "2")
    wait_for(lambda: Path("lib/tdk_part.subckt").exists())
    workers = psutil.Process(process.pid).children(recursive=True)
    stop(process)
    done = finish(process)
    assert done.status == 130
    assert "--skip-existing" in done.err
    assert "Traceback" not in done.err
    assert len(workers) >= 2
    wait_for(lambda: all(has_ended(worker) for worker in workers))
    assert not list((tmp_path / "scratch").iterdir())
    assert files_in("lib") == ["avx_part.subckt", "tdk_part.subckt"]
    assert Path("lib/tdk_part.subckt").read_text() == alone("in/tdk/part.s2p", "tdk_part")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_dask_cluster_gives_the_same_files_without_a_shared_disk(tmp_path):
    import dask
    import distributed

    write_data("in/deadly.s2p")
    Path("in/bad.s2p").write_text("# Hz S RI R 50\n1 2 3\n")
    with Path("huge.s2p").open("wb") as file:
        file.truncate(4 * 2**30 + 1)
    Path("mine.j2").write_text('* Mine\n{% include "ngspice.j2" %}')
    preload = tmp_path / "accidents.py"
    preload.write_text(ACCIDENTS + NO_SHARED_DISK.format(folder=f"{Path.cwd()}{os.sep}"))
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(
            host="127.0.0.1",
            n_workers=1,
            threads_per_worker=2,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path / "worker"),
            preload=[str(preload)],
        ) as cluster,
    ):
        flags = ["-o", "lib", "--save-model", "lib", "--template", "mine.j2", "--json"]
        sources = ["in", "absent.s2p", "huge.s2p"]
        done = run("fit", *sources, "--scheduler", cluster.scheduler_address, *flags)
        for ohms in 5, 10, 20:
            write_data(f"swept/r{ohms}.s2p", lowpass(ohm=ohms))
        flags = ["--at", "r=5,15", "-o", "points", "--scheduler", cluster.scheduler_address]
        assert run("fit", "swept/r{r}.s2p", *flags).status == 0
    assert files_in("points") == ["r15.subckt", "r5.subckt"]
    files = done.json["files"]
    assert done.status == 2
    assert [file["status"] for file in files] == [*["failed"] * 2, "ok", "ok", *["failed"] * 2]
    assert "larger than the limit" in files[-1]["error"]
    assert files[0]["error"].startswith("in/bad.s2p")
    assert "its worker died" in files[1]["error"]
    assert len(files_in("lib")) == 4
    expected = alone("in/avx/part.s2p", "avx_part", "--template", "mine.j2")
    assert Path("lib/avx_part.subckt").read_text() == expected


def test_a_scheduler_that_does_not_answer():
    import dask

    # A port of our own, on which nothing listens.
    with socket.socket() as held, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        held.bind(("127.0.0.1", 0))
        done = run("fit", "in", "--scheduler", f"tcp://127.0.0.1:{held.getsockname()[1]}")
    assert done.status == 2
    assert "no Dask scheduler answers" in done.err


def test_without_dask_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = run("fit", "in", "--scheduler", "tcp://127.0.0.1:0")
    assert done.status == 2
    assert "pip install" in done.err
