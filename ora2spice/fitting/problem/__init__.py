"""The least-squares problem for a goal: its samples, their regularisation, and its residues."""

from ora2spice.fitting.problem._least_squares import coupled_least_squares, least_squares
from ora2spice.fitting.problem._regularisation import Regulariser, is_breached, regulariser_for
from ora2spice.fitting.problem._target import MOST_FREEDOM, Target, make_target
