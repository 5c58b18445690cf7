"""A command that is ended while it writes leaves the folder as it was."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.running import files_in, run, write_data

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's files and signals")

# The command, which gets a signal when part of its output is written.
SIGNALLED = """
import os, signal, sys
from ora2spice import Model
from ora2spice.cli import main

number, flags = int(sys.argv[1]), sys.argv[2]
signal.signal(signal.SIGHUP, signal.SIG_IGN if flags == "nohup" else signal.SIG_DFL)
if flags == "named files":
    os.O_TMPFILE = 0  # as on a file system without them: the folder cannot be opened to write

def response(model, hertz, response=Model.response):
    if hertz[0] > 4e9:
        os.kill(os.getpid(), number)
    return response(model, hertz)

Model.response = response
main("export a.json --touchstone out.s2p --points 5000".split())
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("fit", write_data("a.s2p"), "--save-model", "a.json").status == 0
    assert run("export", "a.json", "--touchstone", "out.s2p", "--points", 3).status == 0


def signalled(number, flags):
    command = [sys.executable, "-c", SIGNALLED, str(int(number)), flags]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize(
    ("name", "flags", "status"),
    [("SIGTERM", "named files", 130), ("SIGHUP", "named files", 130), ("SIGKILL", "", -9)],
)
def test_nothing_is_left_and_the_earlier_output_stays(name, flags, status):
    if name == "SIGKILL":
        try:
            os.close(os.open(".", os.O_TMPFILE | os.O_RDWR))
        except OSError:
            pytest.skip("this file system has no files without a name")
    before, earlier = files_in("."), Path("out.s2p").read_text()
    done = signalled(getattr(signal, name), flags)
    assert done.returncode == status and "Traceback" not in done.stderr
    assert files_in(".") == before and Path("out.s2p").read_text() == earlier


def test_under_nohup_a_hangup_changes_nothing():
    assert signalled(signal.SIGHUP, "nohup").returncode == 0
    assert len(Path("out.s2p").read_text().splitlines()) > 5000


def test_a_program_that_runs_a_command_keeps_its_own_handlers():
    before = signal.getsignal(signal.SIGTERM)
    assert run("export", "a.json").status == 0
    assert signal.getsignal(signal.SIGTERM) == before


def test_an_output_is_whole_where_links_cannot_be_made(monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(1, "Operation not permitted")

    before, earlier = files_in("."), Path("out.s2p").read_text()
    Path("out.s2p").unlink()
    monkeypatch.setattr(os, "link", refuse)
    assert run("export", "a.json", "--touchstone", "out.s2p", "--points", 3).status == 0
    assert files_in(".") == before and Path("out.s2p").read_text() == earlier
