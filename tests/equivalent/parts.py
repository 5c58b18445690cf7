"""Synthetic parts in closed form, with values drawn from a seed, and the ways to measure them."""

import numpy as np
import skrf


def parallel(*ohms):
    return 1 / sum(1 / z for z in ohms)


# Each part's band, the range of each value, and its impedance from s and those values.
TWO_TERMINAL = {
    "ceramic": (
        (1e3, 1e9),
        {"Cmain": (1e-9, 1e-5), "Resr": (2e-3, 0.1), "Lesl": (2e-10, 2e-9)},
        lambda s, c, r, esl: 1 / (s * c) + r + s * esl,
    ),
    "electrolytic": (
        (20, 1e7),
        {
            "Cmain": (1e-4, 1e-3),
            "Resr": (0.02, 0.1),
            "Lesl": (5e-9, 2e-8),
            "R": (0.05, 0.3),
            "C": (2e-3, 8e-3),
        },
        lambda s, c, r, esl, r1, c1: 1 / (s * c) + r + s * esl + parallel(r1, 1 / (s * c1)),
    ),
    "leaky capacitor": (
        (10, 1e8),
        {"Cmain": (1e-6, 1e-5), "Rleak": (2e4, 1e5), "Resr": (0.05, 1), "Lesl": (2e-9, 1e-8)},
        lambda s, c, leak, r, esl: parallel(1 / (s * c), leak) + r + s * esl,
    ),
    "coil": (
        (1e3, 3e8),
        {"Lmain": (1e-6, 1e-4), "Rdc": (0.02, 0.5), "Cpar": (2e-12, 2e-11), "Rpar": (3e3, 3e4)},
        lambda s, main, r, c, loss: r + parallel(s * main, 1 / (s * c), loss),
    ),
    "air coil": (
        (1e4, 1e9),
        {"Lmain": (2e-7, 2e-6), "Rdc": (0.2, 2), "Cpar": (5e-13, 3e-12)},
        lambda s, main, r, c: parallel(r + s * main, 1 / (s * c)),
    ),
    "bead": (
        (1e4, 3e9),
        {
            "Lmain": (1e-6, 3e-6),
            "Rdc": (0.05, 0.3),
            "Cpar": (3e-13, 1e-12),
            "Rpar": (400, 900),
            "L": (5e-7, 9e-7),
            "R": (20, 80),
        },
        lambda s, main, r, c, loss, l1, r1: (
            r + parallel(s * main, 1 / (s * c), loss) + parallel(s * l1, r1)
        ),
    ),
    "sense resistor": (
        (1e3, 1e8),
        {"Rdc": (1e-3, 0.02), "Lmain": (3e-10, 3e-9)},
        lambda s, r, main: r + s * main,
    ),
    "resistor": (
        (1e4, 1e9),
        {"Rmain": (1e3, 1e4), "Cpar": (5e-14, 3e-13)},
        lambda s, r, c: parallel(r, 1 / (s * c)),
    ),
    "regulator": (
        (300, 1e8),
        {
            "Rdc": (1e-3, 3e-3),
            "Lmain": (1e-8, 4e-8),
            "R": (4e-3, 8e-3),
            "L": (3e-10, 6e-10),
            "C": (4e-5, 2e-4),
        },
        lambda s, r, main, esr, esl, c: parallel(r + s * main, esr + s * esl + 1 / (s * c)),
    ),
    "two capacitors": (
        (1e3, 1e9),
        {
            "Cmain": (1e-5, 1e-4),
            "R": (5e-3, 2e-2),
            "L": (1e-9, 3e-9),
            "C": (5e-8, 5e-7),
            "R2": (0.02, 0.05),
            "L2": (3e-10, 6e-10),
        },
        lambda s, c, r, esl, c2, r2, l2: parallel(
            1 / (s * c) + r + s * esl, 1 / (s * c2) + r2 + s * l2
        ),
    ),
}


def drawn(ranges, seed):
    generator = np.random.default_rng(seed)
    return {name: float(np.exp(generator.uniform(*np.log(ends)))) for name, ends in ranges.items()}


def two_terminal(kind, seed, samples=121):
    """Return the frequencies, the impedance and the values."""
    band, ranges, formula = TWO_TERMINAL[kind]
    hertz, values = np.geomspace(*band, samples), drawn(ranges, seed)
    return hertz, formula(2j * np.pi * hertz, *values.values()), values


def network(hertz, s, noise=0.0, seed=0):
    s = s + noise * (np.random.default_rng(seed).normal(size=(*s.shape, 2)) @ [1, 1j])
    return skrf.Network(f=hertz, f_unit="Hz", s=s, z0=50, name="part")


def mounted(z, mounting):
    """Return S in 50 ohm."""
    if mounting == "reflect":
        return ((z - 50) / (z + 50))[:, None, None]
    passed = 100 / (z + 100) if mounting == "series" else z / (z + 25)
    reflected = 1 - passed if mounting == "series" else passed - 1
    return np.moveaxis(np.array([[reflected, passed], [passed, reflected]]), 2, 0)


def from_admittance(y):
    return np.linalg.solve(np.eye(y.shape[1]) + 50 * y, np.eye(y.shape[1]) - 50 * y)


def transformer(seed, samples=121, *, sign=1, between=0.0):
    """Return the frequencies, the windings' admittance matrix and the values."""
    ranges = {"Lmain1": (5e-4, 3e-3), "Lmain2": (5e-6, 1e-4), "Rdc1": (2, 10), "Rdc2": (0.05, 0.3)}
    values = drawn(ranges | {"Kmain": (0.97, 0.998)}, seed)
    first, second, r1, r2, k = values.values()
    hertz = np.geomspace(300, 3e7, samples)
    s, mutual = 2j * np.pi * hertz[:, None, None], sign * k * np.sqrt(first * second)
    y = np.linalg.inv(s * np.array([[first, mutual], [mutual, second]]) + np.diag([r1, r2]))
    y += s * between * np.array([[1, -1], [-1, 1]])
    return hertz, y, values | ({"Cww": between} if between else {})


def choke(seed, samples=121):
    """Return the same for like windings on a lossy core."""
    ranges = {"Lmain": (1e-3, 1e-2), "Rdc": (0.1, 1), "Lleak": (5e-6, 2e-5), "Cpar": (5e-12, 3e-11)}
    values = drawn(ranges | {"Rcore": (1e4, 3e4)}, seed)
    main, r, leak, c, loss = values.values()
    hertz = np.geomspace(3e3, 3e7, samples)
    s = 2j * np.pi * hertz[:, None, None]
    z = parallel(s * main, loss) * np.ones((2, 2)) + (r + s * leak) * np.eye(2)
    both = {f"{name}{k}": values[name] for name in ranges for k in (1, 2)}
    return hertz, np.linalg.inv(z) + s * c * np.eye(2), both | {"Rcore": loss, "Kmain": 1}


def floating(hertz, y, order=(0, 1, 2, 3), between=0.0):
    """Return S of windings from port order[0] to order[1], and from order[2] to order[3]."""
    a, b, c, d = np.eye(4)[list(order)]
    ends, gaps = np.array([a - b, c - d]), np.array([a - c, b - d])
    return from_admittance(
        ends.T @ y @ ends + 1j * np.pi * hertz[:, None, None] * between * (gaps.T @ gaps)
    )
