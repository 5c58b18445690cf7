"""What a model of one subject has to be: its kind, its data's uncertainty, and its measures."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ora2spice._arrays import Complex, Mask, Real
from ora2spice._threads import blas_threads
from ora2spice.measures import DEFAULT_TOLERANCE, Baseline
from ora2spice.networks import Subject
from ora2spice.quality import Usage, subject_baseline, usage_of, without_gain_allowance
from ora2spice.specification._impedances import (
    is_bare,
    loaded_measures,
    lumped_measures,
    open_rail,
    rail_measures,
)
from ora2spice.specification._limits import MOST_PORTS_OF_A_PART
from ora2spice.specification._measure import Measure, with_values
from ora2spice.specification._verdict import Verdict, judged, verdict_of
from ora2spice.specification._waveforms import Edge, WaveformFigure, load_step, signal_figures
from ora2spice.specification._waves import (
    amplifier_measures,
    any_entry,
    channel_measures,
    crosstalk_measures,
    dissipation,
    radio_measures,
)


@dataclass(frozen=True, eq=False)
class Specification:
    """All that a response is judged by. Each part is found when it is first needed.

    A response is S, (frequencies, ports, ports), at the frequencies of `data`. The measures follow
    from the data alone, so that no option can take one away.

    Attributes:
        for_impedance: Whether the user wants any network judged by its impedances too.
        edge: Of the waveforms that are judged.
    """

    subject: Subject
    data: Baseline
    for_impedance: bool
    edge: Edge

    @cached_property
    def usage(self) -> Usage:
        return usage_of(self.subject, self.data)

    @cached_property
    def measures(self) -> tuple[Measure, ...]:
        """Those that decide where a model can be trusted."""
        with np.errstate(all="ignore"):
            return tuple(measure for measure in self._measures() if measure.chosen.any())

    def excesses(self, response: Complex) -> Iterator[tuple[Measure, Real]]:
        """Yield each measure with its `Measure.excess`, which is 0 outside the user's band."""
        for measure, values in with_values(self.measures, response):
            yield measure, np.where(self._in_band[:, None], measure.excess(values), 0)

    def excess(self, response: Complex) -> Real:
        """Return (frequencies,): the largest of them. A model holds where it is at most 1."""
        return np.max([excess.max(axis=1) for _, excess in self.excesses(response)], axis=0)

    @blas_threads(0)
    def verdict(self, response: Complex) -> Verdict:
        """Return where a response can be trusted, and how right its waveforms are."""
        hertz, band, subject = self.data.hertz, self._in_band, self.subject
        apart = [open_rail(self._strict, self._supplies)] if self.is_bare_rail else []
        return replace(
            verdict_of(
                self.usage.kind,
                hertz,
                self.measures,
                response,
                band,
                subject.file,
                subject.left_out,
            ),
            apart=tuple(
                judged(x, values, hertz, band)[0] for x, values in with_values(apart, response)
            ),
            assumes_loads=bool(self._supplies.sum() > 1),
            supplies=tuple((np.flatnonzero(self.usage.supplies) + 1).tolist()),
            waveforms=self.waveforms(response),
        )

    def waveforms(self, response: Complex) -> tuple[WaveformFigure, ...]:
        """Return the errors of a step and a bit pattern, of a load step, of both or of neither."""
        kind, supplies, data = self.usage.kind, self.usage.supplies, self.data
        figures = []
        if kind == "channel" or (kind == "board" and not supplies.all()):
            figures += signal_figures(data, response, ~supplies, self.edge)
        if kind in ("rail", "board") or (data.loads is not None and not data.pairs):
            figures += load_step(data, response, self.usage, self.edge)
        return tuple(figures)

    def _measures(self) -> Iterator[Measure]:
        data, usage = self._strict, self.usage
        if data.loads is not None:
            yield from loaded_measures(data)
        elif self._supplies.any():
            yield from rail_measures(
                data, self._supplies, usage.regulators, is_open=not self.is_bare_rail
            )
        elif usage.is_lumped:
            yield from lumped_measures(data, usage.mounting)
        if usage.kind == "amplifier":
            yield from amplifier_measures(data)
            return
        if usage.kind == "board" and usage.supplies.all():  # any of its nets may be a signal
            yield from (replace(x, leading=False) for x in channel_measures(data, usage.supplies))
        elif usage.kind in ("channel", "board"):
            yield from channel_measures(data, ~usage.supplies)
        elif usage.kind == "crosstalk":
            yield from crosstalk_measures(data)
        elif usage.kind == "rf":
            yield from radio_measures(data)
            if len(data.references) <= MOST_PORTS_OF_A_PART:
                yield dissipation(self.data)  # data that shows gain does not tell its loss
        yield any_entry(data)

    @cached_property
    def _supplies(self) -> Mask:
        """(ports,): those that are judged by their impedance under loads that we assume."""
        usage = self.usage
        if usage.is_lumped or self.data.loads is not None:
            return np.zeros_like(usage.supplies)
        every = self.for_impedance or usage.milliohms or len(usage.supplies) == 1
        return usage.supplies | (every and not usage.supplies.any())

    @cached_property
    def is_bare_rail(self) -> bool:
        """Whether it has supplies with nothing on them, which nobody runs with all ports open."""
        on_rails = self._supplies.any() and self.usage.supplies.any()
        return bool(on_rails and not self.subject.assembled and is_bare(self.data, self._supplies))

    @cached_property
    def _strict(self) -> Baseline:
        return without_gain_allowance(self.data)

    @cached_property
    def _in_band(self) -> Mask:
        """(frequencies,): all but a sample at DC that was added to the user's."""
        return self.data.hertz >= self.subject.file.band[0]


def specify(
    subject: Subject,
    tolerance: float = DEFAULT_TOLERANCE,
    *,
    passive: bool = True,
    for_impedance: bool = False,
    edge: Edge | None = None,
) -> Specification:
    """Return the specification of a subject. Its gain is a fault if a model is to be `passive`."""
    data = subject_baseline(subject, tolerance, passive=passive)
    return Specification(subject, data, for_impedance, edge or Edge())
