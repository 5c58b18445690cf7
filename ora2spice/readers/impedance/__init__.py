"""Tables of impedance, as analysers, simulators and vendors write them.

`_layout` finds the headings, `_headings` reads each, and `_table` makes an impedance of `_columns`.
"""

from ora2spice.readers.impedance._columns import read_columns
from ora2spice.readers.impedance._table import read_impedance_table
