"""What a fit aims at: the limit on each measure, the error allowed at each sample, and DC."""

from ora2spice.fitting.goal._fence import Fence, fence_for, is_breached
from ora2spice.fitting.goal._goal import Accuracy, Coupling, Goal, judge
from ora2spice.fitting.goal._residues import coupled_family, least_squares_family
from ora2spice.fitting.goal._target import MOST_FREEDOM, Target, make_target
from ora2spice.fitting.goal._weights import (
    gentler,
    loaded_goal,
    pressed,
    required_goal,
    weights_but_for_loss,
    whole_goal,
    widened_goal,
)

__all__ = [
    "MOST_FREEDOM",
    "Accuracy",
    "Coupling",
    "Fence",
    "Goal",
    "Target",
    "coupled_family",
    "fence_for",
    "gentler",
    "is_breached",
    "judge",
    "least_squares_family",
    "loaded_goal",
    "make_target",
    "pressed",
    "required_goal",
    "weights_but_for_loss",
    "whole_goal",
    "widened_goal",
]
