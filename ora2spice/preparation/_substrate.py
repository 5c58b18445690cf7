"""Whether a part in series keeps its paths to ground, and what it costs to leave them out."""

from dataclasses import dataclass

import numpy as np
import skrf

from ora2spice._neighbours import running_median
from ora2spice.measures import (
    before_resonance,
    ground_paths,
    part_impedance,
    peak_quality,
    substrate_impedances,
)
from ora2spice.quality import NOISE_PEAK, noise_floor

# The paths matter if they change the peak Q, or |Z| at half of the resonance, by this share.
_MATTERS = 0.03
# A board's pad has a loss tangent under this, and more than this many farads.
_LOSSY, _SMALLEST_PAD = 0.04, 25e-15
# A loss has to show in so many samples in a row.
_IN_A_ROW = 5


@dataclass(frozen=True)
class GroundPaths:
    """The shunt arms of a two-port, which stand clear of its noise and change what is measured.

    Attributes:
        are_its_own: Whether they are too lossy or too small to be a fixture's pads.
        qualities: The peak Q without them, and with them and one end grounded.
    """

    are_its_own: bool
    qualities: tuple[float, float]

    def __str__(self) -> str:
        alone, grounded = self.qualities
        return f"with one end grounded they change its peak Q from {alone:.3g} to {grounded:.3g}"


def ground_paths_of(network: skrf.Network) -> GroundPaths | None:
    """Return those of a part in series; None if it has none that matter."""
    hertz, s, references = network.f[network.f > 0], network.s[network.f > 0], network.z0[0].real
    branch, used = part_impedance(s, references, "series"), substrate_impedances(s, references)[:2]
    below = slice(max(_IN_A_ROW, min(map(before_resonance, used))))
    siemens = ground_paths(s, references).sum(axis=0)[below]
    noise = NOISE_PEAK * np.linalg.norm(noise_floor(hertz, s)) / references.min()
    shown = siemens.imag > noise
    if not np.isfinite(used).all() or shown.mean() < 0.5 or np.mean(siemens.imag < -noise) > 0.1:
        return None
    alone, *grounded = (peak_quality(z)[1] for z in (branch, *used))
    worst = max(grounded, key=lambda quality: abs(quality - alone))
    half = int(np.searchsorted(hertz, hertz[below][-1] / 2))
    if (
        abs(worst - alone) < _MATTERS * alone
        and max(abs(used[:, half] / branch[half] - 1)) < _MATTERS
    ):
        return None
    tangents = np.where(shown, (siemens.real - noise) / np.abs(siemens.imag), 0)
    farads = np.median((siemens.imag / (2 * np.pi * hertz[below]))[shown]) / 2
    lossy = running_median(tangents, _IN_A_ROW).max() > _LOSSY
    return GroundPaths(bool(lossy or farads < _SMALLEST_PAD), (alone, worst))
