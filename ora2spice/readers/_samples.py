"""The one form that all data takes: rising frequencies, and one real reference per port."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import skrf
from skrf.network import renormalize_s

from ora2spice._arrays import Complex, Indices, Mask, Real, blocks
from ora2spice.readers._faults import Fault
from ora2spice.readers._grid import unrounded

# Entries converted at once: the scratch arrays stay at a few megabytes.
_BLOCK_ENTRIES = 2**16

USUAL_REFERENCE = 50.0
# Two samples of one frequency that differ by no more than a printed digit are the same sample.
_SAME_VALUE = 1e-6
# Two segments of one sweep meet within this, for all their noise and drift. Two parts do not.
_SAME_PART = 0.05
# Two steps of the last digit, as a share of a frequency that is printed with four.
_ROUNDED = 2.5e-3
# Nothing physical comes near these, and arithmetic on more could overflow.
_LARGEST_VALUE = 1e12
_LOWEST_HERTZ, _HIGHEST_HERTZ = 1e-9, 1e18


@dataclass(frozen=True)
class Samples:
    """Scattering data as it was given.

    Attributes:
        hertz: (frequencies,) in any order.
        s: (frequencies, ports, ports); `to_network` takes it over and may change it.
        references: (frequencies, ports) in ohm, possibly complex.
        definition: Of the waves, in scikit-rf's words; it matters for complex references.
        lines: (frequencies,) where each starts in its file, if there is a file.
    """

    hertz: Real
    s: Complex
    references: Complex
    definition: str
    lines: Indices | None = None

    def refuse(self, wrong: Mask, cause: str) -> None:
        """Raise a fault for the first frequency that is marked wrong, if there is one."""
        if wrong.any():
            index = int(np.argmax(wrong))
            if self.lines is None:
                raise Fault(f"sample {index + 1} {cause}")
            raise Fault(f"the sample here {cause}", int(self.lines[index]))


def to_network(samples: Samples, notices: list[str]) -> skrf.Network:
    """Check, renormalise and sort the samples."""
    _check(samples)
    samples = _in_order(_with_real_references(samples, notices), notices)
    # The constructor would copy S three times, and the setter does so once.
    network = skrf.Network(s=samples.s[:1])
    network.s = samples.s
    network.frequency = skrf.Frequency.from_f(samples.hertz, unit="Hz")
    network.z0 = np.array(samples.references, complex)
    return network


def _check(samples: Samples) -> None:
    hertz, references = samples.hertz, samples.references
    samples.refuse(hertz < 0, "has a negative frequency. Remove it.")
    samples.refuse(
        ~(hertz < _HIGHEST_HERTZ) | ((hertz > 0) & (hertz < _LOWEST_HERTZ)),
        f"has no possible frequency: 0, and {_LOWEST_HERTZ:g} to {_HIGHEST_HERTZ:g} Hz can be "
        "read. Check it and its unit.",
    )
    samples.refuse(
        ~(_largest_entries(samples.s) < _LARGEST_VALUE),
        "has a value that is NaN or impossibly large. Remove it, or check the data's format.",
    )
    # A waveguide port below its cut-off has a purely imaginary impedance.
    usable = np.isfinite(references) & (references.real >= 0) & (references != 0)
    samples.refuse(
        ~np.all(usable, axis=1), "has a reference impedance that is zero, negative or NaN."
    )


def _largest_entries(s: Complex) -> Real:
    return np.concatenate([abs(s[x]).max(axis=(1, 2)) for x in frequency_blocks(*s.shape[:2])])


def _with_real_references(samples: Samples, notices: list[str]) -> Samples:
    s, references = samples.s, samples.references
    if (references == references[0].real).all():
        return samples
    for block in frequency_blocks(*s.shape[:2]):
        old = np.array(references[block], complex)
        try:
            s[block] = renormalize_s(s[block], old, USUAL_REFERENCE, samples.definition)
        except np.linalg.LinAlgError:
            s[block] = np.nan
    samples.refuse(
        ~(_largest_entries(s) < _LARGEST_VALUE),
        f"or one soon after cannot be renormalised to {USUAL_REFERENCE:g} ohm.",
    )
    kind = "are complex" if references.imag.any() else "vary with frequency"
    notices.append(
        f"its port impedances {kind}; the data was renormalised to {USUAL_REFERENCE:g} ohm."
    )
    return replace(samples, references=np.full(references.shape, USUAL_REFERENCE))


def _in_order(samples: Samples, notices: list[str]) -> Samples:
    steps = np.diff(samples.hertz)
    if (steps >= 0).all() or (steps <= 0).all():
        samples = replace(samples, hertz=unrounded(samples.hertz, samples.s, notices))
    if (np.diff(samples.hertz) > 0).all():
        return samples
    hertz, first, place = np.unique(samples.hertz, return_index=True, return_inverse=True)
    s = samples.s[first] if len(hertz) == len(place) else _merged(samples, first, place, notices)
    if (np.diff(first) < 0).any():
        how = "fall" if (steps <= 0).all() else "are out of order"
        notices.append(f"its frequencies {how}; they were sorted.")
    return Samples(hertz, s, samples.references[first], samples.definition)


def _merged(samples: Samples, first: Indices, place: Indices, notices: list[str]) -> Complex:
    """Return the mean S at each distinct frequency; `first` and `place` are `np.unique`'s."""
    s, twin = samples.s[first], first[place]
    repeats = np.flatnonzero(twin != np.arange(len(place)))
    own, differences = place[repeats], samples.s[repeats] - samples.s[twin[repeats]]
    gaps = _largest_entries(differences)
    # Neighbours that rounding has joined may differ by as much as the response moves around there.
    before, after = np.clip(own - 1, 0, None), np.clip(own + 1, None, len(s) - 1)
    hertz = samples.hertz[first]
    joined = (place[repeats - 1] == own) & (hertz[after] - hertz[before] < _ROUNDED * hertz[own])
    moving = _largest_entries(s[after] - s[before]) * joined
    allowed = np.maximum(_SAME_PART * np.maximum(_largest_entries(s[own]), 1), 2 * moving)
    if len(conflicts := repeats[gaps > allowed]):
        earlier = twin[conflicts[0]]
        where = "an earlier sample" if samples.lines is None else f"line {samples.lines[earlier]}"
        samples.refuse(
            np.isin(np.arange(len(place)), conflicts),
            f"repeats the frequency of {where}, {samples.hertz[earlier]:.10g} Hz, with "
            "conflicting values. Remove one of the two.",
        )
    if gaps.max() <= _SAME_VALUE:
        notices.append(
            f"repeated frequencies with the same values were dropped ({len(repeats)} in all)."
        )
        return s
    np.add.at(s, own, differences / np.bincount(place)[own, None, None])
    notices.append(
        f"repeated frequencies were merged into their means ({len(repeats)} in all); their values "
        f"differ by up to {gaps.max():.2g}, at {samples.hertz[repeats[gaps.argmax()]]:.10g} Hz."
    )
    return s


def is_formatted_trace(first: Real, second: Real) -> bool:
    """Tell what an analyser displayed, beside a column of zeros, from a complex value.

    A response that changes with frequency has a phase.
    """
    return bool(np.ptp(first) > 0 and not second.any())


def from_polar(magnitude: Real, degrees: Real, *, in_db: bool = False) -> Complex:
    """Return the complex values that a file gives as magnitude and angle."""
    return (10 ** (magnitude / 20) if in_db else magnitude) * np.exp(1j * np.radians(degrees))


def frequency_blocks(frequencies: int, ports: int) -> Iterator[slice]:
    """Divide the frequencies into blocks that are cheap to copy."""
    return blocks(frequencies, ports**2, _BLOCK_ENTRIES)
