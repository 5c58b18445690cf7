"""The note on DC. It is read off the model that was written, and not off what was intended."""

from itertools import combinations

import numpy as np

from ora2spice._arrays import Indices, Real
from ora2spice._neighbours import group_labels
from ora2spice._words import entry_name, quantity
from ora2spice.fitting.dc import COVERAGE, DcPoint, cayley, find_dc
from ora2spice.measures import Baseline
from ora2spice.quality import amplifier_gain

# A transfer or a leak under this, in S, is called open: a path of 1e7 references.
_OPEN = 2e-7
# More groups than this are described by their number, and so is a group of twice as many ports.
_MOST_LISTED = 4
# Calibrations are within these factors of the usual one.
_WORSE, _BETTER = 3.0, 0.1
# A change of S by this much, or this share of a port's voltage, tells a wire from an open.
_PLAIN = 0.1
# A path of over this many references is a leak, and joins nothing.
_LEAK = 100.0
_STATE_IT = "If the bias matters, add a 0 Hz sample or state it: --dc open, or --dc 1:2=50m."
_BIAS_IT = "The operating point is not in S-parameters, and only --bias gives a netlist one."


def dc_note(point: DcPoint | None, s: Real, data: Baseline, *, sampled: bool) -> str:
    """Say where DC comes from, what a model with this S at 0 Hz conducts, and what is in doubt.

    Unless the user's file is `sampled` at 0 Hz, such a sample was made when ports were terminated.
    """
    remedy = _BIAS_IT if amplifier_gain(data.s) else _STATE_IT
    if point is None:
        return f"DC is not constrained, and is whatever the fit gives: {_transfer(s)}. {remedy}"
    if point.origin == "sample" and sampled and not point.errors.any():
        return "DC is that of the 0 Hz sample."
    if not point.held.all():
        return (
            "DC is partly a guess, as there is no 0 Hz sample and the lowest ones do not determine "
            f"it: in the model, {_transfer(s)}. {remedy}"
        )
    paths, bounded = _paths(s + point.errors, data.references)
    note = {
        "sample": f"DC is that of the 0 Hz sample, without its noise: {paths}.",
        "stated": f"DC is as stated: {paths}.",
        "inferred": f"DC is extrapolated from the lowest samples: {paths}.",
    }[point.origin if sampled or point.origin == "stated" else "inferred"]
    labels = _groups(s, data.references)
    if np.abs(between := s * (labels[:, None] != labels)).max() > _OPEN:
        note += f" Those are coupled faintly: {_transfer(between)}."
    if bounded:
        note += " Only an upper limit can be told from the data; --dc states a value."
    listed = point.origin == "inferred" and len(s) <= _MOST_LISTED
    if listed and (rival := _rival(data, point)):
        note += (
            " That is in doubt: within its uncertainty, the data could also mean "
            f"{_paths(rival.s + rival.errors, data.references)[0]}. "
            f"State it with --dc {_flag(s, data.references)}, "
            f"or --dc {_flag(rival.s, data.references)}."
        )
    return note


def _rival(data: Baseline, point: DcPoint) -> DcPoint | None:
    """Return another wiring that measured data may mean, if its calibration is worse or better.

    A better one would show many a small leak, so from that only an open for a wire counts. It is
    not considered where the data has a fault that shows.
    """
    cases = [(_WORSE, 0.0), (_BETTER, _PLAIN)][: 1 if data.offset else 2]
    for caution, least in cases if data.measured else ():
        other = find_dc(data, point.mounting, caution)
        if other is None or not other.held.all() or other.uncertainty.max() > _PLAIN:
            continue
        if other.wiring != point.wiring and np.abs(other.s - point.s).max() > least:
            return other
    return None


def _transfer(s: Real) -> str:
    if len(s) == 1:
        return f"S11 is {s[0, 0]:.3g} there"
    sizes = np.abs(s) * (1 + 1e-9 * np.tri(len(s)))  # of two equals, name S21
    np.fill_diagonal(sizes, 0)
    if sizes.max() < _OPEN:
        return "every path between ports is open"
    row, column = map(int, np.unravel_index(sizes.argmax(), s.shape))
    return (
        f"the strongest transfer there is {entry_name(row + 1, column + 1)} = {s[row, column]:.3g}"
    )


def _groups(s: Real, references: Real) -> Indices:
    """Number the groups of ports that are connected, and not just coupled by a leak or a return.

    Two ports that are alone stay together, since the note gives the ohms between them.
    """
    root, reached = np.sqrt(references), group_labels(np.abs(s) > _OPEN)
    volts = np.abs(np.eye(len(s)) + s) * root[:, None]
    wired = group_labels((volts > _PLAIN * np.diag(volts)) & (np.abs(s) > _OPEN))
    tied = (wired[:, None] == wired) / root[:, None]
    # A shared return lends one line's voltage drop to another, but none of its current.
    conducts = np.abs(tied.T @ cayley(s, tied)) * np.outer(root, root) > 1 / _LEAK
    alone = (np.bincount(reached)[reached] == 2) & (s > 0)
    return group_labels((conducts | alone) & (reached[:, None] == reached) | (tied > 0))


def _paths(trials: Real, references: Real) -> tuple[str, bool]:
    """Describe each group of joined ports, and tell whether a resistance is only a bound.

    The resistance to ground is that with all ports tied.
    """
    labels, wave = _groups(trials[0], references), references**-0.5
    if labels.max() >= _MOST_LISTED:
        return f"{labels.max() + 1} separate groups of ports", False
    # The conductances of a near short would cancel in their sum, so these are taken from S.
    grounds = cayley(trials, wave[:, None])[..., 0] * wave
    found, bounds = [], list[bool]()

    def ohms(siemens: Real) -> str:
        """Return the resistance for the trials of a conductance, or a bound if it is unresolved."""
        values = 1 / siemens
        # Trials of a short scatter without limit, so the spread is that of their middle two thirds.
        unsure = COVERAGE * np.quantile(np.abs(values - values[0]), 2 / 3)
        bounds.append(not values[0] > unsure)
        if not bounds[-1]:
            return quantity(values[0], "ohm", 3)
        digit = 10 ** np.floor(np.log10(most := abs(values[0]) + unsure))
        return f"under {quantity(np.ceil(most / digit) * digit, 'ohm')}"

    for label in range(labels.max() + 1):
        ports = np.flatnonzero(labels == label)
        siemens = cayley(trials[:, ports[:, None], ports]) * np.outer(wave[ports], wave[ports])
        ground = grounds[:, ports].sum(axis=1)
        floats = ground[0] < _OPEN / 2 / references.mean()
        leak = "open to ground" if floats else f"{ohms(ground)} to ground"
        if len(ports) == 1:
            found.append(f"port {ports[0] + 1} {'open' if floats else leak}")
        elif len(ports) == 2 and (along := -siemens[:, 0, 1])[0] > 0:
            if not floats and bounds[-1]:  # as in a shunt-through sweep, whose transfer is known
                leak += f", of which they share {ohms(np.linalg.det(siemens) / along)}"
            found.append(f"{ohms(along)} from port {ports[0] + 1} to {ports[1] + 1}, {leak}")
        else:
            listed = ", ".join(map(str, ports + 1))
            named = f"ports {listed}" if len(ports) <= 2 * _MOST_LISTED else f"{len(ports)} ports"
            found.append(f"{named} joined, {leak}")
    return "; ".join(found), any(bounds)


def _flag(s: Real, references: Real) -> str:
    """Return the value of --dc that states this S."""
    wave = references**-0.5
    siemens = np.zeros((len(s) + 1,) * 2)
    siemens[1:, 1:] = -cayley(s) * np.outer(wave, wave) * (np.abs(s) > _OPEN)
    siemens[1:, 0] = cayley(s, wave[:, None])[:, 0] * wave
    paths = [
        f"{one}:{other}={1 / siemens[one, other]:.2g}"
        for one, other in combinations([*range(1, len(s) + 1), 0], 2)
        if siemens[one, other] > _OPEN / references.mean()
    ]
    return ",".join(paths) or "open"
