"""Plain sentences on what a fit decided, and on why it missed the tolerance."""

import numpy as np
import skrf

from ora2spice._singular import largest_singular
from ora2spice.fitting._finish import NOTABLE_SHRINK
from ora2spice.fitting._ranking import supported_order
from ora2spice.fitting._search import Outcome
from ora2spice.fitting._weights import RELATIVE_ALLOWANCE
from ora2spice.quality import diagnose

# A plain model of this order simulates slowly enough for delays to be worth a try.
_HIGH_ORDER = 200
# Passivity is named as a cause when it multiplies the error by this much.
_COSTLY = 1.2
# Hidden impedances are mentioned from this share on, and noise from this share of the error.
_NOTABLE_SHARE, _NOTABLE_NOISE = 0.005, 0.3


def notes(outcome: Outcome, *, delays_tried: bool) -> tuple[str, ...]:
    """Return what a user of the model should know, whether or not it meets the tolerance."""
    target, candidate = outcome.target, outcome.candidate
    found = []
    if target.dc is None:
        found.append("DC is not held: it is whatever the fit gives there.")
    else:
        found.append(target.dc.note)
    if target.gain_limit not in (None, 1):
        gain = 20 * np.log10(largest_singular(target.data.s).max())
        found.append(
            f"The data has {gain:.1f} dB of gain, so the model is left active: stable, and "
            "bounded outside the band. Use --passivity enforce if the part is passive."
        )
    if candidate.pole_set.rings:
        between = candidate.pole_set.optimism * candidate.pole_set.accuracy.worst_rms
        found.append(
            f"The samples are sparse for this order: between them the error may be {between:.0e}."
        )
    elif candidate.model.order > supported_order(target):
        found.append(
            f"The samples support no order above {supported_order(target)}: this model may match "
            "them and still be far off between them."
        )
    if target.data.unresolved > _NOTABLE_SHARE:
        found.append(
            f"Noise or rounding in the data hides {target.data.unresolved:.0%} of the port "
            "impedances; the impedance error leaves those out."
        )
    if candidate.enforced and candidate.enforced.shrunk > NOTABLE_SHRINK:
        found.append(
            f"As a last resort for passivity, all of S, DC included, was scaled down by "
            f"{candidate.enforced.shrunk:.1e}. The errors given include that."
        )
    if delays_tried and not candidate.model.delayed:
        found.append("Delays gained nothing here, so the model is a plain one.")
    if not delays_tried and candidate.model.order >= _HIGH_ORDER and _is_long(outcome):
        found.append(
            "The order is high because the channel is long. "
            "Try --delays for a smaller, faster netlist."
        )
    return tuple(found)


def reasons(outcome: Outcome, network: skrf.Network, name: str) -> tuple[str, ...]:
    """Return why the tolerance was missed, the data's own faults first; nothing if it was met."""
    candidate = outcome.candidate
    accuracy, free = candidate.accuracy, candidate.free
    if accuracy.shortfall <= 1:
        return ()
    found = []
    allowance = RELATIVE_ALLOWANCE * outcome.target.tolerance
    if accuracy.relative is not None and accuracy.relative > allowance:
        what = "impedance" if outcome.target.data.kind == "impedance" else "relative"
        found.append(
            f"The {what} error is {accuracy.relative:.2%}, over its goal of {allowance:.2%}."
        )
    hertz, s = outcome.target.data.hertz, outcome.target.data.s
    imaginary = np.abs(s[0].imag).max() if hertz[0] == 0 else 0.0
    if imaginary / len(hertz) ** 0.5 > accuracy.worst_rms / _COSTLY:
        cause = (
            f"The 0 Hz sample has an imaginary part of {imaginary:.1e}, which no circuit can have."
        )
        return (*found, f"{cause} Correct it, or leave it out with --fmin.")
    if outcome.stop != "fixed" or outcome.target.gain_limit is not None:  # a bare fit stays fast
        found += _data_faults(outcome, network, name)
    if accuracy.rms > _COSTLY * free.rms and outcome.target.gain_limit == 1:
        found.append(
            f"Passivity raised the worst entry's error from {free.worst_rms:.1e} "
            f"to {accuracy.worst_rms:.1e}."
        )
    if candidate.enforced and candidate.enforced.shrunk > NOTABLE_SHRINK:
        found.append("Passivity was reached only by the last resort, which does not hold DC.")
    return (*found, _ending(outcome))


def _data_faults(outcome: Outcome, network: skrf.Network, name: str) -> list[str]:
    topics = {"causality", "sampling", "dc"}
    if outcome.target.gain_limit == 1:
        topics.add("passivity")
    diagnosis = diagnose(network, name)
    faults = [f.message for f in diagnosis.findings if f.topic in topics and f.serious]
    noise = diagnosis.noise.value if diagnosis.noise else 0.0
    if noise > _NOTABLE_NOISE * outcome.candidate.accuracy.worst_rms:
        faults.append(f"The data has noise of about {noise:.1e} RMS in its noisiest entry.")
    return faults


def _ending(outcome: Outcome) -> str:
    order, highest = outcome.candidate.model.order, outcome.history[-1][0]
    return {
        "met": "The tolerance was met until the last resort for passivity.",
        "fixed": f"The order was fixed at {order}. Try another, or leave it to be found.",
        "noise": "What is left is the data's noise, which more poles would only copy.",
        "plateau": (
            f"Orders up to {highest} do no better: what is left is noise, or detail that no "
            "stable, causal model of this size can follow."
        ),
        "samples": (
            f"Too few samples: with {len(outcome.target.data.hertz)}, a higher order would ring "
            "between them. Sample the band more finely."
        ),
        "max_order": f"The order limit of {highest} was reached. Raise --max-order.",
    }[outcome.stop]


def _is_long(outcome: Outcome) -> bool:
    """Tell whether the phase of some entry winds through enough turns to explain the order."""
    values = outcome.target.values
    turns = np.abs(np.angle(values[1:] * values[:-1].conj()).sum(axis=0)).max() / (2 * np.pi)
    return bool(turns > outcome.candidate.model.order / 20)
