"""A model as a compiled device for ngspice, which runs it by recursive convolution."""

from ora2spice.device._compiler import compile_library, find_compilers
from ora2spice.device._source import Device, design_device, device_words
from ora2spice.device._timing import integration_rule
