"""A fit, a part and a verification as `--json` prints them. docs/command-line.md lists the keys."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from ora2spice.equivalent import PartResult
from ora2spice.fitting import FitResult
from ora2spice.quality import Diagnosis
from ora2spice.realization import OperatingPoint
from ora2spice.report import Row, Target, margin_row, target_margin
from ora2spice.simulation import Verification
from ora2spice.specification import Advice, Verdict, trust_words


def fit_document(result: FitResult) -> dict[str, Any]:
    """Return the figures of a network's model."""
    model, hertz = result.model, result.network.f
    assessment = {} if result.passivity is None else asdict(result.passivity)
    return {
        **_shared(result),
        "ports": model.ports,
        "samples": len(hertz),
        "band": (float(hertz[0]), float(hertz[-1])),
        "order": model.order,
        "states": result.states,
        "delays": [part.delay for part in model.delayed],
        **_fields(result, "rms", "worst_rms", "worst_entry"),
        **_fields(result, "impedance_error", "dc_error", "weight"),
        **_measures(result.readings, result.part),
        **_fields(result, "pairs", "shortcomings"),
        "passivity": {"state": model.provenance.passivity, **assessment},
        "stability": result.stability and asdict(result.stability),
        "noise_data": model.noise and _fields(model.noise, "band", "errors", "impossible"),
        "seconds": dict(result.seconds),
    }


def against_target(
    result: FitResult | Verification | Diagnosis, target: Target | None
) -> tuple[dict[str, Any], list[Row]]:
    """Return what a target adds to the JSON, and to the summary."""
    if target is None:
        return {"target": None}, []
    margin = target_margin(result, target)
    return {"target": margin and asdict(margin) | {"met": margin.met}}, [margin_row(margin)]


def bias_document(point: OperatingPoint) -> list[dict[str, float]]:
    """Return each biased port's operating point."""
    return [{"port": port, "volts": x[0], "amperes": x[1]} for port, x in sorted(point.items())]


def part_document(result: PartResult, seconds: float) -> dict[str, Any]:
    """Return the figures of a part's circuit."""
    return {
        **_shared(result),
        "ports": len(result.circuit.ports),
        "samples": len(result.hertz),
        "band": (float(result.hertz[0]), float(result.hertz[-1])),
        "mounting": result.mounting,
        "errors": result.errors,
        "impedance_error": result.error,
        "uncertainties": result.uncertainties,
        "part": asdict(result.part),
        "pins": result.circuit.pins,
        "circuit": [element._asdict() for element in result.circuit.elements],
        "seconds": {"circuit": seconds},
    }


def verification_document(verification: Verification) -> dict[str, Any]:
    """Return what `--json` prints: every figure, and no waveform samples."""

    sizes = ("bit_rate", "height", "width", "reference_height", "reference_width")
    return {
        **_fields(verification, "netlist", "source", "passed", "subcircuit", "pins", "engine"),
        **_fields(verification, "kind", "rms", "worst_rms", "worst_entry", "rise_time"),
        "verdict": _verdict(verification.verdict, measures=True),
        "checks": [{**asdict(check), "passed": check.passed} for check in verification.checks],
        "waveforms": [
            {**_fields(wave, "name", "title", "unit", "origin"), "duration": float(wave.time[-1])}
            for wave in verification.waveforms
        ],
        "eye": verification.eye and _fields(verification.eye, *sizes),
        **_measures(verification.readings, verification.part),
        **_fields(verification, "pairs", "notes"),
    }


def _measures(readings: Iterable[Any], part: Any) -> dict[str, Any]:
    """Return readings and a part's figures as `--json` has them."""
    return {
        "readings": [{**asdict(reading), "off": reading.off} for reading in readings],
        "part": part and asdict(part),
    }


def advice_document(advice: Sequence[Advice]) -> list[dict[str, Any]]:
    """Return each trial, with its verdict but not its measures."""
    return [vars(one) | {"verdict": _verdict(one.verdict, measures=False)} for one in advice]


def _shared(result: FitResult | PartResult) -> dict[str, Any]:
    return {
        "verdict": _verdict(result.verdict, measures=True),
        "advice": [],
        "data": result.origin and asdict(result.origin),
        **_fields(result, "elements", "tolerance", "tolerance_met", "reasons", "notes"),
        "verification": None,
    }


def _verdict(verdict: Verdict, *, measures: bool) -> dict[str, Any]:
    found = {"text": f"the model {trust_words(verdict)}", "whole": verdict.whole, **asdict(verdict)}
    found["waveforms"] = [asdict(one) | {"holds": one.holds} for one in verdict.waveforms]
    return {
        key: value for key, value in found.items() if measures or key not in ("measures", "apart")
    }


def _fields(item: object, *names: str) -> dict[str, Any]:
    return {name: getattr(item, name) for name in names}
