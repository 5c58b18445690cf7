"""What a user of a model should know, whether or not it meets its goal."""

import numpy as np

from ora2spice._singular import largest_singular
from ora2spice.fitting.explain._dc import dc_note
from ora2spice.fitting.search import Outcome
from ora2spice.goals import Goal
from ora2spice.passivity import Passivity

# A plain model of this order simulates slowly enough for delays to be worth a try.
_HIGH_ORDER = 200
# Hidden impedances are mentioned from this share on.
_NOTABLE_SHARE = 0.005


def notes(
    outcome: Outcome, required: Goal, assessment: Passivity | None, *, delays_tried: bool
) -> tuple[str, ...]:
    """Return a sentence or two on each decision that the figures do not show."""
    target, candidate = outcome.target, outcome.candidate
    model, data = candidate.model, target.data
    found = [dc_note(target.dc, model.response([0.0])[0].real, data)]
    if assessment is not None and not target.passive:
        gain, peak = 20 * np.log10([largest_singular(data.s).max(), assessment.sigma_max])
        found.append(
            f"The data has {gain:.1f} dB of gain, so the model is left active: stable, with at "
            f"most {peak:.1f} dB at any frequency. Use --passivity enforce if the part is passive."
        )
    if candidate.pole_set.overfits:
        between = candidate.pole_set.leave_one_out * candidate.pole_set.accuracy.errors["s"]
        found.append(
            f"The samples are sparse for this order: between them the error may be {between:.0e}."
        )
    elif outcome.order > target.supported_order:
        found.append(
            f"The samples support no order above {target.supported_order}: this model may match "
            "them and still be far off between them."
        )
    if "impedance" in required.limits and data.hidden_impedances > _NOTABLE_SHARE:
        left_out = "those" if data.loads is None else "that roughness"
        found.append(
            f"The data is too rough to tell {data.hidden_impedances:.0%} of the port impedances; "
            f"the impedance error leaves {left_out} out."
        )
    if candidate.reduced:
        found.append(
            f"Each pole has one state, not one a port; --full-rank gives {outcome.order} poles."
        )
    if candidate.shrunk:
        found.append(
            f"As a last resort for passivity, all of S, DC included, was scaled down by "
            f"{candidate.shrunk:.1e}. The errors given include that."
        )
    if delays_tried and not model.delayed:
        found.append("Delays gained nothing here, so the model is a plain one.")
    if not delays_tried and outcome.order >= _HIGH_ORDER and is_long(outcome):
        found.append(
            "The order is high because the channel is long. "
            "Try --delays for a smaller, faster netlist."
        )
    return tuple(found)


def is_long(outcome: Outcome) -> bool:
    """Tell whether the phase of some entry winds through enough turns to explain the order."""
    values = outcome.target.values
    turns = np.abs(np.angle(values[1:] * values[:-1].conj()).sum(axis=0)).max() / (2 * np.pi)
    return bool(turns > outcome.order / 20)
