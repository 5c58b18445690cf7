"""Why a measure is off. Each cause is named only on evidence of its own.

No cause advises an option: `advice` does that, once it has tried one.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import skrf

from ora2spice._arrays import Complex
from ora2spice._singular import largest_singular
from ora2spice._words import counted, entry_name, listed, percent, quantity
from ora2spice.fitting._options import Options
from ora2spice.fitting.search import Outcome, is_costly
from ora2spice.measures import FAINTEST, Baseline, entry_errors
from ora2spice.quality import (
    costly_samples,
    diagnose,
    is_noise,
    noncausal_error,
    reflection_advance,
)
from ora2spice.specification import MODE_MEASURES, Reading

# A fault of the data is a cause if it comes to this share of the error.
_NOTABLE = 0.4
# Passivity is one if it multiplies the error by this much.
_COSTLY = 1.2
# A larger ratio of errors only says that the free fit was all but exact.
_FAR_MORE = 30.0
# Reflections are searched for an advance at this many ports at most, the worst first.
_MOST_PORTS_PROBED = 2
# A bound on the order is to blame only for a model that has come to this share of it. Under the
# second share, it is not even near.
_NEAR_BOUND, _FAR_UNDER = 0.7, 0.1


def reasons(
    outcome: Outcome,
    data: Baseline,
    response: Complex,
    worst: Reading,
    network: skrf.Network,
    name: str,
) -> list[str]:
    """Return why the error in S misses the tolerance, the data's own faults first."""
    candidate = outcome.candidate
    imaginary = np.abs(data.s[0].imag).max() if data.hertz[0] == 0 else 0.0
    if imaginary / len(data.hertz) ** 0.5 > worst.value / _COSTLY:
        return [
            f"The 0 Hz sample has an imaginary part of {imaginary:.1e}, which no circuit can have."
        ]
    if outcome.stop == "fixed" and not outcome.target.bound:  # a bare fit stays fast
        return [_our_bound(outcome)]

    row, column = worst.entry[0] - 1, worst.entry[1] - 1
    rough = float(np.sqrt(np.mean(data.noise[:, row, column] ** 2)))
    noisy = is_noise(data, row, column)
    advances = [] if noisy and rough > worst.value / _COSTLY else _advances(data, response)
    found = _few_samples(data, response) + advances + _gain(data, worst)
    topics = {"sampling", "dc"} if advances else {"causality", "sampling", "dc"}
    findings = [f for f in diagnose(network, name).findings if f.topic in topics and f.serious]
    found += [finding.message for finding in findings]
    free = candidate.pole_set.accuracy.errors["s"]
    costly = worst.value > _COSTLY * free and not advances and outcome.stop != "budget"
    if outcome.target.is_amplifier and is_costly(candidate) and outcome.stop != "budget":
        ratio = candidate.accuracy.overall / candidate.pole_set.accuracy.overall
        more = f"{ratio:.2g} times" if ratio < _FAR_MORE else "far more than"
        found.insert(
            0,
            f"Keeping it stable, in its band and beyond, makes the error {more} a free fit's.",
        )
    elif outcome.target.passive and costly:
        found.append(
            f"Enforcing passivity raised the worst entry's error from {free:.1e} to "
            f"{worst.value:.1e}."
        )
    if candidate.shrunk:
        found.append(
            f"{_constraint(outcome).capitalize()} was reached only by scaling all of S down, "
            "DC included."
        )
    # Overfitting far under the order that the samples support is no sign of too few of them.
    levelled = outcome.stop == "plateau" or (
        outcome.stop == "samples" and outcome.order < _FAR_UNDER * outcome.target.supported_order
    )
    if not levelled and data is outcome.target.data:
        return [*found, _our_bound(outcome)]

    entry = entry_name(*worst.entry)
    if rough > _NOTABLE * worst.value and noisy:
        found.append(
            f"The data has noise of about {rough:.1e} RMS in {entry}, which more poles would only "
            "copy."
        )
    elif rough > _NOTABLE * worst.value:
        found.append(
            f"{entry} has detail finer than the frequency step, of about {rough:.1e} RMS. "
            "Sample the band more finely."
        )
    return found or [_levelled(outcome, response, worst)]


def causes(
    off: Sequence[Reading], outcome: Outcome, response: Complex, options: Options, *, required: bool
) -> list[str]:
    """Return why measures other than S are off, whether they were `required` or only pursued."""
    if not off:
        return []
    if outcome.target.goal.coupling is not None:
        return [
            "No causal circuit has both the data's resistance and its reactance, as closely as Q "
            "needs. The model favours the resistance, and so ESR and Q."
        ]
    if not (required or options.pursues_all):
        return ["With this --weight, the fit aims at nothing else."]
    stop = outcome.stop if required else outcome.pursuit
    ceiling = options.max_order if stop == "limit" else outcome.target.supported_order
    # In a large netlist it is the size that ends a pursuit, whatever --max-order allows.
    too_large = stop == "limit" and not required and outcome.order > outcome.target.size.free_order
    at_ceiling = stop in ("limit", "samples") and outcome.order > _NEAR_BOUND * ceiling
    if stop in ("fixed", "budget") or (at_ceiling and not too_large):
        return [_our_bound(replace(outcome, stop=stop))]
    if stop == "limit" and not required:
        pursued = [_levelled(outcome, response, one) for one in off if one.measure == "transfer"]
        larger = "Following the faintest entries and losses would take a larger netlist."
        return pursued + [larger] * (len(off) > len(pursued))
    if stop == "met":
        return [f"Enforcing {_constraint(outcome)} cost this, after the order was chosen."]
    return list(dict.fromkeys(_levelled(outcome, response, reading) for reading in off))


def _few_samples(data: Baseline, response: Complex) -> list[str]:
    hertz = [quantity(x, "Hz") for x in data.hertz[costly_samples(data.s, response)]]
    if not hertz:
        return []
    return [f"Most of the error lies in {counted(len(hertz), 'sample')}, at {listed(hertz)}."]


def _advances(data: Baseline, response: Complex) -> list[str]:
    errors = np.diag(entry_errors(data.s, response))
    found = []
    for port in np.argsort(-errors)[:_MOST_PORTS_PROBED]:
        least = max(data.tolerance, float(np.median(data.noise[:, port, port]))) / 2
        if errors[port] <= data.tolerance:
            break
        if advance := reflection_advance(data.hertz, data.s[:, port, port], least):
            found.append(
                f"The reference plane of port {port + 1} lies beyond the part, so the data is not "
                f"causal: {entry_name(port + 1, port + 1)} comes back about "
                f"{quantity(advance, 's', 2)} early, as it would after "
                f"{quantity(advance / 2, 's', 2)} too much de-embedding."
            )
    return found


def _gain(data: Baseline, worst: Reading) -> list[str]:
    if data.violation is None:
        return []
    # Noise on a lossless part has gain too, of its own size.
    least = entry_errors(0, data.violation * (np.abs(data.violation) > 2 * data.noise)).max()
    if least < _NOTABLE * worst.value:
        return []
    gains = largest_singular(data.s)
    return [
        f"The data is not passive: its gain reaches {20 * np.log10(gains.max()):.2g} dB at "
        f"{quantity(data.hertz[gains.argmax()], 'Hz')}, and taking that away costs at least "
        f"{least:.1e} RMS. Check the calibration."
    ]


def _levelled(outcome: Outcome, response: Complex, reading: Reading) -> str:
    """Say what is left where more poles gain nothing, and the data is not rough."""
    data, name = outcome.target.data, reading.name or entry_name(*reading.entry)
    row, column = reading.entry[0] - 1, reading.entry[1] - 1
    if reading.measure in MODE_MEASURES:  # look at the path between the pairs' plus ports
        row, column = data.pairs[row][0] - 1, data.pairs[column][0] - 1
    at = int(np.abs(data.hertz - reading.hertz).argmin())
    error = data.s[:, row, column] - response[:, row, column]
    near = f"near {quantity(reading.hertz, 'Hz')}"
    if reading.measure == "loss" and reading.data < -FAINTEST:
        return f"The data has gain {near}, which a passive model cannot have."
    if data.violation is not None and np.abs(data.violation[:, row, column]).max() > abs(error[at]):
        gain = percent(float(largest_singular(data.s).max()) - 1)
        return f"The data has up to {gain} of gain, whose removal shows {near}."
    if _is_noncausal(outcome, row, column, error):
        only = f"only unstable poles would follow {name} more closely. The error is largest {near}."
        findings = diagnose(skrf.Network(f=data.hertz, f_unit="Hz", s=data.s), "").findings
        if any(finding.topic == "causality" for finding in findings):
            return f"The data is not causal: {only}"
        # The model is causal, so its error bounds the fault.
        return (
            f"The data is within {entry_errors(data.s, response)[row, column]:.1e} RMS of a causal "
            f"{entry_name(row + 1, column + 1)}. The rest is too slight or too brief for "
            f"`ora2spice check` to report, but {only}"
        )
    return (
        f"More poles hardly lower the error. It is largest in {name} {near}, where the data has "
        "fine detail or a slight flaw."
    )


def _is_noncausal(outcome: Outcome, row: int, column: int, error: Complex) -> bool:
    if outcome.target.delays:
        return False
    data, poles = outcome.target.data, outcome.candidate.pole_set.poles
    weights = np.broadcast_to(outcome.target.goal.weights, data.s.shape)[:, row, column]
    least = noncausal_error(data.hertz, data.s[:, row, column, None, None], weights, poles)
    left = float(np.sqrt(np.mean(np.abs(weights * error) ** 2)))
    # What the constraints have added to the error says nothing of causality.
    free = outcome.candidate.pole_set.accuracy.errors["weighted"]
    return least > _NOTABLE * min(left, free)


def _constraint(outcome: Outcome) -> str:
    return "stability" if outcome.target.is_amplifier else "passivity"


def _our_bound(outcome: Outcome) -> str:
    if outcome.stop == "fixed":
        return f"The order was fixed at {outcome.order} by --order."
    if outcome.stop == "samples":
        return (
            f"Too few samples: with {len(outcome.target.data.hertz)}, a higher order would go "
            "astray between them. Sample the band more finely."
        )
    if outcome.stop == "budget":
        return "This is the best model within --max-elements."
    if outcome.stop == "limit":
        return "The search for an order ended at --max-order."
    return "The tolerance was met until S was scaled down for passivity."
