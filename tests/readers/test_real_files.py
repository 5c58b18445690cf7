"""Files from real tools, in the folder that ORA2SPICE_DATA names."""

import numpy as np
import pytest
import skrf

from ora2spice import read_touchstone

pytestmark = pytest.mark.filterwarnings("ignore::ora2spice.DataWarning")


@pytest.mark.parametrize(
    "first, second, tolerance",
    [
        ("cst_v1_y.y2p", "cst_v2_z.ts", 2e-4),  # Nine digits of a nearly singular matrix.
        ("hfss_port_impedance.s3p", "hfss_port_impedance_50ohm.s3p", 1e-10),
        ("spec/ex_9.s1p", "spec/ex_10.ts", 1e-12),
        ("spec/ex_11.s2p", "spec/ex_12.ts", 1e-12),
        ("spec/ex_5.ts", "spec/ex_6.ts", 1e-12),
    ],
)
def test_two_forms_of_one_network_agree(data_folder, first, second, tolerance):
    one, other = (read_touchstone(data_folder / "format" / name) for name in (first, second))
    if (one.z0 != other.z0).any():
        other.renormalize(one.z0)
    np.testing.assert_array_equal(one.f, other.f)
    np.testing.assert_allclose(one.s, other.s, rtol=0, atol=tolerance)


def test_ordinary_files_read_as_in_scikit_rf(data_folder):
    paths = [path for path in data_folder.glob("*/*.s*p") if path.name != "hfss_port_impedance.s3p"]
    assert paths
    for path in paths:
        ours, theirs = read_touchstone(path), skrf.Network()
        theirs.read_touchstone(str(path))
        for name in ("f", "s", "z0"):
            expected = getattr(theirs, name)
            np.testing.assert_allclose(getattr(ours, name), expected, 1e-13, err_msg=path.name)
