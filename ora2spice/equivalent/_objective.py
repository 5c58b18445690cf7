"""What the search follows, and where it starts."""

import numpy as np

from ora2spice._arrays import Real
from ora2spice.equivalent._dc import NEAR_DC, Dc
from ora2spice.equivalent._frames import Frame, choke, substrate, transformer, two_terminal
from ora2spice.equivalent._least_squares import Groups, Objective
from ora2spice.equivalent._tree import Group, Term
from ora2spice.measures import before_resonance, terminal_sheet
from ora2spice.preparation import Measurement

# The resistance may be off by the first factor times the tolerance. So the phase counts for more
# at a high Q, up to the second factor, beyond which instruments do not resolve the loss. A part
# on a substrate is chosen by its peak Q, which a solver resolves however high it is.
_LOSS = {False: (5.0, 300.0), True: (2.5, 1e4)}
# The paths to ground alone may be off by so many times the tolerance.
_PATHS_ALLOWANCE = 10.0
# A coil whose branch loses this share of its inductance toward resonance gets two sections.
_DISTRIBUTED = 0.08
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
    frame = _frame_of(measurement, dc)
    loss_allowance, most = _LOSS[measurement.form == "substrate"]
    if dc.added:
        ohms = ohms + _at_dc(frame, dc.added)[: len(ohms)]
    # A negative resistance is an error of the data, and shows how far its phase can be trusted.
    cosine = ohms.real / np.abs(ohms)
    emphasis = 1 / (loss_allowance * np.abs(cosine)).clip(1 / most, 1)
    doubt = np.hypot(noise, np.minimum(cosine, 0))
    spreads = np.hypot(allowed, noise), np.hypot(allowed / emphasis, doubt)
    weights = 1 / np.stack(spreads, axis=-1) / np.sqrt(measurement.in_use.sum())
    weights[..., 1] *= ~measurement.impedances.faults[1].T
    weights *= measurement.in_use[..., None]
    if measurement.form == "substrate":
        # A solver's even steps leave few samples to the lowest decades, where a Q may peak.
        spans = np.gradient(np.log(hertz))
        weights[..., 1] *= np.sqrt(np.maximum(spans / spans.mean(), 1))
    noisy = float(np.mean((noise / spreads[0])[measurement.in_use] ** 2))
    facts = _main_value(measurement, frame.branches[0].copies), noisy
    if measurement.form == "substrate":
        together, own = measurement.both_pins()
        spread = np.hypot(_PATHS_ALLOWANCE * allowed, own) * np.sqrt(measurement.in_use.sum())
        on_paths = np.outer(measurement.in_use.all(axis=0) / spread, [1, 1])
        ohms, noise, weights = (
            np.r_[x, y[None]] for x, y in ((ohms, together), (noise, own), (weights, on_paths))
        )
    if not dc.ohms:
        return Objective(frame, hertz, ohms, weights, np.zeros((len(ohms), 0)), *facts)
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
        most = np.median(lowest.real + noise[:, :_LOWEST] * np.abs(lowest), axis=1, keepdims=True)
        ratios = np.maximum(most / np.where(at_dc, at_dc, 1), 1) / _LEAST_DC
        at_dc, factors[0] = _LEAST_DC * at_dc, _DC_EMPHASIS
        room[:, :1] = np.where(ohms[:, :1].imag > 0, np.log(ratios), np.inf)
    wanted = np.hstack([at_dc, least])
    return Objective(
        frame,
        np.r_[hertz[0] * np.r_[NEAR_DC, _BELOW], hertz],
        np.hstack([np.where(wanted == 0, 1, wanted), ohms]),
        np.hstack([((wanted != 0) * factors)[:, :, None] * [1, 0], weights]),
        room,
        *facts,
    )


def _main_value(measurement: Measurement, copies: int) -> Term | None:
    """Return the data sheet's L or C as an element in series, if the part is one of those."""
    ohms = measurement.matrix(measurement.s)[:, 0, 0]
    first = terminal_sheet(measurement.hertz, ohms, ohms).figures[0]
    if (
        measurement.windings
        or first.name not in ("L", "C")
        or first.data is None
        or not first.data > 0
    ):
        return None
    return Term(1, first.data / copies) if first.name == "L" else Term(-1, 1 / first.data)


def _frame_of(measurement: Measurement, dc: Dc) -> Frame:
    if measurement.form == "transformer":
        return transformer(between=len(measurement.references) == 2)
    if measurement.form == "substrate":
        return substrate(dc.state, 1 + _is_distributed(measurement))
    return choke() if measurement.form == "choke" else two_terminal(dc.state)


def _is_distributed(measurement: Measurement) -> bool:
    """One section would need a negative capacitance across it for that."""
    hertz = measurement.hertz[: max(1, before_resonance(measurement.ohms[0]))]
    henries = measurement.matrix(measurement.s)[: len(hertz), 0, 0].imag / hertz
    earlier = np.interp(hertz[-1] / 2, hertz, henries)
    return bool(0 < henries[-1] < (1 - _DISTRIBUTED) * earlier)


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
        [branch, *paths] = objective.frame.branches
        grounds = _first_paths(measurement, len(paths)) if paths else [[]]
        return [Groups((x, *own)) for x in alone if branch.allows(x) for own in grounds]
    alike = objective.frame.alike
    ratio = 1.0 if alike else np.copysign(size[0, 1] / size[0, 0], np.median(z[:, 0, 1].imag))
    henries = np.median(np.abs(z[:, 0, 0].imag) / omega)
    groups: list[Group] = [
        (Term(-1, 1 / henries),),
        *((Term(0, x),) for x in np.diag(ohms)[: 2 - alike]),
    ]
    return [Groups((*groups, *[()] * (len(objective.frame.branches) - len(groups))), float(ratio))]


def _first_paths(measurement: Measurement, count: int) -> list[list[Group]]:
    """Return paths that are capacitors, and ones that are an oxide over a lossy substrate."""
    rates = 2 * np.pi * measurement.hertz
    both = np.abs(1 / measurement.both_pins()[0]) / rates / count
    farads, oxide, rate = np.median(both), np.median(both[:_LOWEST]), rates[len(rates) // 20]
    layered = (Term(-1, 1 / oxide), (Term(0, rate * oxide), Term(1, oxide)))
    return [[(Term(1, farads),)] * count, [(layered,)] * count]


def _crystal(measurement: Measurement) -> list[Group]:
    """Return a motional branch across a holder, if the data has a dip and then a peak.

    A tank in series with a capacitor fits as well, but is not what anybody knows a crystal by.
    """
    ohms, omega = measurement.ohms[0], 2 * np.pi * measurement.hertz
    holder = float(np.median((1 / ohms).imag / omega))
    sizes = np.abs(ohms) * omega
    dip, peak = sizes.argmin(), sizes.argmax()
    if holder <= 0 or not 0 < dip < peak < len(omega) - 1:
        return []
    elastance = 1 / (holder * ((omega[peak] / omega[dip]) ** 2 - 1))
    motional = Term(-1, elastance), Term(0, abs(ohms[dip])), Term(1, elastance / omega[dip] ** 2)
    return [((Term(1, holder), motional),)]
