"""The circuit has the model's S-parameters, in few elements of sensible values."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ora2spice import DelayedPart, Model, ModelError
from ora2spice.realization import realize
from tests.realization.support import (
    HARD_MODELS,
    ONE_COLUMN,
    constant_model,
    low_rank_model,
    nodal_scattering,
    random_model,
    resonances,
    telling_frequencies,
)


def mismatch(model):
    hertz = telling_frequencies(model)
    return abs(nodal_scattering(realize(model), hertz) - model.response(hertz)).max()


@pytest.mark.parametrize("case", HARD_MODELS)
def test_nodal_solution_is_the_model_response(case):
    model, rounding = HARD_MODELS[case]
    assert mismatch(model) < rounding


def test_order_1000_on_four_ports():
    model = random_model(resonances(500, 200), [50.0] * 4)
    assert mismatch(model) < 1e-12
    assert len(realize(model)) == 1000 * 4 * (4 + 3.5) + 4 * (4 + 6)


def test_a_series_inductor_has_its_textbook_response():
    henry, ohms = 10e-9, 50.0
    pole = -2 * ohms / henry
    residues = [[[pole, -pole], [-pole, pole]]]
    model = Model(poles=[pole], residues=residues, constant=np.eye(2), references=[ohms] * 2)
    hertz = np.array([0, 1e8, 1e9, 1e10])
    series = 2j * np.pi * hertz * henry
    found = nodal_scattering(realize(model), hertz)
    assert found[:, 1, 0] == pytest.approx(2 * ohms / (series + 2 * ohms), abs=1e-14)
    assert found[:, 0, 0] == pytest.approx(series / (series + 2 * ohms), abs=1e-14)


@given(st.data())
def test_any_sparse_delayed_model_is_realized(data):
    ports = data.draw(st.integers(1, 3))
    references = data.draw(st.lists(st.floats(0.1, 1000), min_size=ports, max_size=ports))
    pole = st.builds(
        lambda decade, turn: 10**decade * complex(-1, turn),
        st.floats(6, 9),
        st.sampled_from([0, 0.01, 1, 100]),
    )
    mask = st.lists(st.booleans(), min_size=ports**2, max_size=ports**2)
    arrival = st.tuples(st.sampled_from([1e-10, 7e-10]), mask.map(np.array))
    delayed = [
        (delay, on.reshape(ports, ports)) for delay, on in data.draw(st.lists(arrival, max_size=3))
    ]
    model = random_model(data.draw(st.lists(pole, max_size=4)), references, delayed=delayed)
    kept = data.draw(mask.map(np.array)).reshape(ports, ports)
    assert mismatch(replace(model, residues=model.residues * kept)) < 1e-11


def test_zero_terms_and_unread_states_are_left_out():
    full = random_model([-1e9, -1e9 + 1e10j], [50.0] * 3)
    residues = np.zeros_like(full.residues)
    residues[1:, 1, 0] = full.residues[1:, 1, 0]
    model = replace(full, residues=residues, constant=np.zeros((3, 3)))
    circuit = realize(model)
    assert len(circuit.capacitors) == 2
    assert len(circuit) == 3 * 6 + 7 + 2
    assert all(source.gain for source in circuit.sources)
    assert mismatch(model) < 1e-14


def test_a_pair_keeps_both_states_when_only_one_is_read():
    model = Model(
        poles=[-1e9 + 1e10j, -1e9 - 1e10j],
        residues=[[[1e8j]], [[-1e8j]]],
        constant=[[0.0]],
        references=[50.0],
    )
    assert mismatch(model) < 1e-14


def test_a_single_full_row_needs_one_bank_of_states():
    full = random_model(references=[50.0] * 3)
    model = replace(full, residues=full.residues * np.transpose(ONE_COLUMN))
    assert len(realize(model).capacitors) == model.order
    assert mismatch(model) < 1e-14


@pytest.mark.parametrize(
    ("mask", "lines"),
    [(1, 3), (ONE_COLUMN, 1), (np.transpose(ONE_COLUMN), 1), (np.eye(3), 3), (0, 0)],
)
def test_delays_share_states_and_lines(mask, lines):
    model = random_model(references=[50.0] * 3, delayed=[(1e-9, mask), (2e-9, mask)])
    circuit = realize(model)
    assert len(circuit.lines) == 2 * lines
    assert len(circuit.capacitors) == 3 * model.order


def test_parts_with_one_delay_share_a_line():
    model = random_model(delayed=[(1e-9, [[1, 0], [0, 0]]), (1e-9, [[0, 1], [0, 0]])])
    assert len(realize(model).lines) == 1
    assert mismatch(model) < 1e-12


def test_an_ideal_line_is_a_pure_delay():
    crossing = DelayedPart(delay=1e-9, residues=np.zeros((0, 2, 2)), constant=[[0, 1], [1, 0]])
    model = replace(constant_model(np.zeros((2, 2))), delayed=[crossing])
    found = nodal_scattering(realize(model), [0, 0.25e9, 0.5e9])
    assert found[:, 1, 0] == pytest.approx([1, -1j, -1], abs=1e-14)


@pytest.mark.parametrize("case", HARD_MODELS)
def test_resistors_are_in_the_range_that_no_simulator_clamps(case):
    circuit = realize(HARD_MODELS[case][0])
    assert all(1e-2 <= resistor.resistance <= 1e12 for resistor in circuit.resistors)
    # Each node has its own, so there is a DC path everywhere.
    assert {resistor.plus for resistor in circuit.resistors} == {*circuit.nodes, *circuit.pins}


@pytest.mark.parametrize(
    ("layout", "pins", "minus"),
    [
        ("ground", "p1 p2", "0 0"),
        ("common", "p1 p2 ref", "ref ref"),
        ("pairs", "p1 r1 p2 r2", "r1 r2"),
    ],
)
def test_pin_layouts(layout, pins, minus):
    circuit = realize(random_model(), layout)
    assert circuit.pins == tuple(pins.split())
    assert [port.minus for port in circuit.ports] == minus.split()


def test_names_are_unique_and_sources_can_be_read_twice():
    circuit = realize(random_model(resonances(12, 10), [50.0] * 12, delayed=[(1e-9, 1)]), "pairs")
    elements = [*circuit.resistors, *circuit.capacitors, *circuit.sources, *circuit.lines]
    names = [*circuit.pins, *circuit.nodes, *(element.name for element in elements)]
    assert len(set(names)) == len(names)
    assert len(elements) == len(circuit)
    assert list(circuit.sources) == list(circuit.sources)


@pytest.mark.parametrize(
    "changes",
    [
        {"poles": [-1e-320]},
        {"poles": [-1e300]},
        {"residues": [[[1e308]]]},
        {"references": [1e-320]},
    ],
)
def test_numbers_too_extreme_for_elements_are_refused(changes):
    with pytest.raises(ModelError, match="too extreme"):
        realize(replace(random_model([-1e-3], [50.0]), **changes))


@given(st.lists(st.integers(1, 4), min_size=4, max_size=4), st.booleans())
def test_a_pole_gets_as_many_states_as_its_residue_has_rank(ranks, symmetric):
    model = low_rank_model(ranks, symmetric=symmetric)
    circuit, hertz = realize(model), telling_frequencies(model)
    assert circuit.states == np.dot(ranks, [1, 1, 2, 2])
    assert abs(nodal_scattering(circuit, hertz) - model.response(hertz)).max() < 1e-12
    assert min(element[-1] for element in (*circuit.resistors, *circuit.capacitors)) > 0


def test_a_symmetric_state_takes_one_source_a_port():
    few, many = (low_rank_model([1], resonances(n, 5), [50] * 8, symmetric=True) for n in (3, 13))
    assert len(realize(many)) - len(realize(few)) == 20 * (8 + 3)
