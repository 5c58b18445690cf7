"""The note on DC. It is read off the model that was written, and not off what was intended."""

import numpy as np

from ora2spice._arrays import Real
from ora2spice._neighbours import group_labels
from ora2spice._words import entry_name, quantity
from ora2spice.fitting.dc._low_end import cayley
from ora2spice.fitting.dc._point import DcPoint

# A path of over this many references is called open.
_OPEN = 1e7
# More ports than this are described by their groups, and more groups than this by their number.
_MOST_LISTED = 4
_STATE_IT = "If the bias matters, add a 0 Hz sample or state it: --dc open, or --dc 1:2=50m."


def dc_note(point: DcPoint | None, s: Real, references: Real) -> str:
    """Say where DC comes from, and what a model with this S at 0 Hz conducts."""
    if point is not None and point.origin == "sample":
        return "DC is held at the 0 Hz sample."
    if point is None:
        return f"DC is not held, and is whatever the fit gives: {_transfer(s)}. {_STATE_IT}"
    if not point.held.all():
        return (
            "The data has no 0 Hz sample, and its lowest samples do not settle all of DC. "
            f"In the model, {_transfer(s)}. {_STATE_IT}"
        )
    paths = _paths(s, references)
    if point.origin == "stated":
        return f"DC is held as stated: {paths}."
    note = f"The data has no 0 Hz sample, so DC follows its lowest samples: {paths}."
    if point.unresolved and point.unresolved > references.min() / _OPEN * 1e3:
        limit = quantity(point.unresolved, "ohm", 1)
        note += f" They cannot tell resistances under {limit} apart; --dc states one."
    return note


def _transfer(s: Real) -> str:
    if len(s) == 1:
        return f"S11 is {s[0, 0]:.3g} there"
    sizes = np.abs(s) * (1 + 1e-9 * np.tri(len(s)))  # of two equals, name S21
    np.fill_diagonal(sizes, 0)
    if sizes.max() < 1 / _OPEN:
        return "every path between ports is open"
    row, column = map(int, np.unravel_index(sizes.argmax(), s.shape))
    return (
        f"the strongest transfer there is {entry_name(row + 1, column + 1)} = {s[row, column]:.3g}"
    )


def _paths(s: Real, references: Real) -> str:
    root = np.sqrt(references)
    siemens = cayley((s + s.T) / 2) / np.outer(root, root)
    least = 1 / (_OPEN * references.mean())
    labels = group_labels(np.abs(siemens) > least)
    count = labels.max() + 1
    if count > _MOST_LISTED:
        return f"{count} separate groups of ports"
    found = []
    for label in range(count):
        ports = np.flatnonzero(labels == label)
        own = siemens[np.ix_(ports, ports)]
        # The conductances of a near short would cancel in their sum, so this one is taken from S.
        block, wave = s[np.ix_(ports, ports)], 1 / root[ports]
        ground = float(
            wave @ np.linalg.solve((1 + 2e-12) * np.eye(len(ports)) + block, wave - block @ wave)
        )
        leak = f"{_ohms(ground)} to ground" if ground > least else "open to ground"
        if len(ports) == 1:
            found.append(
                f"port {ports[0] + 1} {leak}" if ground > least else f"port {ports[0] + 1} open"
            )
        elif len(ports) == 2 and own[0, 1] < 0:
            found.append(
                f"{_ohms(-float(own[0, 1]))} from port {ports[0] + 1} to {ports[1] + 1}, {leak}"
            )
        else:
            listed = ", ".join(map(str, ports + 1))
            named = f"ports {listed}" if len(ports) <= 2 * _MOST_LISTED else f"{len(ports)} ports"
            found.append(f"{named} joined, {leak}")
    return "; ".join(found)


def _ohms(siemens: float) -> str:
    return quantity(1 / siemens, "ohm", 3)
