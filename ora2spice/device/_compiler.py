"""C text to a shared library, with the machine's compiler or else with the `ziglang` package."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from ora2spice._words import quotation
from ora2spice.errors import OutputError

# Nothing here ties the library to this processor, or lets the compiler break IEEE arithmetic.
_FLAGS = (
    "-std=gnu11", "-O3", "-ffp-contract=fast", "-fno-math-errno", "-fopenmp-simd", "-shared",
    "-fPIC", "-fvisibility=hidden",
)  # fmt: skip
_NAMES = ("cc", "gcc", "clang")

_REMEDY = (
    "Install one (`apt install gcc`, or on macOS `xcode-select --install`), name it in CC, "
    "or run `pip install ziglang`."
)


def find_compilers() -> list[list[str]]:
    """Return the commands to try in turn: that in CC alone, or the machine's and then Zig's.

    Raises:
        OutputError: There is none; the message says what to install.
    """
    if named := os.environ.get("CC", "").strip():
        try:
            program, *flags = [named] if shutil.which(named) else shlex.split(named)
        except ValueError:
            program, flags = named, []
        if not (found := shutil.which(program)):
            raise OutputError(f"CC names {named}, which is not a program. Correct it, or unset it.")
        return [[str(Path(found).absolute()), *flags]]
    own = [[str(Path(path).absolute())] for path in map(shutil.which, _NAMES) if path][:1]
    # Unlike the others, Zig builds for this very processor unless it is told not to.
    zig = [[sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline", "-s"]]
    if commands := own + (zig if find_spec("ziglang") else []):
        return commands
    raise OutputError(f"the osdi dialect needs a C compiler, and none was found. {_REMEDY}")


def compile_library(source: str) -> bytes:
    """Return the library. The command line holds fixed names only.

    Raises:
        OutputError: There is no compiler, or it failed.
    """
    complaints = []
    for compiler in find_compilers():
        command = [*compiler, *_FLAGS, "device.c", "-o", "device.osdi", "-lm"]
        try:
            with tempfile.TemporaryDirectory(prefix="ora2spice-") as folder:
                Path(folder, "device.c").write_text(source, encoding="ascii")
                done = subprocess.run(
                    command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=False
                )
                if not done.returncode:
                    return Path(folder, "device.osdi").read_bytes()
            said = done.stderr.decode(errors="replace").splitlines()
        except OSError as error:
            said = [str(error)]
        complaints += [f"{shlex.join(compiler)} said:", quotation(said)]
    raise OutputError(
        f"the osdi dialect needs a C compiler that works, with the C library's headers. {_REMEDY}\n"
        + "\n".join(complaints)
    )
