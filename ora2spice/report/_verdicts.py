"""The top of the page: one verdict for each result, with the figures and facts behind it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from ora2spice._words import Code, code_of, counted, entry_name
from ora2spice.fitting import FitResult
from ora2spice.measures import part_rows
from ora2spice.quality import Diagnosis, conclusion, diagnosis_rows
from ora2spice.report._summary import Row, check_words, fit_rows
from ora2spice.simulation import Verification
from ora2spice.specification import Advice, Verdict, trust_words

# From worst to best, which is the order on the page.
Tone = Literal["bad", "warning", "good", "plain"]
_TONES: dict[Code | None, Tone] = dict.fromkeys(("off", "fault", "lesser"), "warning")
_TONES["serious"] = "bad"


@dataclass(frozen=True)
class Line:
    """A labelled sentence; the tone colours the label."""

    label: str
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Card:
    """A headline, (label, value) of its main figures, and the facts behind it."""

    key: str
    tone: Tone
    headline: str
    figures: list[tuple[str, str]]
    lines: list[Line]
    summary: list[Line] = field(default_factory=list)

    @property
    def top(self) -> list[Line]:
        """The lines that go to the top of the page with the headline."""
        return self.summary + [line for line in self.lines if line.tone in ("bad", "warning")]

    @property
    def details(self) -> list[Line]:
        return [line for line in self.lines if line not in self.top]


def fit_verdict(fit: FitResult, advice: Sequence[Advice]) -> Card:
    """Give the verdict of the summary, with what `-v` adds among the details."""
    figures = [("poles", str(fit.model.order)), ("elements", str(fit.elements))]
    figures.append((f"RMS error in {entry_name(*fit.worst_entry)}", f"{fit.worst_rms:.2e}"))
    if fit.passivity is not None:
        figures.append(("largest singular value", f"{fit.passivity.sigma_max:.6f}"))
    brief, full = (fit_rows(fit, advice, verbose=verbose) for verbose in (False, True))
    return model_verdict(fit.verdict, figures, brief, full)


def model_verdict(
    trust: Verdict, figures: list[tuple[str, str]], brief: list[Row], full: list[Row]
) -> Card:
    """Put a summary's `brief` rows under the headline, and the rest of its `full` ones below."""
    tone: Tone = (
        "good" if trust.whole and not trust.caveats else "warning" if trust.bands else "bad"
    )
    details = [Line(*row) for row in full if row not in brief]
    return Card("fit", tone, f"The model {trust_words(trust)}", figures, details, _toned(brief))


def ngspice_verdicts(verification: Verification | None, unverified: str | None) -> list[Card]:
    """Return the verdict of a verification, or the cause if one could not be finished."""
    cards = [_verification_verdict(verification)] if verification else []
    if unverified:
        lines = [Line("Why", unverified)]
        cards.append(Card("verification", "bad", "The netlist is not verified", [], lines))
    return cards


def _verification_verdict(verification: Verification) -> Card:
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
        return Card("verification", "bad", headline, [], lines)
    return Card("verification", "good", "The netlist passes every check in ngspice", [], lines)


def diagnosis_verdict(diagnosis: Diagnosis) -> Card:
    """Judge data by its findings."""
    lines = _toned(diagnosis_rows(diagnosis))
    tone: Tone = "bad" if diagnosis.serious else "good"
    return Card("diagnosis", tone, f"The data is {conclusion(diagnosis)}", [], lines)


def _toned(rows: list[Row]) -> list[Line]:
    return [Line(label, text, _TONES.get(code_of(text), "plain")) for label, text in rows]
