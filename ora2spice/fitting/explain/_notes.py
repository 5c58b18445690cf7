"""What a user of a model should know, whether or not it meets its tolerance."""

from dataclasses import dataclass

import numpy as np

from ora2spice._singular import largest_singular
from ora2spice._words import band_words, entry_name, listed, quantity
from ora2spice.fitting.explain._dc import dc_note
from ora2spice.fitting.search import Outcome
from ora2spice.measures import FAINTEST, Baseline
from ora2spice.model import Model
from ora2spice.networks import Subject
from ora2spice.passivity import Passivity, Stability
from ora2spice.quality import FEWEST_TO_MODEL, OddSamples, odd_samples, undersampling
from ora2spice.specification import Goal

# Hidden impedances are mentioned from this share on.
_NOTABLE_SHARE = 0.005
# So many bands of conditional stability are named one by one.
_MOST_BANDS = 3


@dataclass(frozen=True)
class Notes:
    """Sentences on DC, on what may make the model wrong, and on the rest.

    `caveats` are clauses that a verdict must not be given without.
    """

    dc: str
    cautions: tuple[str, ...]
    details: tuple[str, ...]
    caveats: tuple[str, ...]


def notes(
    outcome: Outcome,
    required: Goal,
    assessment: Passivity | None,
    stability: Stability | None,
    subject: Subject,
    *,
    delays: bool | str,
) -> Notes:
    """Return a sentence or two on each decision that the figures do not show."""
    target, candidate = outcome.target, outcome.candidate
    model, data = candidate.model, target.data
    cautions, details, caveats = [], [], []
    if assessment is None:
        caveats.append("its passivity is NOT CHECKED")
    elif stability:
        how = "like its data only conditionally" if stability.conditional else "unconditionally"
        caveats.append(f"it is ACTIVE, and {how} stable")
    if stability:
        cautions.append(
            f"The data has {20 * np.log10(largest_singular(data.s).max()):.1f} dB of gain, so the "
            "model is left active. Use --passivity enforce if the part is passive."
        )
    is_bare = outcome.stop == "fixed" and not target.bound  # and so is to stay fast
    if sparse := _sparse_samples(outcome) or ("" if is_bare else _coarse_sweep(data, model)):
        cautions.append(sparse)
        caveats.append("it may be off between the samples")
    if not is_bare and (odd := odd_samples(data.hertz, data.s)):
        cautions.append(_odd_words(odd, data, model))
    if candidate.shrunk:
        cautions.append(
            f"To make it {'stable' if stability else 'passive'}, all of S, DC included, had to be "
            f"scaled down by {candidate.shrunk:.1e}. The errors given include that."
        )
    if delays == "auto" and model.delayed:
        cautions.append(
            "Its delay needs more poles than --max-order, so it has delay lines. --no-delays "
            "forbids them."
        )
    elif delays and delays != "auto" and not model.delayed:
        cautions.append("Delays gained nothing here, so the model has none.")
    if "impedance" in required.limits and data.hidden_impedances > _NOTABLE_SHARE:
        left_out = "those" if data.loads is None else "that noise"
        details.append(
            f"The data is too noisy to tell {data.hidden_impedances:.0%} of the port impedances; "
            f"the RMS error in impedance leaves {left_out} out."
        )
    if candidate.reduced:
        details.append(
            "Model order reduction left one state for each pole. --full-rank gives "
            f"{outcome.order} poles, each with a state at every port."
        )
    at_dc, sampled = model.response([0.0])[0].real, subject.file.band[0] == 0
    dc = dc_note(target.dc, at_dc, data, sampled=sampled)
    return Notes(dc, tuple(cautions), tuple(details), tuple(caveats))


def stability_words(found: Stability) -> str:
    """Return where an amplifier can oscillate, for its summary and its header."""
    if not found.conditional:
        return "unconditionally stable at every frequency, as the data is in its band"
    bands = found.conditional
    where = listed(
        f"from {band_words(band)}" if band[0] < band[1] else f"at {quantity(band[0], 'Hz')}"
        for band in bands
    )
    if len(bands) > _MOST_BANDS:
        where = f"in places from {band_words((bands[0][0], bands[-1][1]))}"
    return (
        f"as stable as the data, which some passive sources and loads can make oscillate {where}, "
        f"most easily at {quantity(found.peak_hertz, 'Hz')}; unconditionally stable from "
        f"{quantity(found.stable_from, 'Hz')} up"
    )


def _sparse_samples(outcome: Outcome) -> str:
    poles, supported = outcome.candidate.pole_set, outcome.target.supported_order
    if poles.overfits:
        between = poles.leave_one_out * poles.accuracy.errors["s"]
        return (
            f"The samples are sparse for this order: between them the error may be {between:.0e}."
        )
    return (
        f"The samples support no order above {supported}: this model may match them and still be "
        "far off between them."
    ) * (outcome.order > supported)


def _coarse_sweep(data: Baseline, model: Model) -> str:
    """A delay line may turn by any angle between samples, but poles have to guess."""
    if len(data.hertz) < FEWEST_TO_MODEL:
        return f"{len(data.hertz)} samples cannot show whether a model holds between them."
    if model.delayed or (step := undersampling(data)) is None or step.entry is None:
        return ""
    return (
        f"The sweep is too coarse: {entry_name(*step.entry)} turns by {step.value:.0f} degrees "
        f"between samples near {quantity(step.hertz or 0, 'Hz')}, so the model has to guess."
    )


def _odd_words(places: list[OddSamples], data: Baseline, model: Model) -> str:
    """Name all the samples, and say what the model makes of the one that is furthest out."""

    def values(odd: OddSamples, sample: int) -> tuple[complex, complex]:
        entry = data.s[:, odd.entry[0] - 1, odd.entry[1] - 1]
        return entry[sample], entry[odd.neighbour]

    samples = [(odd, sample) for odd in places for sample in odd.samples]
    odd, worst = max(samples, key=lambda place: abs(np.subtract(*values(*place))))
    own, sound = values(odd, worst)
    fitted = model.response(data.hertz[[worst]])[0, odd.entry[0] - 1, odd.entry[1] - 1]
    hertz = listed(quantity(data.hertz[sample], "Hz") for _, sample in samples)
    lead = f"The sample at {hertz} stands" if len(samples) == 1 else f"The samples at {hertz} stand"
    here, beside = (
        f"{20 * np.log10(max(abs(value), FAINTEST)):z.1f} dB and "
        f"{np.angle(value, deg=True):z.0f} deg at {quantity(data.hertz[sample], 'Hz')}"
        for value, sample in ((own, worst), (sound, odd.neighbour))
    )
    shape = "notch" if abs(own) < abs(sound) else "peak"
    fate = f"spends poles on a {shape} there. If that is real, sweep it more finely"
    fate = fate if abs(fitted - own) < abs(fitted - sound) else "passes over it"
    return f"{lead} apart: {entry_name(*odd.entry)} is {here}, but {beside}. The model {fate}."
