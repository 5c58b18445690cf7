import pytest

from ora2spice import write_netlist
from tests.device import support


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """Return a function from the name of a model in `support` to it, and its subcircuit's file.

    The subcircuit has the model's name. Each is compiled once, with warnings as errors.
    """
    folder = tmp_path_factory.mktemp("Device Library")

    def written(name, rule="auto", dialect="osdi"):
        model, path = getattr(support, name)(), folder / f"{name}_{rule}_{dialect}.subckt"
        if not path.exists():
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv("CC", "cc -Wall -Wextra -Wpedantic -Wno-unused-parameter -Werror")
                write_netlist(model, path, dialect=dialect, name=name, integration=rule)
        return model, path

    return written
