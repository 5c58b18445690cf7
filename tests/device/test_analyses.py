"""The device in ngspice, against the model's own S and against exact waveforms."""

import os
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from ora2spice import write_netlist
from tests.device import support
from tests.device.support import exact, loaded, miss, simulate
from tests.netlist.support import ngspice_error
from tests.realization.support import constant_model, random_model

pytestmark = pytest.mark.usefixtures("osdi")

FORMS = [("mixed", "exponential"), ("mixed", "trapezoidal"), ("delayed", "exponential")]
EDGE = "b1 0 p1 i=(1+tanh((time-1n)/100p))/2"


def edge(time):
    return (1 + np.tanh((time - 1e-9) / 100e-12)) / 2


def mismatched(model):
    return model.references * np.resize([0.3, 4.0], model.ports)


def impedances(model, ohms, hertz):
    """Return the volts at each port for an ampere into the first, (frequencies, ports)."""
    s, eye, root = model.response(hertz), np.eye(model.ports), np.sqrt(model.references)
    admittance = np.linalg.solve(eye + s, eye - s) / np.outer(root, root)
    return np.linalg.inv(admittance + np.diag(1 / ohms))[:, :, 0]


@pytest.mark.parametrize("solver", ["sparse", "klu"])
@pytest.mark.parametrize("form", FORMS[1:])
def test_op_dc_and_ac_are_exact_for_copies_in_parallel(tmp_path, library, form, solver):
    model, path = library(*form)
    ohms = mismatched(model)
    cards, probes = loaded(form[0], ohms, "m=3")
    cards += ["i1 0 p1 dc 1 ac 1", f".options {solver}"]
    commands = ["tran 10p 100p", "op", "dc i1 -1 2 1", "ac dec 5 1meg 100g"]
    _, op, dc, ac = simulate(tmp_path, [path], cards, commands, probes).tables
    wanted = impedances(replace(model, references=model.references / 3), ohms, [0, *ac[:, 0]])
    assert op[0, 1:] == pytest.approx(wanted[0].real, rel=1e-9)
    assert dc[:, 1:] == pytest.approx(np.outer([-1, 0, 1, 2], wanted[0].real), rel=1e-9, abs=1e-12)
    assert ac[:, 1::2] + 1j * ac[:, 2::2] == pytest.approx(wanted[1:], rel=1e-9)


@pytest.mark.parametrize(
    ("pins", "model"),
    [
        ("common", random_model(size=30)),  # an amplifier
        ("pairs", constant_model([[0, 1, 0], [1, 0, 0], [0, 0, -1]])),  # no Y and no Z exists
    ],
)
def test_reference_pins_may_be_lifted_off_ground(tmp_path, pins, model):
    assert ngspice_error(tmp_path, model, [1e8, 3e9], dialect="osdi", pins=pins) < 1e-11


def test_tf_sp_sens_and_noise_give_what_the_netlist_gives(tmp_path, library):
    cards = ["x1 p1 p2 delayed", "r1 p1 0 80", "r2 p2 0 80"]
    cards += [f"v{k} p{k} 0 dc 0 ac 1 portnum {k} z0 50" for k in (1, 2)]
    commands = ["tf v(p2) v1", "print transfer_function", "sp lin 1 2g 2g", "print s_2_1 s_1_2"]
    commands += ["noise v(p2) v1 lin 3 1g 2g", "print onoise_total"]
    commands += ["sens v(p2) r2 ac lin 1 2g 2g", "let s_r2 = r2", "print s_r2"]
    found = []
    for form in (FORMS[2], ("delayed", "auto", "ngspice")):
        printed = simulate(tmp_path, [library(*form)[1]], cards, commands, "").printed
        lines = [x for x in printed.splitlines() if x.startswith(("transfer_", "s_", "onoise_"))]
        found.append([float(part) for x in lines for part in x.split("=")[1].split(",")])
    assert len(found[0]) == 8
    assert found[0] == pytest.approx(found[1], rel=1e-7)


@pytest.mark.parametrize("options", ["", "method=gear", "klu", "xmu=0.4999"])
@pytest.mark.parametrize("form", FORMS)
def test_a_transient_converges_on_the_exact_one_as_the_step_squared(
    tmp_path, library, form, options
):
    model, path = library(*form)
    cards, probes = loaded(form[0], mismatched(model))
    commands = ["tran 4p 4n", "tran 2p 4n"]
    run = simulate(tmp_path, [path], [*cards, EDGE, f".options {options}"], commands, probes)
    truth = exact(model, mismatched(model), edge, 4e-9)
    coarse, fine = (miss(table, *truth) for table in run.tables)
    assert fine < 1e-4
    assert coarse / fine == pytest.approx(4, rel=0.25)


@pytest.mark.parametrize("options", ["", "method=gear"])
def test_the_trapezoidal_rule_follows_the_simulator_s_method(tmp_path, library, options):
    """At equal steps it is the netlist, backward Euler after each corner included."""
    cards, probes = loaded("mixed", mismatched(support.mixed()))
    cards += ["i1 0 p1 pwl(0 0 1n 0 1.2n 1)", f".options {options} reltol=0.1 trtol=1e6 vntol=1e3"]
    device, netlist = (
        simulate(tmp_path, [library(*form)[1]], cards, ["tran 10p 3n"], probes).tables[0]
        for form in (FORMS[1], ("mixed", "auto", "ngspice"))
    )
    assert device == pytest.approx(netlist, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("form", FORMS)
def test_a_run_starts_at_its_operating_point_or_with_uic_from_rest(tmp_path, library, form):
    model, path = library(*form)
    cards, probes = loaded(form[0], mismatched(model))
    commands = ["tran 2p 4n", "tran 2p 4n uic", "tran 2p 4n"]
    run = simulate(tmp_path, [path], [*cards, EDGE, "i2 0 p1 1"], commands, probes)
    time, volts = exact(model, mismatched(model), edge, 4e-9)
    assert miss(run.tables[0], time, volts + impedances(model, mismatched(model), [0]).real) < 1e-4
    assert np.array_equal(run.tables[0], run.tables[2])
    # From rest the second source is a step at time 0. Look between the jumps that it makes.
    _, stepped = exact(model, mismatched(model), lambda t: np.where(t > 0, 1, 0.5), 4e-9)
    early = run.tables[1][(run.tables[1][:, 0] > 0.1e-9) & (run.tables[1][:, 0] < 0.3e-9)]
    assert miss(early, time, volts + stepped) < 1e-3


@pytest.mark.parametrize("form", FORMS)
def test_rejected_steps_corners_and_a_pause_leave_no_trace(tmp_path, library, form):
    model, path = library(*form)
    cards, probes = loaded(form[0], mismatched(model))
    # A circuit apart, which sets corners and has steps taken back.
    cards += ["vs s 0 pulse(-2 2 0.1n 7p 3p 0.13n 0.31n)", "ls s t 1n", "rs t u 5", "ds u 0 fast"]
    cards += [".model fast d cjo=20f tt=10p", ".options trtol=0.2", EDGE]
    commands = ["stop when time > 1n", "tran 2p 4n", "delete all", "alter rs 6", "resume"]
    run = simulate(tmp_path, [path], cards, commands, probes)
    assert run.count("Rejected timepoints") > 20
    assert run.tables[1][-1, 0] == pytest.approx(4e-9)
    assert miss(run.tables[1], *exact(model, mismatched(model), edge, 4e-9)) < 1e-4


def test_many_instances_of_several_models_keep_apart_on_threads(tmp_path, library):
    (model, one), (_, other) = library(*FORMS[2]), library(*FORMS[0])
    cards = ["b1 s 0 v=(1+tanh((time-1n)/100p))/2"]
    for k in range(1, 5):
        cards += [f"x{k} a{k} b{k} delayed", f"g{k} 0 a{k} s 0 {k}", f"rb{k} b{k} 0 75"]
        cards += [f"ra{k} a{k} 0 50", f"xm{k} s c{k} d{k} 0 0 mixed"]
    commands, probes = ["set num_threads=2", "tran 5p 2n"], "v(b1) v(b2) v(b3) v(b4)"
    sleepy = os.environ | {"OMP_WAIT_POLICY": "passive"}  # or they spin on a busy machine
    [table] = simulate(tmp_path, [one, other], cards, commands, probes, sleepy).tables
    time, volts = exact(model, model.references, edge, 2e-9)
    assert miss(table, time, volts[:, 1:] * [1, 2, 3, 4]) < 2e-3


def test_a_load_that_cancels_the_reference_at_one_step_does_no_harm(tmp_path, library):
    """2 C / h equals 1 / z here, which would leave a zero pivot if a pin's diagonal were -1 / z."""
    cards = ["x1 p1 p2 coil", "c1 p1 0 10f", "r2 p2 0 50", EDGE]
    device, netlist = (
        simulate(tmp_path, [library("coil", "auto", x)[1]], cards, ["tran 1p 2n"], "v(p1)").tables[
            0
        ]
        for x in ("osdi", "ngspice")
    )
    assert miss(device, netlist[:, 0], netlist[:, 1:]) < 1e-3


def test_the_sanitizers_find_nothing_in_the_portable_loops(tmp_path, monkeypatch):
    runtime = subprocess.check_output(["cc", "-print-file-name=libasan.so"], text=True).strip()
    flags = "-fsanitize=address,undefined -fno-sanitize-recover=all -DPORTABLE_ONLY -O0"
    monkeypatch.setenv("CC", f"""sh -c 'exec cc "$@" {flags}' cc""")  # the last -O counts
    # ngspice itself frees little, and OSDI gives a device no chance to.
    environment = os.environ | {"LD_PRELOAD": runtime, "ASAN_OPTIONS": "detect_leaks=0"}
    for name, rule in FORMS[1:]:
        model, path = getattr(support, name)(), tmp_path / f"{name}.subckt"
        write_netlist(model, path, dialect="osdi", name=name, integration=rule)
        assert b"__asan_report" in path.with_suffix(".osdi").read_bytes()
        cards, probes = loaded(name, model.references)
        commands = ["ac dec 1 1meg 10g", "tran 1n 50n uic", "option method=gear", "tran 1p 3n"]
        run = simulate(tmp_path, [path], [*cards, EDGE], commands, probes, environment)
        assert miss(run.tables[-1], *exact(model, model.references, edge, 3e-9)) < 1e-4
