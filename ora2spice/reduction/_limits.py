"""What a smaller model has to keep of the one that it replaces."""

from dataclasses import replace

from ora2spice.model import Model
from ora2spice.specification import LEEWAY, Accuracy, Goal, read_all, widened_goal

# A largest error moves more by chance than an RMS. One that misses its aim may grow by this factor,
# and by the second if it is reported as off anyway.
_LEEWAY_LARGEST, _LEEWAY_OFF = 1.25, 2.0
# It may also grow to this share of where it would be off. One that is not pursued and lies beyond
# this multiple of that is of no use to anybody, and is left free.
_SHARE_OF_OFF, _FAR_OFF = 0.5, 3.0
# With more ports, the states that keep such measures cost more time than they are worth.
_MOST_PORTS = 48


def goal_to_keep(full: Model, reached: Accuracy, *, every_measure: bool) -> Goal:
    """Return the model's own goal, as far as it was reached."""
    goal, errors, limits = reached.goal, reached.errors, reached.kept_limits
    if errors["s"] > goal.data.tolerance:
        limits |= {"s": LEEWAY * errors["s"], "rms": LEEWAY * errors["rms"]}
    if not every_measure or full.ports > _MOST_PORTS:
        return replace(goal, limits=limits)
    if errors.get("modes", 0) > goal.limits.get("modes", 0):
        del limits["modes"]  # each kind of mode gets a limit of its own
    reported: dict[str, float] = {}
    for one in read_all(goal.data, full.response(goal.data.hertz), power=False)[1:]:
        if one.value > _FAR_OFF * one.limit and one.measure not in goal.limits:
            continue
        allowed = min(max(_LEEWAY_LARGEST * one.value, _SHARE_OF_OFF * one.limit), one.limit)
        allowed = _LEEWAY_OFF * one.value if one.off else allowed
        reported[one.measure] = max(reported.get(one.measure, 0), allowed)
    for name, allowed in reported.items():
        if name not in limits or (name != "impedance" and errors[name] > goal.limits[name]):
            limits[name] = allowed
    return widened_goal(goal, limits)
