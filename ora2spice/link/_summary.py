"""A simulated link in words."""

from ora2spice._words import counted, listed, percent, quantity
from ora2spice.link._result import AGREEMENT, EyeFigures, LinkResult
from ora2spice.link._signal import PRBS_ORDER
from ora2spice.measures import unit_step
from ora2spice.specification import trust_words


def headline(result: LinkResult) -> str:
    """Return, for example, "the eye at 25 Gb/s is 112 mV high and 0.61 UI wide"."""
    eye, rate = result.eye, quantity(result.signal.bit_rate, "b/s")
    which = "the worst of the three eyes" if result.signal.pam4 else "the eye"
    size = f"{quantity(eye.height, 'V', 3)} high and {eye.width:.2f} UI wide"
    doubt = "" if result.agrees else ", but the data DISAGREES"
    return f"{which} at {rate} is {size if eye.height else 'CLOSED'}{doubt}"


def link_rows(result: LinkResult) -> list[tuple[str, str]]:
    """Return (label, text) rows for a summary."""
    signal, (thru, *aggressors) = result.signal, result.channels
    nyquist, ends = quantity(signal.nyquist, "Hz"), f"from {thru.drive} to {thru.observe}"
    rows = [("Eye", _both(result.eye) + (", with the aggressors" if aggressors else ""))]
    rows += [("", f"{_both(result.eye_alone)}, without them")] if aggressors else []
    rows.append(("Loss", f"{result.loss:.1f} dB at {nyquist}, {ends}"))
    for k, x in enumerate(aggressors):
        words = f"{x.level(signal.nyquist):.1f} dB, from {x.drive} to {x.observe} of {x.name}"
        rows.append(("" if k else "Crosstalk", f"{x.role.upper()} {words}"))
    taps = "none" if result.taps == (1,) else ", ".join(f"{x:.4g}" for x in result.taps)
    pattern = f"{signal.bits} bits of PRBS{PRBS_ORDER} as {'PAM4' if signal.pam4 else 'NRZ'}"
    levels = f"{quantity(signal.swing, 'V')} from peak to peak"
    form = "compiled device" if result.dialect == "osdi" else "netlist"
    rows += [
        ("FFE taps", taps),
        ("CTLE", "none" if result.ctle is None else f"{result.ctle:g} dB down at DC"),
        ("Signal", f"{pattern}, {levels}, rising in {quantity(signal.rise_time, 's', 3)}"),
        ("ngspice", f"{counted(len(result.fits), form)}, {result.seconds:.1f} s"),
    ]
    for k, (channel, fit) in enumerate(zip(result.channels, result.fits, strict=True)):
        words = f"{counted(fit.model.order, 'pole')}; it {trust_words(fit.verdict)}"
        rows.append(("" if k else "Models", f"{channel.label}: {words}"))
    if not result.eye.height and (unused := _unused_equalisers(result)):
        rows.append(("Advice", f"Try {listed(unused)}."))
    return rows + [("Note", note) for note in result.notes]


def disagreement(result: LinkResult) -> str:
    """Say why the eye in ngspice may not be that of the data."""
    thru, signal, causes = result.channels[0], result.signal, []
    for channel, fit in zip(result.channels, result.fits, strict=True):
        if not (fit.verdict.whole or fit.verdict.waveforms_hold):
            causes.append(
                f"The model of {channel.name} is off; `ora2spice fit` says where and why."
            )
    edge = unit_step(signal.sigma, 0).spectrum(thru.hertz[-1:])[0]
    beyond = edge * abs(thru.transfer[-1]) * signal.swing
    if beyond > AGREEMENT * max(result.eye.height, result.eye.height_from_data):
        causes.append(
            f"The edges reach beyond {quantity(thru.hertz[-1], 'Hz')}, where the data ends and the "
            "model guesses. Give a longer --rise-time, or a wider sweep."
        )
    if not causes:
        lowest = quantity(thru.hertz[thru.swept & (thru.hertz > 0)][0], "Hz")
        remedy = "" if thru.swept.all() else ", or drop the lone sample there with --fmin"
        causes.append(
            f"Long runs of bits feel what lies below {lowest}, which the samples do not show. "
            f"Sweep lower and more finely{remedy}."
        )
    words = f"The heights in ngspice and from the data are over {percent(AGREEMENT)} apart."
    return " ".join([words, *causes])


def _both(eye: EyeFigures) -> str:
    def size(height: float, width: float) -> str:
        return f"{quantity(height, 'V', 4)} by {width:.3f} UI" if height else "closed"

    predicted = size(eye.height_from_data, eye.width_from_data)
    return f"{size(eye.height, eye.width)} in ngspice; {predicted} from the data"


def _unused_equalisers(result: LinkResult) -> list[str]:
    unused = {"--ffe auto": result.taps == (1,), "--ctle auto": result.ctle is None}
    return [flag for flag, is_unused in unused.items() if is_unused]
