"""Other options that may give a better model. Each is tried before it is advised."""

from ora2spice.advice._remedies import Remedy, narrower_bands, network_remedies, part_remedies
from ora2spice.advice._trials import first_to_fit, tried
