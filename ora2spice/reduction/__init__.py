"""Model order reduction: residues of rank one, which need one state a pole and not one a port."""

from ora2spice.reduction._reducer import FullModel, Reduced
from ora2spice.reduction._search import fewest_states, within_budget
