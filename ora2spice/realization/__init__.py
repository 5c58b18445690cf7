"""A model as resistors, capacitors, controlled sources and delay lines, in no syntax."""

from ora2spice.realization._circuit import COMMON_PIN, GROUND, Circuit, Port
from ora2spice.realization._realize import realize

__all__ = ["COMMON_PIN", "GROUND", "Circuit", "Port", "realize"]
