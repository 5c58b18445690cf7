"""A model as resistors, capacitors, controlled sources and delay lines, in no syntax."""

from ora2spice.realization._circuit import COMMON_PIN, GROUND, Circuit, Port
from ora2spice.realization._factors import factors_of
from ora2spice.realization._realize import pins_only, realize

__all__ = ["COMMON_PIN", "GROUND", "Circuit", "Port", "factors_of", "pins_only", "realize"]
