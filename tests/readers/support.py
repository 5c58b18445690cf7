"""A Touchstone writer made from the format's definitions, and ways to read its text back."""

import warnings

import numpy as np

from ora2spice import DataWarning, read_touchstone

HERTZ = np.array([0.0, 0.5e9, 1.25e9, 2e9, 3.5e9, 4e9])


def random_s(ports, frequencies=6, seed=0):
    """Return a non-reciprocal S with no two entries alike."""
    pairs = np.random.default_rng(seed).uniform(-1, 1, (frequencies, ports, ports, 2))
    return pairs @ [1, 1j] / (2 * ports)


def data_text(hertz, matrices, *, form="RI", shape="Full", by_column=True):
    """Write records in GHz: a row starts a line, and a line has at most four pairs."""
    lines = []
    for frequency, matrix in zip(hertz, matrices, strict=True):
        rows = {
            "Full": list(matrix.T if len(matrix) == 2 and by_column else matrix),
            "Lower": [row[: k + 1] for k, row in enumerate(matrix)],
            "Upper": [row[k:] for k, row in enumerate(matrix)],
        }[shape]
        if len(matrix) == 2:
            rows = [np.concatenate(rows)]
        record = [_pairs(row[k : k + 4], form) for row in rows for k in range(0, len(row), 4)]
        lines += [f"{frequency / 1e9:.14e} {record[0]}", *(f" {line}" for line in record[1:])]
    return "\n".join(lines) + "\n"


def _pairs(values, form):
    first = values.real if form == "RI" else abs(values)
    first = 20 * np.log10(first) if form == "DB" else first
    second = values.imag if form == "RI" else np.angle(values, deg=True)
    return " ".join(f"{a:.14e} {b:.14e}" for a, b in zip(first, second, strict=True))


def version_1(s, hertz=HERTZ, options="# GHz S RI R 50"):
    """The data starts on line 3."""
    return f"! A test network\n{options}\n{data_text(hertz, s)}"


def version_2(s, hertz=HERTZ, *, options="# GHz S RI R 50", keywords="", **layout):
    order = "21_12" if layout.get("by_column", True) else "12_21"
    return (
        f"[Version] 2.0\n{options}\n[Number of Ports] {s.shape[1]}\n"
        + (f"[Two-Port Data Order] {order}\n" if s.shape[1] == 2 else "")
        + f"[Number of Frequencies] {len(s)}\n[Matrix Format] {layout.get('shape', 'Full')}\n"
        + f"{keywords}\n[Network Data]\n{data_text(hertz, s, **layout)}[End]\n"
    )


def parameters(s, ohms, kind):
    """Return Z, Y, H or G in ohm and siemens, from the voltages and currents that S implies."""
    root, eye = np.sqrt(np.asarray(ohms))[..., None], np.eye(s.shape[1])
    volts, amps = root * (eye + s), (eye - s) / root
    by_current = np.array({"Z": [1], "Y": [0], "H": [1, 0], "G": [0, 1]}[kind], bool)[:, None]
    inputs, outputs = np.where(by_current, amps, volts), np.where(by_current, volts, amps)
    return outputs @ np.linalg.inv(inputs)


def read(folder, content, name="net.ts", notice=None, **limits):
    """Read text or bytes, which must give the one notice named, or none."""
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    with warnings.catch_warnings(record=True, action="always") as caught:
        network = read_touchstone(path, **limits)
    assert [(w.category, notice in str(w.message)) if notice else w.message for w in caught] == (
        [(DataWarning, True)] if notice else []
    )
    return network


def assert_same(network, s, hertz=HERTZ, ohms=50):
    np.testing.assert_allclose(network.f, hertz, rtol=1e-13)
    np.testing.assert_allclose(network.s, s, rtol=0, atol=1e-10)
    np.testing.assert_allclose(network.z0, np.broadcast_to(ohms, s.shape[:2]), rtol=1e-13)
