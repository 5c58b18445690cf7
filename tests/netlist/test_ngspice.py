"""What the netlist does in ngspice: accuracy, noise, fill-in and time steps."""

import re

import numpy as np
import pytest

import ora2spice
from ora2spice import DelayedPart, Model
from tests.fitting import networks as nets
from tests.netlist.support import (
    ngspice_error,
    read_table,
    run_ngspice,
    scattering_column,
    statistic,
    terminated,
    write_dut,
)
from tests.realization.support import (
    HARD_MODELS,
    ONE_COLUMN,
    low_rank_model,
    random_model,
    resonances,
    telling_frequencies,
)

pytestmark = [pytest.mark.usefixtures("ngspice"), pytest.mark.filterwarnings("ignore:.*Xyce")]

SPICE_DIALECTS = ["ngspice", "hspice", "ltspice", "pspice", "xyce"]
DELAY = 2e-9


@pytest.mark.parametrize("case", HARD_MODELS)
def test_operating_point_and_ac_match_the_model(tmp_path, case):
    model, rounding = HARD_MODELS[case]
    # ngspice gives a line a loss of gmin at DC.
    assert ngspice_error(tmp_path, model, telling_frequencies(model)[1:]) < 5 * rounding + 1e-12


@pytest.mark.parametrize("case", HARD_MODELS)
def test_a_sweep_keeps_its_accuracy_on_the_pivots_of_its_first_frequency(tmp_path, case):
    model, rounding = HARD_MODELS[case]
    write_dut(tmp_path, model)
    run_ngspice(tmp_path, terminated(model), ["ac dec 3 1e-3 1e11", "wrdata out.txt v(o0)"])
    hertz, real, imaginary = read_table(tmp_path).T
    found = 2 * (real + 1j * imaginary) / model.references[0] - 1
    assert abs(found - model.response(hertz)[:, 0, 0]).max() < 5 * rounding


@pytest.mark.parametrize("pins", ["ground", "common", "pairs"])
@pytest.mark.parametrize("dialect", SPICE_DIALECTS)
@pytest.mark.parametrize("case", ["delays by row", "symmetric, mixed ranks"])
def test_every_spice_dialect_runs_with_references_lifted_off_ground(tmp_path, case, dialect, pins):
    model, _ = HARD_MODELS[case]
    error = ngspice_error(tmp_path, model, [1e8, 1e9, 4e9], driven=1, dialect=dialect, pins=pins)
    assert error < 1e-11
    text = (tmp_path / "dut.subckt").read_text()
    assert f"states, {len(re.findall('^[a-z]', text, re.MULTILINE))} elements" in text


@pytest.mark.parametrize("pins", ["common", "pairs"])
def test_no_current_leaks_from_a_reference_pin_to_ground(tmp_path, pins):
    model = random_model()
    write_dut(tmp_path, model, pins=pins)
    lift = "vm" if pins == "common" else "vm1"
    run_ngspice(tmp_path, terminated(model, pins), ["op", f"wrdata out.txt i({lift})"])
    assert abs(read_table(tmp_path)[0, 1]) < 1e-13


def test_a_pin_list_that_needs_continuation_lines(tmp_path):
    model = random_model([-1e9], [50.0] * 24)
    assert ngspice_error(tmp_path, model, [1e8], driven=23, pins="pairs") < 1e-11


@pytest.mark.parametrize("dialect", SPICE_DIALECTS)
def test_the_only_noise_is_that_of_the_load(tmp_path, dialect):
    model = random_model([-1e9, *resonances(3, 100)], [50.0], delayed=[(1e-9, 1)])
    write_dut(tmp_path, model, dialect=dialect)
    cards = ["x1 n dut", "i1 0 n dc 0 ac 1", "r1 n 0 50"]
    commands = ["noise v(n) i1 lin 7 1e9 1e10", "setplot noise1", "wrdata out.txt onoise_spectrum"]
    run_ngspice(tmp_path, cards, commands)
    hertz, found = read_table(tmp_path).T
    johnson_amperes = np.sqrt(4 * 1.380649e-23 * 300.15 / 50)
    impedance = 25 * abs(1 + model.response(hertz)[:, 0, 0])
    assert found == pytest.approx(johnson_amperes * impedance, rel=1e-5, abs=0)


def fill_in(folder, model, analysis="op"):
    write_dut(folder, model)
    printed = run_ngspice(folder, terminated(model), [analysis, "rusage all"])
    return statistic(printed, "fill-in non-zeroes")


SHARP = resonances(40, 1e6)
CLIFF_MODELS = {
    "quality 1000": random_model(resonances(40, 1000), [50.0] * 3),
    "quality 1e6": random_model(SHARP, [0.1, 50.0, 1000.0]),
    "large residues": random_model([*resonances(30, 5), *-abs(SHARP[:20])], [50.0] * 3, size=1e6),
    "delays": random_model(SHARP, [50.0] * 4, delayed=[(1e-9, 1), (2e-9, np.eye(4))]),
    "transposed": random_model(SHARP, [50.0] * 3, delayed=[(1e-9, ONE_COLUMN)]),
}


@pytest.mark.parametrize("analysis", ["op", "ac lin 3 1e8 1e10", "tran 1p 10p"])
@pytest.mark.parametrize("case", CLIFF_MODELS)
def test_the_matrix_hardly_fills_in(tmp_path, case, analysis):
    model = CLIFF_MODELS[case]
    assert fill_in(tmp_path, model, analysis) < model.order * model.ports


@pytest.mark.parametrize("analysis", ["op", "ac lin 3 1e8 1e10", "tran 1p 10p"])
@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize(("quality", "size"), [(1e3, 1), (1e6, 1), (5, 1e5)])
def test_terms_of_rank_one_fill_in_no_more_than_their_own_gains(
    tmp_path, quality, size, symmetric, analysis
):
    model = low_rank_model([1], resonances(100, quality), symmetric=symmetric, size=size)
    assert fill_in(tmp_path, model, analysis) < 3 * model.order * model.ports


def textbook_cards(model):
    """Realize pairs of poles with every state on 1 ohm, and the gains as they come."""
    ports = range(model.ports)
    cards = [f".subckt dut {' '.join(f'p{k}' for k in ports)}"]

    def drive(node, control, gain):
        cards.append(f"g{len(cards)} 0 {node} {control} 0 {gain:.17g}")

    for k, ohms in enumerate(model.references):
        cards += [f"rp{k} p{k} 0 {ohms}", f"ra{k} a{k} 0 1", f"rb{k} b{k} 0 1"]
        drive(f"p{k}", f"b{k}", 2 / ohms**0.5)
        drive(f"a{k}", f"p{k}", 1 / ohms**0.5)
        drive(f"a{k}", f"b{k}", -1)
        for row in ports:
            drive(f"b{row}", f"a{k}", model.constant[row, k])
        for n in np.flatnonzero(model.poles.imag >= 0):
            pole, x, y = model.poles[n], f"x{k}_{n}", f"y{k}_{n}"
            for node in [x, y] if pole.imag else [x]:
                cards += [f"r{node} {node} 0 1", f"c{node} {node} 0 {-1 / pole.real:.17g}"]
            drive(x, f"a{k}", 1)
            gains = model.residues[n, :, k] / -pole.real * (2 if pole.imag else 1)
            for row in ports:
                drive(f"b{row}", x, gains[row].real)
            if pole.imag:
                drive(y, x, pole.imag / -pole.real)
                drive(x, y, pole.imag / pole.real)
                for row in ports:
                    drive(f"b{row}", y, -gains[row].imag)
    return [*cards, ".ends", ""]


@pytest.mark.parametrize("case", ["quality 1e6", "large residues"])
def test_it_does_fill_in_without_the_scaling(tmp_path, case):
    def textbook_fill_in(model):
        (tmp_path / "dut.subckt").write_text("\n".join(textbook_cards(model)))
        printed = run_ngspice(tmp_path, terminated(model), ["op", "rusage all"])
        return statistic(printed, "fill-in non-zeroes") / (model.order * model.ports)

    assert textbook_fill_in(CLIFF_MODELS[case]) > 3
    assert textbook_fill_in(random_model(resonances(40, 5), [50.0] * 3)) < 1


def lossy_line():
    """Return a passive two-port: S21 = S12 = 0.95 exp(-s DELAY) / (1 + s 50 ps)."""
    crossing = np.array([[0.0, 1.0], [1.0, 0.0]])
    late = DelayedPart(delay=DELAY, residues=[0.95 * 2e10 * crossing], constant=0 * crossing)
    return Model(
        poles=[-2e10],
        residues=[0 * crossing],
        constant=0 * crossing,
        references=[50.0, 50.0],
        delayed=[late],
    )


def transient(folder, source, ohms, analysis):
    """Return times and far-end voltages, between a source and a load of equal resistance."""
    cards = ["x1 near far dut", f"v1 s 0 {source}", f"r1 s near {ohms}", f"r2 far 0 {ohms}"]
    run_ngspice(folder, cards, [analysis, "wrdata out.txt v(far)"])
    return read_table(folder).T


def test_a_step_arrives_after_the_delay_and_not_before(tmp_path):
    write_dut(tmp_path, lossy_line())
    times, far = transient(tmp_path, "pwl(0 0 1f 2)", 50, "tran 1p 3n")
    expected = 0.95 * -np.expm1(-2e10 * np.maximum(times - DELAY, 0))
    assert abs(far[times < DELAY - 2e-12]).max() < 1e-12
    assert abs(far - expected).max() < 2e-3


def test_lines_set_no_breakpoints(tmp_path):
    write_dut(tmp_path, random_model(size=0.3, delayed=[(0.31e-9, 1), (0.73e-9, 1)]))
    run = (tmp_path, "sin(0 1 2e9)", 20, "tran 5p 10n")
    assert len(transient(*run)[0]) < 1.05 * 10e-9 / 5e-12
    netlist = tmp_path / "dut.subckt"
    netlist.write_text(netlist.read_text().replace(" REL=3", ""))
    assert len(transient(*run)[0]) > 1.2 * 10e-9 / 5e-12


@pytest.mark.parametrize("step", ["8n", "1u"])
@pytest.mark.parametrize("option", ["method=trap", "method=gear", "reltol=1e-2"])
def test_a_slow_transient_stays_bounded_whatever_step_is_asked_for(tmp_path, option, step):
    write_dut(tmp_path, lossy_line())
    analysis = f"option {option}\ntran {step} 5u"
    times, far = transient(tmp_path, "pwl(0 0 100n 1)", 1, analysis)
    reflection = (1 - 50) / (1 + 50)
    settled = 0.95 * (1 - reflection**2) / (1 - (0.95 * reflection) ** 2) / 2
    assert np.diff(times[times > 50e-9]).max() < DELAY
    assert far[-1] == pytest.approx(settled, rel=1e-6)


def test_it_grows_without_the_pacing_source(tmp_path):
    write_dut(tmp_path, lossy_line())
    netlist = tmp_path / "dut.subckt"
    netlist.write_text(re.sub("(?m)^vpace .*\n", "", netlist.read_text()))
    _, far = transient(tmp_path, "pwl(0 0 100n 1)", 1, "tran 10n 0.5u")
    assert abs(far).max() > 1e3


@pytest.mark.parametrize("dialect", ["ngspice", "hspice", "ltspice"])
@pytest.mark.parametrize("copies", [3, 8])
def test_a_multiplier_gives_that_many_in_parallel(tmp_path, dialect, copies):
    model = random_model(size=0.3, delayed=[(0.31e-9, 1), (0.73e-9, 1)])
    write_dut(tmp_path, model, dialect=dialect)
    cards = [f"x1 a b dut m={copies}", "i1 0 a ac 1"]
    cards += [f"r1 a 0 {50 / copies}", f"r2 b 0 {75 / copies}"]
    run_ngspice(tmp_path, cards, ["ac lin 21 1e8 5e9", "wrdata out.txt v(a) v(b)"])
    table = read_table(tmp_path)
    column = scattering_column(model, copies * (table[:, 1::2] + 1j * table[:, 2::2]))
    assert abs(column - model.response(table[:, 0])[:, :, 0]).max() < 1e-9


def test_the_method_that_the_header_advises_stops_the_ringing(tmp_path):
    line = nets.cascade(("series", lambda s: 0.2), ("line", (50, lambda s: s * 2e-10)))
    write_dut(tmp_path, ora2spice.fit(nets.network(line, np.linspace(0, 2e10, 201))).model)
    advice = re.search(r"\(\.(option)\W+(method=\w+)\)", (tmp_path / "dut.subckt").read_text())
    cards = ["x1 near far dut", "v1 s 0 pwl(0 0 1p 1)", "r1 s near 1"]
    run_ngspice(
        tmp_path, cards, [" ".join(advice.groups()), "tran 100n 3u", "wrdata out.txt v(far)"]
    )
    times, far = read_table(tmp_path).T
    assert abs(far[times > 2e-6] - 1).max() < 1e-4
