"""Data, model and error against frequency: what all the charts at the top of a page are made of."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice.fitting import FitResult
from ora2spice.measures import Pairs, Part, read_part, starts_as_series_part
from ora2spice.networks import Subject, port_names
from ora2spice.quality import Diagnosis, Kind, baseline_of
from ora2spice.report._chart import Axis, extremes, thinned, trace, wants_log_axis
from ora2spice.simulation import Verification
from ora2spice.specification import specify

# A chart offers this many views at most, which share this many points for each of their curves.
MOST_VIEWS, _POINTS = 64, 16_000
# A browser draws the first number of points without a pause; fewer than the second show no shape.
MOST_POINTS, _FEWEST_POINTS = 2000, 200

Result = FitResult | Verification | Diagnosis
Traces = list[dict[str, Any]]
# From the data's curve and the model's to their difference.
Error = Callable[[Real, Real], Real]


@dataclass(frozen=True, eq=False)
class Curves:
    """The samples above 0 Hz, and what is known of the network.

    Attributes:
        hertz, references: (frequencies,) and (ports,) in ohm.
        sides: S, (frequencies, ports, ports), of the data, and then of the model if there is one.
        label: What that model is called.
        ports: What each port is called.
        loads: (frequencies, ports) in ohm, if the user gave any.
        supplies: The ports of power nets, counted from 1.
        power: Whether the job has already taken it for a power network.
        terminated: Whether the network has fewer ports than its file.
        response: The model's at every sample of the data, 0 Hz included.
    """

    hertz: Real
    references: Real
    sides: list[Complex]
    label: str
    ports: list[str]
    pairs: Pairs
    part: Part | None
    loads: Complex | None
    kind: Kind = "part"
    supplies: tuple[int, ...] = ()
    power: bool = False
    terminated: bool = False
    response: Complex | None = None

    def axis(self, *, log: bool | None = None) -> Axis:
        """Return the frequency axis; by default it is logarithmic if the sweep is."""
        return Axis("Frequency", "Hz", log=wants_log_axis(self.hertz) if log is None else log)

    def error_axis(self, title: str, unit: str = "") -> Axis | None:
        return Axis(title, unit, trimmed=True) if len(self.sides) > 1 else None

    def compared(
        self,
        curves: list[Real],
        error: Error,
        *,
        name: str = "",
        minor: bool = False,
        views: int = 1,
    ) -> Traces:
        """Return traces of a curve for each of `sides`, and of their error, for one of `views`."""
        most = int(np.clip(_POINTS // views, _FEWEST_POINTS, MOST_POINTS))
        # A log axis spreads the first samples of a linear sweep over most of its width.
        kept = np.union1d(
            np.arange(min(len(self.hertz), most // 4)), extremes(np.nan_to_num(curves[0]), most)
        )
        if len(curves) > 1:
            with np.errstate(all="ignore"):
                curves = [*curves, error(*curves)]
            kept = np.union1d(kept, thinned(np.nan_to_num(np.abs(curves[2])), most // 4))
        parts = zip(("Data", self.label, "Error"), ("data", "model", "error"), curves, strict=False)
        return [
            trace(
                f"{side}, {name}" if name else side,
                f"minor {role}" if minor else role,  # type: ignore[arg-type]
                self.hertz[kept],
                np.where(np.isfinite(curve), curve, np.nan)[kept],
            )
            for side, role, curve in parts
        ]


def sweep_of(result: Result, *, power: bool = False) -> Curves:
    """Return the sweep of a result, with the response of its model. `power` is as in `Curves`."""
    response, label = None, ""
    if isinstance(result, FitResult):
        response, label = result.model.response(result.network.f), "Model"
    elif isinstance(result, Verification):
        response, label = result.simulated, "Netlist"
    if isinstance(result, Diagnosis):
        usage = specify(Subject(result.network, result.source, pairs=result.pairs)).usage
        kind, supplies = usage.kind, tuple((np.flatnonzero(usage.supplies) + 1).tolist())
    else:
        kind, supplies = result.verdict.kind, result.verdict.supplies
    power |= isinstance(result, Verification) and result.kind == "power"
    power |= isinstance(result, FitResult) and result.weight == "impedance" and not result.pairs
    network, part = result.network, result.part
    above, references = network.f > 0, network.z0[0].real
    if part is None and not power and starts_as_series_part(network.f, network.s, references):
        part = read_part(baseline_of(network), response, mounting="series")
    names = enumerate(port_names(network), 1)
    return Curves(
        hertz=network.f[above],
        references=references,
        sides=[s[above] for s in (network.s, response) if s is not None],
        label=label,
        ports=[f"Port {k}: {name}" if name else f"Port {k}" for k, name in names],
        pairs=result.pairs,
        part=part,
        loads=None if result.loads is None else result.loads[above],
        kind=kind,
        supplies=supplies,
        power=power,
        terminated=bool(result.origin and result.origin.ports > network.nports),
        response=response,
    )


def difference(data: Real, model: Real) -> Real:
    return model - data


def percentage(data: Real, model: Real) -> Real:
    return 100 * (model / data - 1)
