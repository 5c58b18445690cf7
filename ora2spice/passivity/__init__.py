"""Passivity: assessing a model, and enforcing it during a fit."""

from ora2spice.passivity._assess import assess_passivity, certified, vouched
from ora2spice.passivity._result import Passivity, Violation

__all__ = ["Passivity", "Violation", "assess_passivity", "certified", "vouched"]
