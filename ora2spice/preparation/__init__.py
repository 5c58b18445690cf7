"""From a file to what its user has: a network with its ports closed and loaded, or one part."""

from ora2spice.preparation._attachments import Attachments, read_attachments
from ora2spice.preparation._interpolation import (
    DEGREE,
    FEWEST_SAMPLES,
    Carrier,
    apart_in_ohms,
    apart_in_s,
    best_carrier,
    doubt,
    path_delay,
    refined,
    skin_effect_left,
    with_dc,
)
from ora2spice.preparation._measurement import Measurement, PartMounting
from ora2spice.preparation._mounting import measure, not_a_part
from ora2spice.preparation._planes import Extensions, read_extensions
from ora2spice.preparation._prepare import PairChoice, Setup, prepare
