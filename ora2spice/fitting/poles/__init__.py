"""Sets of poles with their unconstrained fits: started, grown, pruned and kept credible."""

from ora2spice.fitting.poles._delay import implied_poles
from ora2spice.fitting.poles._pole_set import PoleSet
from ora2spice.fitting.poles._residual import has_late_arrivals, is_white
from ora2spice.fitting.poles._sets import (
    FIRST_DELAYED_ORDER,
    fresh,
    grown,
    is_expensive,
    pruned,
    refitted,
    retargeted,
    rounded_poles,
)
from ora2spice.fitting.poles._widths import credible_widths
