"""What an assessment of passivity or of stability returns."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Violation:
    """A band in which a model has gain.

    Attributes:
        low, high: Its edges in Hz; `high` may be infinite.
        peak_hertz: Where the gain is largest.
        sigma_max: The largest singular value of S there.
    """

    low: float
    high: float
    peak_hertz: float
    sigma_max: float


@dataclass(frozen=True, kw_only=True)
class Passivity:
    """Whether a model can give out more power than it takes, from DC to infinity.

    Attributes:
        passive: No singular value of S exceeds 1 + 1e-9 at any frequency.
        sigma_max: The largest singular value found.
        peak_hertz: Where it was found; may be infinite.
        violations: The bands with gain, in rising order.
        method: How this was established, in a few words.
    """

    passive: bool
    sigma_max: float
    peak_hertz: float
    violations: tuple[Violation, ...]
    method: str


@dataclass(frozen=True, kw_only=True)
class Stability:
    """Where passive sources and loads can make an amplifier oscillate. Its model is held to this.

    Attributes:
        conditional: The bands of the data's samples at which some can, in Hz and rising.
        loop_gain, peak_hertz: The data's largest structured singular value, and its frequency. Up
            to 1, none can.
        stable_from: From this frequency in Hz up, none can make the model oscillate; perhaps 0.
        method: How the model was shown to be under its bound, in a few words.
    """

    conditional: tuple[tuple[float, float], ...]
    loop_gain: float
    peak_hertz: float
    stable_from: float
    method: str
