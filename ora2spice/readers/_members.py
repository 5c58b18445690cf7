"""One network of a file that may hold many."""

from collections.abc import Callable
from dataclasses import dataclass

import skrf


@dataclass(frozen=True, eq=False)
class Member:
    """A network of a parameter sweep.

    Attributes:
        values: Those of its parameters by name, as they are written, with any unit.
        place: Where it stands, for messages: its file, or its first line.
        read: Returns it. Most members are never needed, so none is parsed before.
    """

    values: dict[str, str]
    place: str
    read: Callable[[], skrf.Network]
