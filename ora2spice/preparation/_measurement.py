"""A part's impedances, and how well each sample of them is known."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Literal

import numpy as np
import skrf

from ora2spice._arrays import Complex, Mask, Real
from ora2spice.measures import (
    CHOKE_MEASURES,
    SUBSTRATE_MEASURES,
    TRANSFORMER_MEASURES,
    Baseline,
    Figure,
    Part,
    Windings,
    before_resonance,
    ground_paths,
    is_choke,
    part_impedance,
    substrate_impedances,
    substrate_sheet,
    terminal_sheet,
    winding_impedances,
    winding_measures,
    winding_sheet,
)
from ora2spice.networks import Origin, resampled
from ora2spice.quality import ImpedanceErrors, baseline_of, impedance_errors, odd_samples
from ora2spice.specification import Impedances, Verdict, judge_part, part_impedances

PartMounting = Literal["series", "shunt", "reflect", "windings"]
Form = Literal["terminals", "substrate", "choke", "transformer"]

# A sample whose noise is over this share of its impedance is left out of the stated error.
_UNRESOLVED = 0.1
# The data's errors all but stay within this many times their RMS.
_REACH = 2.0
# A resistance of over this many references is an open.
_OPEN = 1e12


@dataclass(frozen=True, eq=False)
class Measurement:
    """A part as it was measured.

    Attributes:
        origin: What the file holds.
        network: S at its own pins: of one port for two terminals, whatever their mounting, and of
            two on a substrate. It may have a sample at 0 Hz, which the arrays below leave out.
        windings: The ports of each; empty for two terminals.
        fixture: The data as measured, if not at those pins, and the way from its S to `ohms`.
        caveats: What stands against trusting any circuit of it, in a clause each.
        left_out: Like `s`, as in a `Subject`.
    """

    name: str
    origin: Origin
    network: skrf.Network
    mounting: PartMounting
    windings: Windings = ()
    notes: tuple[str, ...] = ()
    fixture: tuple[skrf.Network, Callable[[Complex], Complex]] | None = None
    caveats: tuple[str, ...] = ()
    left_out: Complex | None = None

    @cached_property
    def hertz(self) -> Real:
        return self.network.f[self.network.f > 0]

    @cached_property
    def s(self) -> Complex:
        return self.network.s[self.network.f > 0]

    @property
    def references(self) -> Real:
        return self.network.z0[0].real

    @cached_property
    def form(self) -> Form:
        """How its circuit is wired."""
        if self.windings:
            return "choke" if is_choke(self.s, self.references, self.windings) else "transformer"
        return "terminals" if len(self.references) == 1 else "substrate"

    @property
    def names(self) -> tuple[str, ...]:
        """Those of the impedances that it is judged by."""
        wound = {"choke": CHOKE_MEASURES, "transformer": TRANSFORMER_MEASURES}
        return {"terminals": ("Z",), "substrate": SUBSTRATE_MEASURES, **wound}[self.form]

    def matrix(self, s: Complex) -> Complex:
        """Return the impedances between the terminals or of the windings, from S at these pins."""
        if self.windings:
            return winding_impedances(s, self.references, self.windings)
        way: Literal["series", "one-port"] = "series" if self.form == "substrate" else "one-port"
        return part_impedance(s, self.references, way)[:, None, None]

    @cached_property
    def judged(self) -> Callable[[Complex], Complex]:
        """From S at these pins to the impedances that `names` lists, (judged, frequencies)."""
        if self.windings:
            return winding_measures(self.s, self.references, self.windings)[1]
        if self.form == "substrate":
            return partial(substrate_impedances, references=self.references)
        return lambda s: self.matrix(s)[:, 0].T

    @cached_property
    def ohms(self) -> Complex:
        """The data's own, (judged, frequencies)."""
        return self.judged(self.s)

    @cached_property
    def uncertainty(self) -> Real:
        """Like `ohms`: the RMS of its noise and of any error of calibration, as a share of it."""
        return np.hypot(*self._errors)

    @property
    def noise(self) -> Real:
        """The first of those alone."""
        return self._errors.noise

    @cached_property
    def in_use(self) -> Mask:
        """Like `ohms`: all but where a part on a substrate has become a line, past its resonance.

        That is from halfway between its first two resonances.
        """
        used = np.ones(self.ohms.shape, bool)
        for own, ohms in zip(used, self.ohms, strict=True) if self.form == "substrate" else ():
            first = before_resonance(ohms)
            if (second := first + before_resonance(ohms[first:])) < len(ohms):
                own &= self.hertz**2 < self.hertz[first] * self.hertz[second]
        return used

    @property
    def resolved(self) -> Mask:
        return (self.noise < _UNRESOLVED) & self.in_use

    def both_pins(self) -> tuple[Complex, Real]:
        """Return the impedance from both pins to a substrate, and the share that is unsure."""

        def read(s: Complex) -> Complex:
            siemens = ground_paths(s, self.references).sum(axis=0)
            return 1 / np.where(siemens == 0, 1 / (_OPEN * self.references[0]), siemens)[None]

        return read(self.s)[0], np.hypot(*impedance_errors(self._as_measured, read))[0]

    @property
    def odd_hertz(self) -> Real:
        """The frequencies at which the data as measured stands apart."""
        data = self._as_measured
        return data.hertz[[k for odd in odd_samples(data.hertz, data.s) for k in odd.samples]]

    @cached_property
    def impedances(self) -> Impedances:
        """What a verdict is on."""
        found = part_impedances(self._as_measured, self.names, self._read, self._errors)
        return replace(found, read=self.judged)

    def verdict(self, s: Complex, gaps: Mask | bool = False) -> Verdict:
        """Judge a circuit's S, which the samples leave open in these `gaps` between them."""
        found = judge_part(
            self.hertz, self.impedances, s, gaps, self.origin, self.left_out,
            wound=bool(self.windings),
        )  # fmt: skip
        return replace(found, caveats=self.caveats + found.caveats)

    def figures(self, s: Complex, at_dc: Real) -> Part:
        """Return the data sheet's beside those of a circuit's S, at the samples and at DC."""
        data, model = self.matrix(self.s), self.matrix(s)
        if self.form == "terminals":
            part = terminal_sheet(self.hertz, data[:, 0, 0], model[:, 0, 0])
            way = "one-port" if self.mounting == "reflect" else self.mounting
        elif self.form == "substrate":
            part, way = substrate_sheet(self.hertz, self.ohms, self.judged(s), self.names), "series"
        else:
            part = winding_sheet(self.hertz, data, model, self.form)
            way = "series" if len(self.references) == 4 else "shunt"
        with np.errstate(all="ignore"):
            ohms = np.abs(np.diag(self.matrix(at_dc[None])[0]))
        ohms = np.where(ohms < _OPEN * self.references[0], ohms, np.inf).tolist()
        labels = ["DCR 1", "DCR 2"] if self.windings else ["DCR"]
        direct = (Figure(x, "ohm", None, None, y) for x, y in zip(labels, ohms, strict=True))
        return replace(part, mounting=way, figures=(*part.figures, *direct))  # type: ignore[arg-type]

    @cached_property
    def _as_measured(self) -> Baseline:
        network = (
            resampled(self.network, self.hertz, self.s) if self.fixture is None else self.fixture[0]
        )
        return baseline_of(network)

    @property
    def _read(self) -> Callable[[Complex], Complex]:
        return self.judged if self.fixture is None else self.fixture[1]

    @cached_property
    def _errors(self) -> ImpedanceErrors:
        return impedance_errors(self._as_measured, self._read)

    def rms(self, shares: Real) -> Real:
        """Return (judged,): the RMS over the samples that the data resolves."""
        squares = np.where(self.resolved, np.abs(shares) ** 2, 0).sum(axis=1)
        return np.sqrt(squares / np.maximum(self.resolved.sum(axis=1), 1))

    def relative_errors(self, s: Complex) -> Real:
        """Like `ohms`: how far a model's S is from each, as a share of it."""
        return np.abs(self.judged(s) / self.ohms - 1)

    def errors(self, s: Complex) -> tuple[Real, Real]:
        """Return a model's RMS relative errors, (judged,), and their part beyond the data's."""
        shares = self.relative_errors(s)
        return self.rms(shares), self.rms(np.maximum(shares - _REACH * self.uncertainty, 0))
