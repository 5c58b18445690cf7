"""Tables of impedance, as analysers and vendors write them."""

from ora2spice.readers.impedance._table import read_columns, read_impedance_table
