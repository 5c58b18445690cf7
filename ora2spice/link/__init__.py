"""A channel and its aggressors between a transmitter and a receiver, for `eye`.

`_prediction` finds the eye from the data alone, and `_deck` has ngspice find it from the models.
"""

from ora2spice.link._channel import Channel
from ora2spice.link._eye import eye
from ora2spice.link._result import EyeFigures, LinkResult
from ora2spice.link._summary import headline, link_rows
