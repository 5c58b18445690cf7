"""A scattering matrix as a sum of partial fractions with common poles."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ora2spice._arrays import Complex, Indices, Real, blocks, real_frequencies, real_product
from ora2spice._files import StrPath, digest_of
from ora2spice._fractions import fraction_basis, fraction_states, to_coefficients
from ora2spice.errors import ModelError, OptionError
from ora2spice.model._fields import freeze, is_paired, same_fields
from ora2spice.model._noise import NoiseSources
from ora2spice.model._storage import read_document, write_document

if TYPE_CHECKING:
    import skrf

PassivityState = Literal["passive", "active", "unchecked"]


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """Where a model came from and how good it was found to be; netlist headers quote it.

    Attributes:
        source: The data file's name, without its folder.
        band: Lowest and highest frequency fitted, in Hz.
        rms: RMS error in S over all entries and frequencies.
        worst_rms: The same for the worst entry.
        impedance_error: RMS relative error of the loaded port impedances, for power networks.
        passivity: "passive" (certified), "active" (left with gain on purpose) or "unchecked".
        passivity_method: How it was certified, in a few words.
        notes: Sentences that a user of the model should read, such as how DC was set.
        digest: Of the data, as "sha256:" and the first 16 digits of the file's hash.
        seal: Ties this record to the numbers that it was made for; empty if nothing does.
        edited: Whether those numbers were changed since, which voided the figures.
        verdict: Where it can be trusted, and then a sentence on each leading measure.
        conditions: The data's own comments on bias, temperature and part number.
        stability: For an amplifier, a sentence on where it was certified not to oscillate.
    """

    source: str = ""
    band: tuple[float, float] | None = None
    rms: float | None = None
    worst_rms: float | None = None
    impedance_error: float | None = None
    passivity: PassivityState = "unchecked"
    passivity_method: str = ""
    notes: tuple[str, ...] = ()
    digest: str = ""
    seal: str = ""
    edited: bool = False
    verdict: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()
    stability: str = ""

    def __post_init__(self) -> None:
        if self.passivity not in get_args(PassivityState):
            raise ModelError(f"unknown passivity state {self.passivity!r}")


def voided(record: Provenance) -> Provenance:
    """Return what still holds of a record once the model's numbers have changed."""
    kept = {name: getattr(record, name) for name in ("source", "band", "digest", "conditions")}
    return Provenance(**kept, edited=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class DelayedPart:
    """exp(-s delay) (constant + sum of residues / (s - pole)), on the poles of its model.

    Attributes:
        delay: In seconds.
        residues: (order, ports, ports) in rad/s; zero for entries without this arrival.
        constant: (ports, ports), real.
    """

    delay: float
    residues: Complex
    constant: Real

    def __post_init__(self) -> None:
        object.__setattr__(self, "delay", float(self.delay))
        freeze(self, residues=complex, constant=float)

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other)


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """S(s) = constant + sum of residues / (s - pole), plus any delayed parts.

    Attributes:
        poles: (order,) in rad/s, all stable. A pole with a positive imaginary part is directly
            followed by its conjugate.
        residues: (order, ports, ports) in rad/s, conjugate where the poles are.
        constant: (ports, ports), real.
        references: (ports,) real reference impedances in ohm.
        port_names: One name a port, empty where there is none.
        delayed: Parts that arrive late; none in a plain model.
        provenance: Source, band, error and passivity state.
        noise: That of the data's noise parameters; None if it had none.
    """

    poles: Complex
    residues: Complex
    constant: Real
    references: Real
    port_names: tuple[str, ...] = ()
    delayed: tuple[DelayedPart, ...] = ()
    provenance: Provenance = field(default_factory=Provenance)
    noise: NoiseSources | None = None

    def __post_init__(self) -> None:
        freeze(self, poles=complex, residues=complex, constant=float, references=float)
        if self.references.ndim != 1 or not self.ports or (self.references <= 0).any():
            raise ModelError("references must be one positive resistance for each port")
        object.__setattr__(self, "port_names", tuple(self.port_names) or ("",) * self.ports)
        object.__setattr__(self, "delayed", tuple(self.delayed))
        if len(self.port_names) != self.ports:
            raise ModelError(f"{len(self.port_names)} port names for {self.ports} ports")
        if self.poles.ndim != 1 or not is_paired(self.poles, self.poles):
            raise ModelError("each pole above the real axis must be followed by its conjugate")
        if (self.poles.real >= 0).any():
            raise ModelError("poles must lie in the left half plane")
        if not all(0 < part.delay < np.inf for part in self.delayed):
            raise ModelError("delays must be positive and finite")
        if self.noise is not None and self.ports != 2:
            raise ModelError("only a two-port has noise sources")
        square = (self.ports, self.ports)
        for _, residues, constant in parts_of(self):
            if residues.shape != (self.order, *square) or constant.shape != square:
                raise ModelError(f"shapes do not fit {self.order} poles and {self.ports} ports")
            if not is_paired(self.poles, residues):
                raise ModelError("residues must be real or conjugate, like their poles")
        if self.provenance.seal and self.provenance.seal != _seal(self, self.provenance):
            object.__setattr__(self, "provenance", voided(self.provenance))

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__post_init__()  # copying and pickling make arrays writable again

    def __repr__(self) -> str:
        delays = f", {len(self.delayed)} delays" if self.delayed else ""
        return f"<Model: {self.ports} ports, order {self.order}{delays}>"

    @property
    def order(self) -> int:
        """The number of poles, a complex pair counting as two."""
        return len(self.poles)

    @property
    def ports(self) -> int:
        """The number of ports."""
        return len(self.references)

    def response(self, hertz: ArrayLike) -> Complex:
        """Return S, (frequencies, ports, ports), at frequencies in Hz."""
        omega = 2 * np.pi * real_frequencies(hertz).ravel()
        result = np.zeros((len(omega), self.ports**2), complex)
        for block in blocks(len(omega), max(self.order + 1, self.ports**2)):
            finite = np.where(np.isinf(omega[block]), 0, omega[block])[:, None]
            for delay, entries, values in part_values(self, omega[block]):
                if delay:
                    result[block, entries] += values * np.exp(-1j * delay * finite)
                else:
                    result[block] = values
        return result.reshape(-1, self.ports, self.ports)

    def state_space(self) -> tuple[Real, Real, Real, Real]:
        """Return real A, B, C, D with S(s) = C (sI - A)^-1 B + D, on order x ports states.

        Raises:
            ModelError: The model has delays.
        """
        if self.delayed:
            raise ModelError(
                "a model with delays has no finite state space. Fit without delays to get one."
            )
        a, b = fraction_states(self.poles)
        by_column = to_coefficients(self.poles, self.residues).transpose(1, 2, 0)
        eye = np.eye(self.ports)
        c = by_column.reshape(self.ports, self.ports * self.order)
        return np.kron(eye, a), np.kron(eye, b[:, None]), c, self.constant.copy()

    def to_network(self, hertz: ArrayLike | None = None) -> "skrf.Network":
        """Sample the model at frequencies in Hz; by default at 1001 across the fitted band."""
        import skrf

        if hertz is None:
            if self.provenance.band is None:
                raise ModelError("this model records no band. Give the frequencies to sample.")
            hertz = np.linspace(*self.provenance.band, 1001)
        grid = np.asarray(hertz, float).ravel()
        network = skrf.Network(
            frequency=skrf.Frequency.from_f(grid, unit="Hz"),
            s=self.response(grid),
            z0=np.tile(self.references, (len(grid), 1)),
        )
        if any(self.port_names):
            network.port_names = list(self.port_names)
        return network

    def save(self, path: StrPath) -> None:
        """Write the model as versioned JSON, which `load` reads back exactly."""
        write_document(path, self)

    @classmethod
    def load(cls, path: StrPath) -> "Model":
        """Read a file that `save` wrote.

        Raises:
            ModelError: The file is missing, damaged, or from a newer release.
        """
        try:
            found = read_document(path)
            found["delayed"] = tuple(DelayedPart(**part) for part in found["delayed"])
            found["provenance"] = Provenance(**found["provenance"])
            found["noise"] = found["noise"] and NoiseSources(**found["noise"])
            return cls(**found)
        except ModelError as error:
            raise ModelError(
                f"{path}: {error}. Save the model again with `ora2spice fit --save-model`."
            ) from error

    @cached_property
    def _terms(self) -> tuple[list[tuple[float, Indices, slice]], Real]:
        """Each part's delay, entries and columns in one table of the fractions' coefficients.

        The undelayed part has every entry, and a delayed one only those that it serves.
        """
        terms, tables, start = [], [], 0
        for delay, residues, constant in parts_of(self):
            rows = np.concatenate([to_coefficients(self.poles, residues), constant[None]])
            rows = rows.reshape(self.order + 1, -1)
            entries = np.flatnonzero(rows.any(axis=0) | (delay == 0))
            terms.append((delay, entries, slice(start, start := start + len(entries))))
            tables.append(rows[:, entries])
        return terms, np.concatenate(tables, axis=1)


def parts_of(model: Model) -> list[tuple[float, Complex, Real]]:
    """Return delay, residues and constant of every part, the undelayed one first."""
    late = [(part.delay, part.residues, part.constant) for part in model.delayed]
    return [(0.0, model.residues, model.constant), *late]


def part_values(model: Model, omega: Real) -> Iterator[tuple[float, Indices, Complex]]:
    """Yield each part's delay, its flat entries, and their values without the delay."""
    terms, coefficients = model._terms
    values = real_product(fraction_basis(model.poles, omega), coefficients)
    for delay, entries, columns in terms:
        yield delay, entries, values[:, columns]


def sealed(model: Model, record: Provenance) -> Model:
    """Return the model with a record of it, which any later change to its numbers voids."""
    return replace(model, provenance=replace(record, seal=_seal(model, record)))


def _seal(model: Model, record: Provenance) -> str:
    arrays = [model.references, model.poles, *(x for part in parts_of(model) for x in part)]
    # Adding zero turns -0.0, which some JSON tools do not keep, into 0.0.
    numbers = ((np.asarray(x, "<c16") + 0).tobytes() for x in arrays)
    return digest_of([record.passivity.encode(), *numbers]).partition(":")[2]


def require_model(given: object) -> None:
    """Refuse anything else where a `Model` belongs, such as the whole result of a fit."""
    if not isinstance(given, Model):
        hint = " Pass its .model." * hasattr(given, "model")
        raise OptionError(f"a Model is needed, not a {type(given).__name__}.{hint}")
