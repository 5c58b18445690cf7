"""The top of the page: one verdict for each result, with the figures and facts behind it."""

from dataclasses import dataclass
from typing import Literal

from ora2spice._words import counted, entry_name, percent
from ora2spice.fitting import FitResult
from ora2spice.measures import part_rows
from ora2spice.quality import Diagnosis, diagnosis_rows, verdict
from ora2spice.report._summary import check_words, fit_rows
from ora2spice.simulation import Verification

# From worst to best, which is the order on the page.
Tone = Literal["bad", "warning", "good", "plain"]


@dataclass(frozen=True)
class Line:
    """A labelled sentence; the tone colours the label."""

    label: str
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Verdict:
    """A headline, (label, value) of its main figures, and the facts behind it."""

    key: str
    tone: Tone
    headline: str
    figures: list[tuple[str, str]]
    lines: list[Line]

    @property
    def faults(self) -> list[Line]:
        """The lines that go to the top of the page with the headline."""
        return [line for line in self.lines if line.tone in ("bad", "warning")]

    @property
    def details(self) -> list[Line]:
        return [line for line in self.lines if line not in self.faults]


def fit_verdict(fit: FitResult) -> Verdict:
    """Judge a fit: good only if it is passive, meets its tolerance and is off in nothing."""
    passive = fit.passivity is not None and fit.passivity.passive
    state = "Passive" if passive else "Active" if fit.passivity else "Not checked for passivity"
    joint = "and" if passive == fit.tolerance_met else "but"
    accuracy = "within the tolerance" if fit.tolerance_met else "outside the tolerance"
    figures = [
        ("poles", str(fit.model.order)),
        ("elements", str(fit.elements)),
        ("RMS error", f"{fit.rms:.2e}"),
        (f"worst entry, {entry_name(*fit.worst_entry)}", f"{fit.worst_rms:.2e}"),
    ]
    if fit.impedance_error is not None:
        figures.append(("impedance error", percent(fit.impedance_error)))
    if fit.passivity is not None:
        figures.append(("largest singular value", f"{fit.passivity.sigma_max:.6f}"))
    faulty = {"Why": True, "Tolerance": not fit.tolerance_met, "Passivity": not passive}
    lines = [
        Line(label, text, "warning" if faulty.get(label) or text.startswith("OFF") else "plain")
        for label, text in fit_rows(fit)
        if label != "Error"
    ]
    off = fit.tolerance_met and any(reading.off for reading in fit.readings[1:])
    tone: Tone = "good" if passive and fit.tolerance_met and not off else "warning"
    headline = f"{state}, {joint} {accuracy}" + "; a finer measure is off" * off
    return Verdict("fit", tone, headline, figures, lines)


def verification_verdict(verification: Verification) -> Verdict:
    """Judge a simulated netlist by its checks."""
    checks = verification.checks
    failed = sum(not check.passed for check in checks)
    lines = [
        Line("Pass", check_words(check), "good")
        if check.passed
        else Line("Fail", check_words(check), "bad")
        for check in checks
    ]
    lines += [Line(label, text) for label, text in part_rows(verification.part)]
    lines += [Line("Note", note) for note in verification.notes]
    if failed:
        headline = f"The netlist fails {failed} of {counted(len(checks), 'check')} in ngspice"
        return Verdict("verification", "bad", headline, [], lines)
    return Verdict("verification", "good", "The netlist passes every check in ngspice", [], lines)


def unverified_verdict(cause: str) -> Verdict:
    """Say that a verification was asked for and could not be finished."""
    return Verdict("verification", "bad", "The netlist is not verified", [], [Line("Why", cause)])


def diagnosis_verdict(diagnosis: Diagnosis) -> Verdict:
    """Judge data by its findings."""
    tones: dict[str, Tone] = {"SERIOUS": "bad", "Note": "warning"}
    lines = [
        Line(label, text, tones.get(text.partition(":")[0], "plain"))
        for label, text in diagnosis_rows(diagnosis)
    ]
    tone: Tone = "bad" if diagnosis.serious else "good"
    return Verdict("diagnosis", tone, f"The data is {verdict(diagnosis)}", [], lines)
