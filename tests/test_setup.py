"""The set-up script on a bare machine, played by a PATH that holds only stand-ins."""

import shutil
import subprocess
from pathlib import Path

SETUP = Path(__file__).parent.parent / ".ci/setup"


def set_up_tools(folder, job=("tools", "python"), **programs):
    """Run the script where only these programs exist, each one line of shell."""
    for name, line in {"id": "echo 0", "python": "exit 1", **programs}.items():
        (folder / name).write_text(f"#!/bin/sh\n{line}\n")
        (folder / name).chmod(0o755)
    command = [shutil.which("sh"), SETUP, *job]
    return subprocess.run(command, env={"PATH": str(folder)}, capture_output=True, text=True)


def test_apt_installs_what_is_missing_after_one_update(tmp_path):
    done = set_up_tools(tmp_path, **{"apt-get": 'echo "$@" >&2', "gnucap": ""})
    calls = [line.split("-y --no-install-recommends ")[-1] for line in done.stderr.splitlines()]
    assert done.returncode == 0
    assert calls == ["-qq update", "ngspice", "libngspice0", "chromium chromium-driver"]


def test_homebrew_installs_ngspice_and_the_rest_is_asked_for(tmp_path):
    done = set_up_tools(tmp_path, brew='echo "$@"')
    assert done.returncode == 0
    assert done.stdout.splitlines() == ["install ngspice", "install libngspice"]
    assert "install gnucap" in done.stderr


def test_without_a_package_manager_it_says_what_to_install(tmp_path):
    done = set_up_tools(tmp_path)
    assert done.returncode == 1
    assert "Install the package ngspice" in done.stderr


def test_an_ngspice_without_osdi_gets_the_backport_from_the_machine_s_own_source(tmp_path):
    apt = """case $* in
        indextargets*) echo "file:/mirror/ name-updates"; echo "file:/mirror/ name" ;;
        *download*) read -r line <sources.list; echo "$line"; : >ngspice.deb ;;
    esac"""
    real = {name: f'exec {shutil.which(name)} "$@"' for name in ("mkdir", "rm", "sed", "chmod")}
    unpack = """cd "$3"; mkdir -p usr/bin usr/share/ngspice/scripts
        echo " codemodel /usr/lib/analog.cm" >usr/share/ngspice/scripts/spinit
        echo "#!/bin/sh" >usr/bin/ngspice; chmod +x usr/bin/ngspice"""
    programs = {"ngspice": "echo osdi: no such command", "cc": "", "apt-get": apt, "dpkg": unpack}
    first, again = (
        set_up_tools(tmp_path, ("osdi", tmp_path / "new"), **programs, **real) for _ in range(2)
    )
    assert "deb file:/mirror/ name-backports main" in first.stdout.splitlines()
    assert (first.stderr, again.stdout, again.stderr) == ("", "", "")
    spinit = (tmp_path / "new/usr/share/ngspice/scripts/spinit").read_text()
    assert spinit == f" codemodel {tmp_path}/new/usr/lib/analog.cm\n"


def test_an_ngspice_with_osdi_is_used_as_it_is(tmp_path):
    done = set_up_tools(tmp_path, ("osdi", tmp_path / "new"), ngspice="", cc="")
    assert (done.returncode, done.stdout + done.stderr) == (0, "")
    assert not (tmp_path / "new").exists()
