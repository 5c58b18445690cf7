"""A model as resistors, capacitors, controlled sources and delay lines, in no syntax."""

from ora2spice.realization._circuit import COMMON_PIN, GROUND, Circuit, Port
from ora2spice.realization._factors import factors_of
from ora2spice.realization._realize import OperatingPoint, pins_only, realize
from ora2spice.realization._size import Size, full_rank_size, rank_one_size
