"""Fits whose curves have closed forms."""

from dataclasses import replace

import numpy as np

from ora2spice import (
    FitResult,
    Model,
    Passivity,
)
from ora2spice.networks import Subject
from ora2spice.specification import specify
from tests.cli.running import HERTZ

CORNER = 1e9
OFFSET = 1e-4 * (3 + 4j)


def one_pole(gains, **fields):
    """Return the model S = gains / (1 + j f / CORNER)."""
    gains = np.array(gains, float)
    return Model(
        poles=[-2 * np.pi * CORNER],
        residues=[2 * np.pi * CORNER * gains],
        constant=0 * gains,
        references=[50] * len(gains),
        **fields,
    )


def result(model, errors=OFFSET, hertz=HERTZ, **fields):
    """Return a fit of data that lies `errors` below the model."""
    network = model.to_network(hertz)
    network.s = network.s - errors
    passivity = Passivity(passive=True, sigma_max=0.9, peak_hertz=0, violations=(), method="test")
    subject = Subject(network, "", pairs=fields.get("pairs", ()))
    fit = FitResult(
        verdict=specify(subject).verdict(model.response(network.f)),
        origin=subject.file,
        model=model,
        network=network,
        rms=5e-4,
        worst_rms=5e-4,
        worst_entry=(1, 1),
        tolerance=1e-3,
        tolerance_met=True,
        reasons=(),
        weight="uniform",
        impedance_error=None,
        dc_error=0.0,
        passivity=passivity,
        notes=(),
        history=((4, 1e-5), (1, 4e-4)),
        seconds={},
    )
    return replace(fit, **fields)


def decibels(values):
    return 20 * np.log10(abs(values))
