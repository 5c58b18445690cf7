"""Two-ports from one-path VNAs, which drive one port and save zeros for the other's column."""

import warnings

import numpy as np
import skrf

from ora2spice._arrays import Complex
from ora2spice.errors import DataWarning

# No instrument or solver resolves -180 dB; a file in dB holds such a figure in place of zero.
PLACEHOLDER = 1e-9
# An uncalibrated through path may show a decibel of gain. More than that is an amplifier's.
_AMPLIFYING = 1.12


def one_path(s: Complex) -> str | None:
    """Say what is missing, if S, (frequencies, ports, ports), was measured in one direction."""
    driven = _driven_port(s)
    if driven is None:
        return None
    missing = ("S12 and S22", "S21 and S11")[driven]
    return (
        f"{missing} hold no data at any frequency, as a one-path VNA saves them, so a model of "
        f"this is wrong from port {2 - driven}. If the part is symmetric, --mirror copies the "
        "measured half; if not, measure it turned round too."
    )


def mirrored(network: skrf.Network, name: str) -> skrf.Network:
    """Return the symmetric two-port with the measured column of a one-path sweep.

    Any other network is returned as it is, with a warning.
    """
    driven = _driven_port(network.s)
    references = network.z0[0].real
    if driven is None or references[0] != references[1]:
        cause = (
            "it is not a passive two-port with one measured column and one of zeros"
            if driven is None
            else "its ports have different references"
        )
        warnings.warn(f"{name}: was not mirrored, since {cause}.", DataWarning, stacklevel=3)
        return network
    s = network.s.copy()
    s[:, :, 1 - driven] = s[:, ::-1, driven]
    whole = network.copy()
    whole.s = s
    return whole


def _driven_port(s: Complex) -> int | None:
    """Return the only port, counted from 0, whose column was measured.

    A real isolator or amplifier reflects and leaks something, an ideal one reflects nothing at its
    input either, and an amplifier has gain.
    """
    if s.shape[1] != 2:
        return None
    for driven in (0, 1):
        measured, other = np.abs(s[:, :, driven]), s[:, :, 1 - driven]
        # Zeros in a file in dB read as exactly 1.
        blank = np.abs(other).max() <= PLACEHOLDER or (other == 1).all()
        passive = np.quantile(measured[:, 1 - driven], 0.9) < _AMPLIFYING
        if blank and passive and measured.max(axis=0).min() > PLACEHOLDER:
            return driven
    return None
