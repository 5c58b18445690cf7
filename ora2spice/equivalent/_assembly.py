"""From a fitted circuit to elements that read as a vendor's: named, rounded and in order."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, pairwise

import numpy as np

from ora2spice._arrays import Real
from ora2spice.equivalent._dc import NEAR_DC
from ora2spice.equivalent._elements import Element, EquivalentCircuit, Wiring
from ora2spice.equivalent._least_squares import Groups, Objective, linearised
from ora2spice.equivalent._tree import Group, Term, at_dc
from ora2spice.preparation import Measurement

# A value has the fewest digits, from three, that add under this share of the error allowed.
_FEWEST_DIGITS, _ROUNDING = 3, 0.05
# A coupling stays this far under 1: a simulator that inverts the inductances fails at exactly 1.
_LEAST_LEAKAGE = 1e-8
# An element gets a role's name only if it makes this share of the impedance somewhere.
_LEADING = 0.2
# Names in the netlist's order, and where each one's element matters more than the others of its
# kind: at DC, at the low end, at the least or the greatest impedance, or over the whole band.
_ROLES = {
    "capacitor": {"Cmain": "low", "Rleak": "dc", "Resr": "dip", "Lesl": "band"},
    "resonator": {"Cmain": "band", "Lmain": "band", "Resr": "dip", "Cpar": "band"},
    "inductor": {"Lmain": "low", "Rdc": "dc", "Cpar": "band", "Rpar": "peak"},
    "resistor": {"Rmain": "low", "Lesl": "band", "Cpar": "band"},
}
# Which elements make the part's value, if not its inductors.
_SCALED = {"capacitor": "C", "resonator": "C", "resistor": "R"}
# By the data's number of ports: the pins, and each port's pair of them.
_PINS: dict[int, tuple[tuple[str, ...], tuple[tuple[str, str], ...]]] = {
    1: (("p1", "p2"), (("p1", "p2"),)),
    2: (("p1", "r1", "p2", "r2"), (("p1", "r1"), ("p2", "r2"))),
    4: (("p1", "p2", "p3", "p4"), (("p1", "0"), ("p2", "0"), ("p3", "0"), ("p4", "0"))),
}
_TAPPED = ("p1", "tap", "p2")
_TO_GROUND = {"Cox": "low", "Rsub": "band", "Csub": "band"}
_CORE = {"Lmain": "dc", "Rcore": "peak", "Ccore": "band"}
_WINDING, _ACROSS, _BETWEEN = {"Rdc": "dc", "Lleak": "band"}, {"Cpar": "low"}, {"Cww": "low"}


def assembled(
    objective: Objective, circuit: Groups, measurement: Measurement, kind: str, between: float
) -> EquivalentCircuit:
    """Return the elements. `between` is the farads from one winding of a four-port to the other."""
    frame, references = objective.frame, tuple(measurement.references.tolist())
    weights = np.linalg.norm(linearised(objective, circuit, circuit.logarithms).jacobian, axis=1)
    slack = _ROUNDING * max(circuit.cost, 1) / np.maximum(weights, np.finfo(float).eps)
    if not measurement.windings:
        roles = [_ROLES[kind], *[_TO_GROUND] * (len(frame.branches) - 1)]
    else:
        copies = 2 // frame.branches[1].copies
        roles = [_CORE, *[_WINDING] * copies, *[_ACROSS] * copies, _BETWEEN]
    leaves = iter(_leaves(objective, circuit, measurement.hertz, roles, slack))
    branches = [
        _wiring(group, leaves, in_series=branch.in_series)
        for group, branch in zip(circuit.groups, frame.branches, strict=True)
    ]
    pins, ports = _PINS[len(references)]
    ends = [(pins[x[0]], pins[x[1]]) for x in measurement.windings if x[1:]] or ports
    drawings, couplings = [("p1", "p2", branches[0])], []
    if measurement.form == "substrate":
        pins, ports = ("p1", "p2"), (("p1", "0"), ("p2", "0"))
        if frame.alike:
            drawings = [(*x, _numbered(branches[0], k)) for k, x in enumerate(pairwise(_TAPPED), 1)]
        paths = enumerate(zip(("p1", "p2", "tap"), branches[1:], strict=False), 1)
        drawings += [(node, "0", _numbered(x, k)) for k, (node, x) in paths if x.members]
    if measurement.windings:
        windings, coupling = _windings(objective, circuit, branches, float(slack[:-1].min()))
        couplings = [Element("Kmain", "Lmain1", "Lmain2", coupling)]
        # Turning a winding round keeps the coupling positive.
        turned = ends[1] if circuit.ratio > 0 else (ends[1][1], ends[1][0])
        drawings = [(*ends[0], windings[0]), (*turned, windings[1])]
        drawings += [("p1", "p2", x) for x in branches[5:] if x.members]
        for k, (a, b) in enumerate(zip(*ends, strict=True) if between else (), 1):
            half = Element(f"Cww{k}", "", "", _rounded(between / 2, np.inf))
            drawings.append((a, b, Wiring(False, (half,))))

    numbers, nodes = Counter[str](), (f"n{k}" for k in count(1))
    drawings = [(a, b, _connected(wiring, a, b, nodes, numbers)) for a, b, wiring in drawings]
    elements = [*(x for *_, wiring in drawings for x in wiring.elements()), *couplings]
    order = ["Lmain", "Kmain", *_WINDING] * bool(couplings) + [x for own in roles for x in own]

    def place(element: Element) -> int:
        role = element.name.rstrip("0123456789")
        return order.index(role) if role in order else len(order)

    own = (x for _, end, wiring in drawings if end != "0" for x in wiring.elements())
    scaled = tuple(x.name for x in own if x.kind == _SCALED.get(kind, "L"))
    ordered = tuple(sorted(elements, key=place))
    return EquivalentCircuit(pins, ordered, ports, references, tuple(drawings), scaled=scaled)


def _leaves(
    objective: Objective, circuit: Groups, hertz: Real, roles: list[dict[str, str]], slack: Real
) -> list[Element]:
    """Return the elements in the order of `terms`: rounded, and named by role or by letter."""
    layout, logarithms = circuit.layout, circuit.logarithms[:-1]
    grid = replace(objective, hertz=np.r_[NEAR_DC * hertz[0], hertz])
    values, slopes = layout.evaluate(np.exp(logarithms), grid.monomials)
    owners = layout.owners[layout.leaves]
    shares = np.abs(slopes[layout.parents] * values[layout.leaves] / values[owners])
    leaves, around = [], []
    for node, power, logarithm, allowed in zip(
        layout.leaves, layout.powers, logarithms, slack, strict=False
    ):
        owner, *path = layout.paths[node]
        series_branch = objective.frame.branches[owner].in_series
        in_series = series_branch == (len(path) % 2 == 1)
        letter = "CRL"[1 + (power if in_series else -power)]
        around.append(() if in_series else (owner, *path[:-1]))
        inverse = power < 0 or (power == 0 and not in_series)
        value = np.exp(-logarithm if inverse else logarithm)
        leaves.append(Element(letter, "", "", _rounded(value, allowed)))
    for owner, (branch, own) in enumerate(zip(objective.frame.branches, roles, strict=False)):
        if not circuit.groups[owner]:
            continue
        sizes = np.abs(values[owner, 1:]) * (1 if branch.in_series else -1)
        places = {"dc": [0], "low": [1], "dip": [1 + sizes.argmin()], "peak": [1 + sizes.argmax()]}
        for name, where in own.items():
            scores = shares[:, places.get(where, slice(1, None))].mean(axis=1)
            if owner == 0 and objective.main and name[1:] == "main" and where == "low":
                wanted = objective.main.coefficient**objective.main.power
                scores = np.array([min(x.value / wanted, wanted / x.value) for x in leaves])
            eligible = (owners == owner) & [leaf.name == name[0] for leaf in leaves]
            if where == "peak":  # It has to lie across the main element.
                mains = [
                    layout.paths[k]
                    for k, x in zip(layout.leaves, leaves, strict=True)
                    if "main" in x.name
                ]
                eligible &= [bool(x) and any(y[: len(x)] == x for y in mains) for x in around]
            best = int(np.argmax(scores * eligible))
            if eligible[best] and (where != "dc" or scores[best] > _LEADING):
                leaves[best] = leaves[best]._replace(name=name)
    return leaves


def _rounded(value: float, share: float) -> float:
    rounded = (float(f"{value:.{digits}g}") for digits in range(_FEWEST_DIGITS, 18))
    return next(x for x in rounded if abs(x - value) <= share * value)


def _wiring(group: Group, leaves: Iterator[Element], *, in_series: bool) -> Wiring:
    """Put what blocks DC on the first pin, so that `.ic` there with `uic` charges it."""
    members = [
        next(leaves)
        if isinstance(member, Term)
        else _wiring(member, leaves, in_series=not in_series)
        for member in group
    ]

    def rank(index: int) -> tuple[bool, bool]:
        main = any("main" in x.name for x in Wiring(True, (members[index],)).elements())
        return not (in_series and at_dc(group[index]) == np.inf), not main

    return Wiring(in_series, tuple(members[k] for k in sorted(range(len(group)), key=rank)))


def _windings(
    objective: Objective, circuit: Groups, branches: list[Wiring], slack: float
) -> tuple[list[Wiring], float]:
    """Return each winding with all that is in series with it and across it, and their coupling."""
    core, *others = branches
    alike = objective.frame.alike
    series, across = ([others[0]] * 2, [others[1]] * 2) if alike else (others[:2], others[2:4])
    main = 1 / next(x.coefficient for x in circuit.groups[0] if isinstance(x, Term))
    leakages = [
        0.0 if x is None else x.coefficient for x in objective.frame.leakages(circuit.groups)
    ]
    mutual = main * np.array([1, circuit.ratio**2])
    coupling = np.sqrt(mutual.prod() / (mutual + leakages).prod())
    windings = []
    for k in (0, 1):
        inductor = Element("Lmain", "", "", _rounded(mutual[k] + leakages[k], slack))
        coupled = Wiring(False, (inductor, *(core.members[1:] if k == 0 else ())))
        rest = [
            x
            for x in series[k].members
            if not (leakages[k] and isinstance(x, Element) and x.kind == "L")
        ]
        whole = Wiring(False, (Wiring(True, (*rest, coupled)), *across[k].members))
        windings.append(_numbered(whole, k + 1))
    return windings, float(f"{1 - _rounded(max(1 - coupling, _LEAST_LEAKAGE), slack):.15g}")


def _numbered(wiring: Wiring, winding: int) -> Wiring:
    """Add the number of a winding or a pin to the names that both of them have."""
    both = (*_ROLES["inductor"], *_WINDING, *_TO_GROUND)
    members = (
        _numbered(x, winding)
        if isinstance(x, Wiring)
        else x._replace(name=x.name + str(winding) * (x.name in both))
        for x in wiring.members
    )
    return Wiring(wiring.in_series, tuple(members))


def _connected(
    wiring: Wiring, plus: str, minus: str, nodes: Iterator[str], numbers: Counter[str]
) -> Wiring:
    """Give each element its nodes, and a number to each that has no name."""
    ends = [(plus, minus)] * len(wiring.members)
    if wiring.in_series:
        ends = list(pairwise([plus, *(next(nodes) for _ in wiring.members[1:]), minus]))
    members: list[Element | Wiring] = []
    for member, (a, b) in zip(wiring.members, ends, strict=True):
        if isinstance(member, Wiring):
            members.append(_connected(member, a, b, nodes, numbers))
            continue
        numbers[member.name] += 1
        name = member.name if member.name[1:] else f"{member.name}{numbers[member.name]}"
        members.append(Element(name, a, b, member.value))
    return Wiring(wiring.in_series, tuple(members))
