"""About how many elements a netlist will have, before there is a model to realize."""

from dataclasses import dataclass

# A state needs a capacitor, a conductance, and for every pair two couplings and one input.
_ELEMENTS_PER_STATE = 3.5
# A line has only a few elements, but also a history to keep and to interpolate.
_ELEMENTS_PER_LINE = 20
# A netlist costs nothing to simulate up to this many elements, and this many an entry of S.
_FREE_ELEMENTS, _FREE_ELEMENTS_PER_ENTRY = 900, 135


@dataclass(frozen=True)
class Size:
    """Elements as a function of the order: `fixed` + `per_pole` x order."""

    ports: int
    fixed: float
    per_pole: float

    def elements(self, order: int) -> float:
        return self.fixed + self.per_pole * order

    def most_poles(self, elements: float) -> int:
        return int((elements - self.fixed) // self.per_pole)

    @property
    def free_order(self) -> int:
        """The highest order whose netlist costs nothing to simulate."""
        return self.most_poles(
            self.fixed + min(_FREE_ELEMENTS, _FREE_ELEMENTS_PER_ENTRY * self.ports**2)
        )


def full_rank_size(ports: int, terms: int, lines: int = 0) -> Size:
    """Return the size with a state at each port for every pole, which has so many `terms`."""
    fixed = ports * (ports + 6) + _ELEMENTS_PER_LINE * lines
    return Size(ports, fixed, _ELEMENTS_PER_STATE * ports + terms)


def rank_one_size(ports: int, *, symmetric: bool) -> Size:
    """Return the size with one state a pole. A reciprocal model needs one factor, not two."""
    if symmetric:
        return Size(ports, ports * (ports + 17) / 2, ports + 3)
    return Size(ports, full_rank_size(ports, 0).fixed, 2 * ports + 3)
