"""Network to Network: choose ports and a band, close ports, mirror a half-measured one."""

from ora2spice.networks._dropped import dropped_ports, loading
from ora2spice.networks._loads import Load, closed, load_impedances
from ora2spice.networks._mirror import PLACEHOLDER, mirrored, one_path
from ora2spice.networks._noise import carry_noise, noise_table
from ora2spice.networks._origin import (
    Origin,
    SweepPoint,
    mark_point,
    origin_of,
    with_member_left_out,
)
from ora2spice.networks._ports import (
    Ports,
    find_ports,
    named,
    named_regulators,
    named_supplies,
    port_names,
)
from ora2spice.networks._selection import Selection, select
from ora2spice.networks._subject import Subject, resampled
