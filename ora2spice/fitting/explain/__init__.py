"""Plain sentences on what a fit decided, and on why a measure is off."""

from ora2spice.fitting.explain._causes import causes, reasons
from ora2spice.fitting.explain._notes import notes, stability_words
