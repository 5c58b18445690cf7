import copy
import dataclasses
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ora2spice import DelayedPart, Model, ModelError, OutputError, Provenance
from ora2spice.model import snapped

SAVED = Path(__file__).parent / "saved"
HERTZ = np.array([0, 3e8, 1e9, 7e9])


def random_model(seed, ports=2, pairs=2, delays=()):
    rng = np.random.default_rng(seed)
    upper = 1e10 * (1j * rng.uniform(0.1, 1, pairs) - rng.uniform(0.01, 0.1, pairs))

    def part():
        halves = 1e8 * (rng.normal(size=(pairs, ports, ports, 2)) @ [1, 1j])
        pairs_of = np.stack([halves, halves.conj()], axis=1).reshape(-1, ports, ports)
        residues = np.concatenate([1e8 * rng.normal(size=(1, ports, ports)), pairs_of])
        return {"residues": residues, "constant": rng.normal(size=(ports, ports))}

    return Model(
        poles=np.r_[-3e9, np.column_stack([upper, upper.conj()]).ravel()],
        references=rng.uniform(1, 100, ports),
        delayed=tuple(DelayedPart(delay=delay, **part()) for delay in delays),
        **part(),
    )


def by_definition(model, part, hertz):
    fractions = 1 / (2j * np.pi * hertz[:, None] - model.poles)
    return part.constant + np.tensordot(fractions, part.residues, 1)


@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(0, 3))
def test_response_and_state_space_equal_the_definition(seed, ports, pairs):
    model = random_model(seed, ports, pairs)
    a, b, c, d = model.state_space()
    expected = by_definition(model, model, HERTZ)
    states = [c @ np.linalg.solve(2j * np.pi * f * np.eye(len(a)) - a, b) + d for f in HERTZ]
    np.testing.assert_allclose(model.response(HERTZ), expected, atol=1e-12)
    np.testing.assert_allclose(states, expected, atol=1e-12)
    assert all(np.isrealobj(matrix) for matrix in (a, b, c, d))


def test_delayed_parts_add_and_have_no_state_space():
    model = random_model(0, delays=[2e-9])
    late = (
        by_definition(model, model.delayed[0], HERTZ)
        * np.exp(-4e-9j * np.pi * HERTZ)[:, None, None]
    )
    np.testing.assert_allclose(model.response(HERTZ), by_definition(model, model, HERTZ) + late)
    with pytest.raises(ModelError, match="no finite state space"):
        model.state_space()


def test_to_network_carries_references_and_names():
    model = dataclasses.replace(random_model(0), port_names=("a", "b"))
    network = model.to_network(HERTZ)
    np.testing.assert_array_equal(network.s, model.response(HERTZ))
    np.testing.assert_array_equal(network.z0[2], model.references)
    assert network.port_names == ["a", "b"]
    banded = dataclasses.replace(model, provenance=Provenance(band=(1e6, 1e9)))
    assert banded.to_network().f[[0, -1]].tolist() == [1e6, 1e9]


def test_a_model_cannot_be_changed():
    model = random_model(0)
    with pytest.raises(ValueError, match="read-only"):
        model.poles[0] = 1
    assert not copy.deepcopy(model).residues.flags.writeable
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.constant = 0


@pytest.mark.parametrize(
    "change",
    [
        {"poles": [3e9, -1 + 1j, -1 - 1j, -2 + 1j, -2 - 1j]},
        {"poles": [-3e9, -1 + 1j, -2 - 1j, -2 + 1j, -1 - 1j]},
        {"residues": np.full((5, 2, 2), 1j)},
        {"constant": np.full((2, 2), np.nan)},
        {"constant": np.eye(3)},
        {"references": [50, 0]},
        {"port_names": ("one",)},
    ],
)
def test_an_invalid_model_is_refused(change):
    with pytest.raises(ModelError):
        dataclasses.replace(random_model(0), **change)


@given(st.integers(0, 10**6), st.lists(st.floats(1e-12, 1e-7), max_size=2), st.text())
def test_a_saved_model_comes_back_exactly(tmp_path_factory, seed, delays, text):
    provenance = Provenance(source=text, band=(0.0, 1 / 3), rms=0.1, notes=(text,))
    model = random_model(seed, delays=delays)
    model = dataclasses.replace(model, port_names=(text, ""), provenance=provenance)
    path = tmp_path_factory.mktemp("model") / "m.json"
    model.save(path)
    assert Model.load(path) == model
    assert Model.load(path) != random_model(seed + 1)


def test_a_model_without_poles_comes_back(tmp_path):
    model = Model(poles=[], residues=np.zeros((0, 1, 1)), constant=[[0.5]], references=[50])
    model.save(tmp_path / "m.json")
    assert Model.load(tmp_path / "m.json") == model


def test_format_version_4_opens_whole_and_comes_back_exactly(tmp_path):
    model, third = (Model.load(SAVED / f"version-{version}.json") for version in (4, 3))
    record = dataclasses.replace(third.provenance, stability="unconditionally stable")
    assert dataclasses.replace(model, noise=None) == dataclasses.replace(third, provenance=record)
    noise, at_dc = model.noise, np.array([[4, 0], [0.01, 0.07]])
    assert (noise.band, noise.errors, noise.impossible) == ((1e8, 1e9), (0.1, 0.2), (1e8,))
    assert noise.correlation([0])[0] == pytest.approx(at_dc @ at_dc.T)
    model.save(tmp_path / "m.json")
    assert Model.load(tmp_path / "m.json") == model
    assert not dataclasses.replace(model, constant=2 * model.constant).provenance.stability


def test_format_version_3_opens_whole_and_an_edit_voids_its_verdict():
    model, second = (Model.load(SAVED / f"version-{version}.json") for version in (3, 2))
    added = {"verdict": ("The model can be trusted from DC to 1 GHz.",), "conditions": ("Temp=25",)}
    record = dataclasses.replace(second.provenance, **added)
    assert model == dataclasses.replace(second, provenance=record)
    edited = dataclasses.replace(model, constant=2 * model.constant).provenance
    assert (edited.verdict, edited.conditions) == ((), ("Temp=25",))


def test_format_version_2_opens_whole():
    """The seal has to hold too: a model that lost it would lose its record."""
    model, first = (Model.load(SAVED / f"version-{version}.json") for version in (2, 1))
    record = dataclasses.replace(
        first.provenance, digest="sha256:0123456789abcdef", seal="7c8224bc5112979b"
    )
    assert model.provenance == record
    assert dataclasses.replace(model, provenance=first.provenance) == first


def test_changing_a_number_voids_a_sealed_record():
    model = Model.load(SAVED / "version-2.json")
    assert dataclasses.replace(model, port_names=("a", "b")).provenance == model.provenance
    record = dataclasses.replace(model, constant=2 * model.constant).provenance
    assert (record.passivity, record.rms, record.edited) == ("unchecked", None, True)
    assert record.source == "sample.s2p"


def test_format_version_1_opens_whole():
    """The sample stands for every file that users have saved: it is never rewritten."""
    model = Model.load(SAVED / "version-1.json")
    assert model == Model(
        poles=[-1e9, -2e8 + 3e9j, -2e8 - 3e9j],
        residues=np.multiply.outer([1e8, 1e7 + 2e7j, 1e7 - 2e7j], [[1, 2], [3, 4]]),
        constant=[[0.1, 0.0], [0.0, -0.1]],
        references=[50, 75],
        port_names=("in", "out"),
        delayed=(
            DelayedPart(
                delay=2e-9,
                residues=np.multiply.outer([2e8, 0, 0], [[0, 1], [1, 0]]),
                constant=[[0.0, 0.01], [0.02, 0.0]],
            ),
        ),
        provenance=Provenance(
            source="sample.s2p",
            band=(0.0, 1e9),
            rms=1e-4,
            worst_rms=2e-4,
            impedance_error=3e-3,
            passivity="active",
            passivity_method="sampling",
            notes=("A note.",),
        ),
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 5}, "newer"),
        ({"format_version": "1"}, "format_version"),
        ({"format": "other"}, "not an ora2spice model"),
        ({"poles": None}, "damaged"),
        ({"constant": [[1, "x"], [0, 0]]}, "damaged"),
        ({"constant": [[float("nan"), 0], [0, 0]]}, "damaged"),
        ({"references": [50]}, "port"),
        ({"provenance": {}}, "missing"),
        ({"delayed": [{"delay": -1}]}, "damaged"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_by_name(tmp_path, change, cause):
    document = json.loads((SAVED / "version-1.json").read_text())
    (tmp_path / "bad.json").write_text(json.dumps({**document, **change}))
    with pytest.raises(ModelError, match=rf"bad\.json: .*{cause}"):
        Model.load(tmp_path / "bad.json")


@given(st.integers(0, 900), st.binary(max_size=3), st.integers(0, 40))
def test_any_edit_of_a_file_loads_or_raises_our_error(tmp_path_factory, place, inserted, removed):
    text = (SAVED / "version-1.json").read_bytes()
    path = tmp_path_factory.mktemp("model") / "edited.json"
    path.write_bytes(text[:place] + inserted + text[place + removed :])
    try:
        assert np.isfinite(Model.load(path).response(HERTZ)).all()
    except ModelError as error:
        assert "edited.json" in str(error)


def test_saving_into_a_missing_folder_says_so(tmp_path):
    with pytest.raises(OutputError, match="cannot be written"):
        random_model(0).save(tmp_path / "missing" / "m.json")


@given(st.integers(0, 10**6), st.booleans())
def test_residues_of_rank_one_are_saved_by_a_row_and_a_column(tmp_path_factory, seed, symmetric):
    model = random_model(seed, ports=12, pairs=12)
    columns, rows = model.residues[:, :, :1], model.residues[:, :1] / 1e8
    residues = columns * (columns.mT / 2**27 if symmetric else rows)
    residues = snapped((residues + residues.mT) / 2 if symmetric else residues)
    thin, folder = dataclasses.replace(model, residues=residues), tmp_path_factory.mktemp("model")
    thin.save(folder / "thin.json"), model.save(folder / "full.json")
    assert Model.load(folder / "thin.json") == thin
    sizes = [(folder / name).stat().st_size for name in ("thin.json", "full.json")]
    assert sizes[0] < sizes[1] / (8 if symmetric else 4)


def test_the_saved_sample_of_rank_one_opens_whole():
    model = Model.load(SAVED / "version-2-rank-one.json")
    shapes = np.array([[1, -3, 0.7], [0.3 + 1j, 2, -0.1j], [0.3 - 1j, 2, 0.1j]])
    assert model.residues == pytest.approx(1e7 * shapes[:, :, None] * shapes[:, None], rel=1e-15)
    assert model.provenance.rms == 1e-4 and not model.provenance.edited
