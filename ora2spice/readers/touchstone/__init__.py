"""Touchstone, a module for each step: header, scan, records, parameters, comments."""

from ora2spice.readers.touchstone._comments import clean_name
from ora2spice.readers.touchstone._header import Header, Line, read_options
from ora2spice.readers.touchstone._reader import read_touchstone
