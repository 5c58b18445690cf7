"""What every test shares: one BLAS thread, repeatable property tests, and outside resources."""

import os
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
import scipy.linalg  # noqa: F401  (loads both BLAS libraries, so that the limit below finds them)
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


def require(present, what):
    """Skip a test whose tool is missing, except in CI, where a skip would hide a broken set-up."""
    if present:
        return
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(f"{what} is missing, and CI must run every test that needs it")
    pytest.skip(f"{what} is not installed")


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    with threadpool_limits(limits=1):
        yield


@pytest.fixture(scope="session")
def ngspice():
    """The path of the ngspice program."""
    program = shutil.which("ngspice")
    require(program, "ngspice")
    return program


@pytest.fixture(scope="session")
def pyspice():
    """Nothing, but PySpice and the ngspice library that it drives are there."""
    from ora2spice.simulation import ngspice_library

    require(find_spec("PySpice"), "PySpice")
    require(ngspice_library(), "libngspice")


@pytest.fixture(scope="module")
def osdi():
    """Nothing, but there is a C compiler, and for this module's tests ngspice loads devices."""
    from ora2spice.simulation import loads_devices

    require(shutil.which("cc"), "a C compiler")
    unpacked = Path(sys.prefix, "ngspice-osdi")  # by `make tools`, where the system's cannot
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(unpacked / "bin"), prepend=os.pathsep)
        for library in unpacked.glob("usr/lib/*/libngspice.so.0"):
            patch.setenv("NGSPICE_LIBRARY_PATH", str(library))
            patch.setenv("SPICE_SCRIPTS", str(unpacked / "usr/share/ngspice/scripts"))
        require(shutil.which("ngspice") and loads_devices(), "an ngspice with OSDI")
        yield


@pytest.fixture(scope="session")
def data_folder():
    """The folder of real Touchstone files that ORA2SPICE_DATA names."""
    folder = os.environ.get("ORA2SPICE_DATA")
    if not folder:
        pytest.skip("ORA2SPICE_DATA does not name a folder of real data")
    return Path(folder)
