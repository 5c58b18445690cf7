"""A parameter sweep to one network, for `--at`.

`_sweep` reads the members, and `_request` the values that are wanted. `_point` goes there one
parameter at a time, each by `_between`, with one of the `_methods`.
"""

from ora2spice.sweeps._methods import Method
from ora2spice.sweeps._point import network_at, one_network
from ora2spice.sweeps._request import At, points_of
from ora2spice.sweeps._sweep import ParameterSweep, require_sweep, unchosen_sweep
