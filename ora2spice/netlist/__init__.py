"""A model as the text of a subcircuit, through the jinja2 templates."""

from ora2spice.netlist._names import check_name, default_name
from ora2spice.netlist._write import check_options, leaves_a_mark, write_netlist

__all__ = ["check_name", "check_options", "default_name", "leaves_a_mark", "write_netlist"]
