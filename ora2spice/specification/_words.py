"""A verdict in the words of a data sheet: the same on the terminal, on the page and in a header."""

import math

from ora2spice._words import apart, coded, in_sentence, listed, percent, quantity
from ora2spice.specification._impedances import DECOUPLING
from ora2spice.specification._limits import SLIGHT_SHARE
from ora2spice.specification._verdict import Band, Judgement, Verdict
from ora2spice.specification._waveforms import WaveformFigure

# Smaller errors, in a measure's own unit or in percent, are given as this.
_LEAST_ERROR = 0.01
_ASSUMED = (
    "assumed, since --load names none: the other ports all shorted (1 mohm), or one so as a "
    f"regulator and the rest decoupled ({DECOUPLING.label})"
)
_WAVEFORMS = {"step": "a step", "pattern": "the worst bit pattern", "load_step": "a load step"}


def trust_words(verdict: Verdict) -> str:
    """Return, for example, "can be trusted from DC to 2.5 GHz"."""
    words = f"CANNOT be trusted in any useful part of the band {_extent(verdict.span)}"
    if verdict.bands:
        only = "" if verdict.whole else "ONLY "
        words = f"can be trusted {only}{listed(map(_extent, verdict.bands))}"
        words += f", but {listed(verdict.caveats)}" if verdict.caveats else ""
    if not (verdict.whole or verdict.caveats) and verdict.waveforms_hold:
        figures = verdict.waveforms
        worst, edge = max(x.error for x in figures), max(x.rise_time for x in figures)
        which = "waveforms through it" if figures[0].name == "step" else "waveforms of a load step"
        words += f"; the {which} hold, within {_share(worst)} for {quantity(edge, 's', 2)} edges"
    return words


def verdict_sentences(verdict: Verdict) -> tuple[str, ...]:
    """Return the verdict and its leading measures, for a netlist's header."""
    rows = (f"{label}: {text}." for label, text in measure_rows(verdict))
    return (f"The model {trust_words(verdict)}.", *rows)


def _extent(band: Band) -> str:
    """Return, for example, "from DC to 2.5 GHz". Ends that are close get more digits."""
    low, high = band
    if low == high:
        return f"at {_hertz(low)}"
    digits = max(4, 3 + int(math.log10(high / (high - low))))
    return f"from {_hertz(low, digits)} to {_hertz(high, digits)}"


def measure_rows(verdict: Verdict, *, verbose: bool = False) -> list[tuple[str, str]]:
    """Return (label, text) for the leading measures and any that is off, or for all in full."""
    shown = [one for one in verdict.measures if verbose or one.leading]
    others = [one for one in verdict.measures if not (one in shown or one.holds)]
    if others and all(one.holds for one in shown):
        shown.append(others.pop(0))
    rows = [(one.name, _holding(one, verbose) if one.holds else _missing(one)) for one in shown]
    if others:
        also = (
            f"{in_sentence(one.name)} {_extent(one.off_band or verdict.span)}" for one in others
        )
        rows.append(("Also off", coded("off", "; ".join(also))))
    rows += left_out_rows(verdict)
    if verdict.gaps:
        where = listed(map(_extent, verdict.gaps))
        rows.append(
            (
                "Not shown",
                coded("off", f"a resonance {where}, between noisy samples. Sweep it finely"),
            )
        )
    for one in verdict.apart:
        state = _holding(one, verbose) if one.holds else f"off {_how_far(one)}"
        rows.append((one.name, f"{state}; not counted, since a rail in use has its parts on"))
    if verdict.waveforms:
        text, off = (
            "; ".join(map(_waveform, verdict.waveforms)),
            any(x.error > x.limit for x in verdict.waveforms),
        )
        rows.append(("Waveforms", coded("off", text) if off else text))
    return [*rows, ("Loads", _ASSUMED)] if verdict.assumes_loads else rows


def left_out_rows(verdict: Verdict) -> list[tuple[str, str]]:
    """Return the line on a network between the members of a sweep; none for any other."""
    if (worst := verdict.left_out) is None:
        return []
    if worst.off_band is None:
        return [("Interpolation", "every measure holds with a neighbouring member left out")]
    where = " ".join([_at(worst.where)] if worst.where else [])
    words = (
        f"NOT SURE {_extent(worst.off_band)}: with a member left out, the "
        f"{in_sentence(worst.name)} {where} moves by up to {_amount(worst, worst.error or 0)}. "
        f"More members are needed between {verdict.gap_in_sweep}"
    )
    return [("Interpolation", coded("off", " ".join(words.split())))]


def _waveform(figure: WaveformFigure) -> str:
    size = _share(figure.error)
    state = f"within {size}" if figure.error <= figure.limit else f"OFF by {size}"
    if figure.bit_rate is None:
        how = f"of {quantity(figure.rise_time, 's', 2)} {_at(figure.where)}"
    else:
        how = f"at {quantity(figure.bit_rate, 'b/s', 3)}"
    beyond = "" if figure.in_band else ", leaving out what lies above the data's band"
    return f"{_WAVEFORMS[figure.name]} {how} is {state}{beyond}"


def _share(error: float) -> str:
    return percent(max(error, _LEAST_ERROR / 100))


def _at(where: str) -> str:
    """An entry's name is one word, and a port's is more."""
    return f"{'at' if ' ' in where else 'in'} {where}"


def _holding(measure: Judgement, verbose: bool) -> str:
    if measure.is_hidden or (
        measure.error is None and (measure.unresolved or measure.scale != "dB")
    ):
        return "not judged: the data does not resolve it"
    if measure.error is None:
        if max(measure.data, measure.model) < -100:
            return "none in the data, and under -100 dB in the model"
        return f"peaks at {measure.data:.1f} dB in the data; the model has {measure.model:.1f} dB"
    words = f"{measure.scope}, " * bool(measure.scope)
    words += f"within {(size := _amount(measure, measure.error))}"
    if measure.floor is not None:
        words += f" down to {measure.floor:.0f} dB"
    if measure.error > measure.limit and size != _amount(measure, measure.limit):
        words += ", which is partly the data's noise"
    if verbose:
        words += f", against a limit of {_amount(measure, measure.limit)}; worst {_place(measure)}"
    if measure.unresolved >= SLIGHT_SHARE:
        words += f", leaving out {int(100 * measure.unresolved)}% of the points as too uncertain"
    return words


def _missing(measure: Judgement) -> str:
    assert measure.off_band is not None
    low, high = measure.off_band
    extent = "at that sample alone" if low == high else f"in places {_extent((low, high))}"
    return coded("off", f"OFF {_how_far(measure)}; {extent}")


def _how_far(measure: Judgement) -> str:
    size = _amount(measure, measure.error or 0)
    if measure.scale == "ratio":
        size = apart(measure.data, measure.model)
    return f"by {size} {_place(measure)}"


def _amount(measure: Judgement, error: float) -> str:
    if measure.scale in ("ratio", "wave"):
        return _share(error) + " of the incident wave" * (measure.scale == "wave")
    return f"{max(error, _LEAST_ERROR):.{1 if error >= 1 else 2}f} {measure.scale}"


def _place(measure: Judgement) -> str:
    place = f"at {_hertz(measure.hertz)}"
    if measure.where:
        place = f"{_at(measure.where)} {place}"
    if measure.scale == "wave":
        return place
    data, model = (_value(measure, value) for value in (measure.data, measure.model))
    return f"{place}: {data} in the data, {model} in the model"


def _value(measure: Judgement, value: float) -> str:
    if measure.scale != "ratio":
        return f"{value:z.{1 if (measure.error or 0) >= 1 else 2}f} {measure.unit}"
    return quantity(value, measure.unit) if measure.unit else percent(value, 3)


def _hertz(value: float, digits: int = 4) -> str:
    return quantity(value, "Hz", digits) if value else "DC"
