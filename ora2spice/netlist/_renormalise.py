"""A model with one reference impedance at all ports, for a format that has only one."""

import numpy as np
import scipy

from ora2spice._arrays import Complex, Real
from ora2spice.errors import ModelError
from ora2spice.model import Model

# A residue's singular values under this share of its largest are rounding.
_ROUNDING = 1e-14
# The largest error in S that the change may cost: a thousandth of the default tolerance.
_MOST_ERROR = 1e-6
# Eigenvalues that differ by this share of their damping are one pole that rounding has split.
_SAME_POLE = 1e-10


def with_one_reference(model: Model) -> Model:
    """Return the same network, without delays, at the reference that most of its ports have.

    With g = (z' - z) / (z' + z) and k = 1 / sqrt(1 - g^2), the new waves are k (a - g b) and
    k (b - g a). That is feedback around the model, so it moves the poles.

    Raises:
        ModelError: The new poles are unstable or repeated, which partial fractions cannot hold.
    """
    values, counts = np.unique(model.references, return_counts=True)
    if len(values) == 1:
        return model
    reference = values[counts.argmax()]
    reflections = (reference - model.references) / (reference + model.references)
    g, eye = np.diag(reflections), np.eye(model.ports)
    scale = np.sqrt((1 - reflections**2) / (1 - reflections[:, None] ** 2))
    hertz = np.r_[0, np.abs(model.poles)] / (2 * np.pi)
    try:
        a, b, c = _minimal_states(model)
        loop = np.linalg.inv(eye - g @ model.constant)
        direct = (model.constant - g) @ loop
        poles, residues = _partial_fractions(a + b @ loop @ g @ c, b @ loop, c + direct @ g @ c)
        level = Model(
            poles=poles,
            residues=scale * residues,
            constant=scale * direct,
            references=np.full(model.ports, reference),
        )
        s = model.response(hertz)
        wanted = scale * ((s - g) @ np.linalg.inv(eye - g @ s))
        if np.abs(level.response(hertz) - wanted).max() <= _MOST_ERROR * max(1, abs(wanted).max()):
            return level
    except (ModelError, np.linalg.LinAlgError):
        pass
    raise ModelError(
        f"{model.provenance.source or 'the model'}: with {reference:g} ohm at every port its poles "
        "are unstable or repeated, and an .rfm file has one reference. Use --dialect hspice."
    )


def _minimal_states(model: Model) -> tuple[Real, Real, Real]:
    """Return real A, B and C, with as many states for each pole as its residue has rank."""
    cells, inputs, outputs = [np.zeros((0, 0))], [], []
    for k in np.flatnonzero(model.poles.imag >= 0):
        is_pair = model.poles[k].imag > 0
        pole, residue = model.poles[k], model.residues[k] if is_pair else model.residues[k].real
        cell = [[pole.real, -pole.imag], [pole.imag, pole.real]] if is_pair else [[pole.real]]
        left, sizes, right = np.linalg.svd(residue)
        for n in np.flatnonzero(sizes > _ROUNDING * sizes[0]):
            column, row = left[:, n] * np.sqrt(sizes[n]), right[n] * np.sqrt(sizes[n])
            cells.append(np.array(cell))
            inputs += [row.real, row.imag] if is_pair else [row]
            outputs += [2 * column.real, -2 * column.imag] if is_pair else [column]
    b, c = (np.reshape(rows, (-1, model.ports)) for rows in (inputs, outputs))
    return scipy.linalg.block_diag(*cells), b, c.T


def _partial_fractions(a: Real, b: Real, c: Real) -> tuple[Complex, Complex]:
    """Return the poles of C (sI - A)^-1 B, each once and in a model's order, and their residues."""
    values, vectors = np.linalg.eig(a)
    columns, rows = c @ vectors, np.linalg.solve(vectors, b)
    # Rounding may also split a real pole into a pair.
    values = np.where(abs(values.imag) < -_SAME_POLE * values.real, values.real, values)
    poles, residues, waiting = [], [], values.imag >= 0
    while waiting.any():
        first = waiting.argmax()
        same = waiting & (abs(values - values[first]) <= _SAME_POLE * abs(values[first].real))
        pole, residue = values[same].mean(), columns[:, same] @ rows[same]
        poles += [pole, pole.conjugate()] if pole.imag else [pole]
        residues += [residue, residue.conj()] if pole.imag else [residue.real]
        waiting &= ~same
    return np.array(poles, complex), np.reshape(residues, (len(poles), len(c), len(c)))
