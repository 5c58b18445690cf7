"""A `skrf.Network` passes the same checks as a file."""

import numpy as np
import pytest
import skrf

from ora2spice import DataWarning, OptionError, TouchstoneError
from ora2spice.readers import as_network
from tests.readers.support import HERTZ, assert_same, parameters, random_s, read, version_1

S = random_s(2)
pytestmark = pytest.mark.filterwarnings("ignore:Frequency values are not monoton")


def test_a_path_gives_its_file_name(tmp_path):
    (tmp_path / "a.b.s2p").write_text(version_1(S))
    network, name = as_network(str(tmp_path / "a.b.s2p"))
    assert (name, network.name) == ("a.b.s2p", "a.b")
    assert_same(network, S)


def test_the_result_is_a_whole_scikit_rf_network(tmp_path):
    network = read(tmp_path, version_1(S))
    assert network == skrf.Network(f=HERTZ, f_unit="Hz", s=S, z0=50) == network.copy()
    np.testing.assert_allclose(network.z, parameters(S, [50, 50], "Z"))
    assert_same(network[2:4], S[2:4], HERTZ[2:4])


def test_a_network_is_copied_with_its_references_and_names():
    given = skrf.Network(f=HERTZ / 1e9, f_unit="GHz", s=S, z0=[1, 75], name="a\nb")
    given.port_names = ["in\n.end", "out"]
    network, name = as_network(given)
    assert_same(network, S, ohms=[1, 75])
    assert (name, network.port_names) == ("a b", ["in .end", "out"])
    assert not np.shares_memory(network.s, given.s)


@pytest.mark.parametrize("definition", ["power", "pseudo", "traveling"])
def test_complex_references_are_renormalised_in_the_copy(definition):
    given = skrf.Network(f=HERTZ, f_unit="Hz", s=S, z0=50, s_def=definition)
    given.renormalize(30 + 9j)
    before = given.s.copy()
    with pytest.warns(DataWarning, match="renormalised"):
        assert_same(as_network(given)[0], S)
    assert np.array_equal(given.s, before)


def test_falling_frequencies_are_sorted():
    with pytest.warns(DataWarning, match="fall"):
        assert_same(as_network(skrf.Network(f=HERTZ[::-1], f_unit="Hz", s=S[::-1]))[0], S)


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"s": S * np.array([1, 1, np.nan, 1, 1, 1])[:, None, None]}, "sample 3 .* NaN"),
        ({"f": HERTZ - 1}, "sample 1 .* negative frequency"),
        ({"f": HERTZ.clip(max=3.5e9)}, "sample 6 .* conflicting"),
        ({"z0": [50, 0]}, "reference"),
        ({"f": HERTZ[:4]}, "4 frequencies"),
    ],
)
def test_a_bad_network_is_refused(changes, message):
    given = skrf.Network(**({"f": HERTZ, "f_unit": "Hz", "s": S, "name": "dut"} | changes))
    with pytest.raises(TouchstoneError, match=f"^dut: .*{message}"):
        as_network(given)


def test_an_empty_network_and_other_things_are_refused():
    with pytest.raises(TouchstoneError, match="empty"):
        as_network(skrf.Network())
    with pytest.raises(OptionError, match="not ndarray"):
        as_network(S)
