"""Passivity, and an amplifier's stability: assessing a model, and enforcing them during a fit."""

from ora2spice.passivity._assess import (
    assess_passivity,
    certified,
    peak_over,
    stability_of,
    vouched,
)
from ora2spice.passivity._axis import axis_grid, pole_distance, unseen_by
from ora2spice.passivity._bound import PASSIVITY, GainBound, stability_bound
from ora2spice.passivity._enforce import (
    MANY_PORTS,
    NOTABLE_SHRINK,
    ActiveSet,
    Enforced,
    enforce,
    last_resort,
    without_gain,
)
from ora2spice.passivity._gain import scattering
from ora2spice.passivity._hamiltonian import crossings
from ora2spice.passivity._intervals import frequencies_above
from ora2spice.passivity._result import Passivity, Stability, Violation
from ora2spice.passivity._scan import scan
from ora2spice.passivity._space import (
    Block,
    Layout,
    Points,
    ResidueSpace,
    all_residues,
    delayed_basis,
    part_slices,
    scaled,
)
from ora2spice.passivity._spectral import Modes, loss_factor
