"""A model as text: a subcircuit through the jinja2 templates, or Touchstone data."""

from ora2spice.netlist._bias import operating_point
from ora2spice.netlist._checksum import BLANK_CHECKSUM, is_edited, with_checksum
from ora2spice.netlist._companions import companion_reference, relocated_device, unshared
from ora2spice.netlist._context import template_context
from ora2spice.netlist._header import bias_rows, noise_rows
from ora2spice.netlist._names import check_name, default_name
from ora2spice.netlist._part import part_template
from ora2spice.netlist._rendering import built_in
from ora2spice.netlist._sweep import sweep
from ora2spice.netlist._symbol import kicad_library, reference_to, relocated_xschem
from ora2spice.netlist._text import plain_text
from ora2spice.netlist._touchstone import check_touchstone_name, write_network, write_touchstone
from ora2spice.netlist._write import check_options, leaves_a_mark, netlist_text, write_netlist
