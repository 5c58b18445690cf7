"""S as a sum of terms of rank one."""

from dataclasses import dataclass

from ora2spice._arrays import Complex, Real
from ora2spice._fractions import upper_of


@dataclass(frozen=True)
class Terms:
    """The sum over poles of left x right / (s - pole), which lacks only a constant.

    Attributes:
        poles: (states,), paired.
        left, right: (states, ports), real or conjugate like the poles.
        signs: (states,) for a reciprocal network, whose right is sign x left; else None.
    """

    poles: Complex
    left: Complex
    right: Complex
    signs: Real | None

    @property
    def residues(self) -> Complex:
        """(states, ports, ports)."""
        return self.left[:, :, None] * self.right[:, None, :]

    def moved(self, poles: Complex, left: Complex, right: Complex) -> "Terms":
        """Return terms near these new values that are real, reciprocal and zero as before."""
        if self.signs is not None:
            left = (left + self.signs[:, None] * right) / 2
            right = self.signs[:, None] * left
        left, right = left * (self.left != 0), right * (self.right != 0)
        poles, left, right = (like_poles(self.poles, x) for x in (poles, left, right))
        return Terms(poles, left, right, self.signs)


def summed(fractions: Complex, left: Complex, right: Complex) -> Complex:
    """Return (frequencies, ports, ports) from (frequencies, states) and the two factors."""
    residues = (left[:, :, None] * right[:, None, :]).reshape(len(left), -1)
    return (fractions @ residues).reshape(-1, left.shape[1], right.shape[1])


def like_poles(poles: Complex, values: Complex) -> Complex:
    """Return values, one for each pole, made exactly real or conjugate as the poles are."""
    values, upper, real = values.astype(complex), upper_of(poles), poles.imag == 0
    values[real], values[upper + 1] = values[real].real, values[upper].conj()
    return values
