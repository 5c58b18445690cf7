"""Which entries of S carry the signal."""

import numpy as np

from ora2spice._arrays import Complex, Mask

# A channel's lines are told from its crosstalk in this share of the samples.
_LOW_END = 0.1


def main_paths(s: Complex, *, at_low_end: bool) -> Mask:
    """Return (ports, ports): in each column the strongest transfer. A one-port has none."""
    early = s[: max(2, round(_LOW_END * len(s)))] if at_low_end else s
    own = np.eye(s.shape[1], dtype=bool)
    strongest = np.where(own, -1, np.abs(early).max(axis=0)).argmax(axis=0)
    return np.asarray((np.arange(len(own))[:, None] == strongest) & ~own)


def forward_paths(s: Complex) -> Mask:
    """Return (ports, ports): the entries of an amplifier that have gain, or else the strongest."""
    peaks = np.abs(s).max(axis=0)
    own = np.eye(len(peaks), dtype=bool) & (len(peaks) > 1)
    return np.asarray(~own & (peaks >= min(1.0, peaks[~own].max())))
