"""What the search follows, and where it starts."""

import numpy as np

from ora2spice._arrays import Real
from ora2spice.equivalent._dc import NEAR_DC, Dc
from ora2spice.equivalent._frames import Frame, two_terminal
from ora2spice.equivalent._least_squares import Groups, Objective
from ora2spice.equivalent._measurement import Measurement
from ora2spice.equivalent._tree import Group, Term

# The resistance may be off by the first factor times the tolerance. So the phase counts for more
# at a high Q, up to the second factor, beyond which instruments do not resolve the loss.
_LOSS_ALLOWANCE, _MOST_EMPHASIS = 5.0, 20.0
# A resistance at DC that is known is held this many times as closely as the rest.
_DC_EMPHASIS = 30.0
# At these shares of the lowest frequency the impedance is kept over this share of the resistance at
# DC, with this weight on its logarithm.
_BELOW, _LEAST_DC, _DC_BOUND = (0.001, 0.01, 0.03, 0.1), 0.9, 2.0
# The low end, which sizes the first circuit and bounds the resistance, has so many samples.
_LOWEST = 5


def objective_of(measurement: Measurement, dc: Dc, allowed: float) -> Objective:
    """Weigh each sample by the relative error that is `allowed` and by its own uncertainty."""
    hertz, ohms, noise = measurement.hertz, measurement.ohms, measurement.uncertainty
    frame = measurement.frame if measurement.windings else two_terminal(dc.state)
    if dc.added:
        ohms = ohms + _at_dc(frame, dc.added)
    # A negative resistance is an error of the data, and shows how far its phase can be trusted.
    cosine = ohms.real / np.abs(ohms)
    emphasis = 1 / (_LOSS_ALLOWANCE * np.abs(cosine)).clip(1 / _MOST_EMPHASIS, 1)
    doubt = np.hypot(noise, np.minimum(cosine, 0))
    spreads = np.hypot(allowed, noise), np.hypot(allowed / emphasis, doubt)
    weights = 1 / np.stack(spreads, axis=-1) / np.sqrt(ohms.size)
    if not dc.ohms:
        return Objective(frame, hertz, ohms, weights, np.zeros((len(ohms), 0)))
    # Without bounds under the band, a resistance gives way to cells whose corners lie there.
    at_dc = _at_dc(frame, dc.ohms)
    least = _LEAST_DC * np.minimum(at_dc, np.abs(ohms[:, :1])).repeat(len(_BELOW), axis=1)
    factors = np.full(1 + len(_BELOW), _DC_BOUND)
    room = np.full((len(ohms), len(factors)), np.inf)
    if dc.origin == "known":
        factors[0], room[:, 0] = _DC_EMPHASIS / allowed, 0
    else:
        # An inductor's resistance rises with frequency, where a capacitor may hide any.
        lowest = ohms[:, :_LOWEST]
        most = np.max(lowest.real + noise[:, :_LOWEST] * np.abs(lowest), axis=1, keepdims=True)
        ratios = np.maximum(most / np.where(at_dc, at_dc, 1), 1) / _LEAST_DC**2
        at_dc = _LEAST_DC * at_dc
        room[:, :1] = np.where(ohms[:, :1].imag > 0, np.log(ratios), np.inf)
    wanted = np.hstack([at_dc, least])
    return Objective(
        frame,
        np.r_[hertz[0] * np.r_[NEAR_DC, _BELOW], hertz],
        np.hstack([np.where(wanted == 0, 1, wanted), ohms]),
        np.hstack([((wanted != 0) * factors)[:, :, None] * [1, 0], weights]),
        room,
    )


def _at_dc(frame: Frame, ohms: tuple[float, ...]) -> Real:
    """Return (judged, 1) of windings that are mere resistors."""
    return frame.judged(np.diag(ohms)[None] + np.finfo(float).tiny * np.eye(len(ohms)))


def first_circuits(measurement: Measurement, objective: Objective) -> list[Groups]:
    """Return the simplest circuits that the frame allows, sized by the lowest samples."""
    z, omega = measurement.matrix(measurement.s[:_LOWEST]), 2 * np.pi * measurement.hertz[:_LOWEST]
    size, ohms = np.median(np.abs(z), axis=0), np.median(np.abs(z.real), axis=0)
    ohms, rate = np.maximum(ohms, NEAR_DC * size), float(np.median(omega))
    if not measurement.windings:
        alone = [(Term(0, size[0, 0]),), (Term(-1, size[0, 0] * rate),), *_crystal(measurement)]
        return [Groups((group,)) for group in alone if objective.frame.branches[0].allows(group)]
    alike = objective.frame.alike
    ratio = 1.0 if alike else np.copysign(size[0, 1] / size[0, 0], np.median(z[:, 0, 1].imag))
    henries = np.median(np.abs(z[:, 0, 0].imag) / omega)
    groups: list[Group] = [
        (Term(-1, 1 / henries),),
        *((Term(0, x),) for x in np.diag(ohms)[: 2 - alike]),
    ]
    return [Groups((*groups, *[()] * (len(objective.frame.branches) - len(groups))), float(ratio))]


def _crystal(measurement: Measurement) -> list[Group]:
    """Return a motional branch across a holder, if the data has a dip and then a peak.

    A tank in series with a capacitor fits as well, but is not what anybody knows a crystal by.
    """
    [ohms], omega = measurement.ohms, 2 * np.pi * measurement.hertz
    holder = float(np.median((1 / ohms).imag / omega))
    sizes = np.abs(ohms) * omega
    dip, peak = sizes.argmin(), sizes.argmax()
    if holder <= 0 or not 0 < dip < peak < len(omega) - 1:
        return []
    elastance = 1 / (holder * ((omega[peak] / omega[dip]) ** 2 - 1))
    motional = Term(-1, elastance), Term(0, abs(ohms[dip])), Term(1, elastance / omega[dip] ** 2)
    return [((Term(1, holder), motional),)]
