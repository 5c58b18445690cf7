"""What an engineer reads off S, on plain arrays: the one source for every command's figures."""

from ora2spice.measures._impedance import LOADS, load_reflections, loaded_waves, port_impedances

__all__ = ["LOADS", "load_reflections", "loaded_waves", "port_impedances"]
