"""The immutable common-pole model, and its file."""

from ora2spice.model._model import (
    DelayedPart,
    Model,
    Provenance,
    part_values,
    parts_of,
    require_model,
    sealed,
    voided,
)
from ora2spice.model._noise import NoiseSources
from ora2spice.model._rank_one import rank_one_factors, snapped
