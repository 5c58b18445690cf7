"""The public `fit` and `check`: read the data, set it up as the user says, and hand it over."""

from ora2spice.jobs._check import check
from ora2spice.jobs._fit import fit, fit_source
from ora2spice.jobs._part import fit_part, fit_part_source
