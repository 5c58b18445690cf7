"""Fitting again with each remedy, until one helps."""

import logging
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from ora2spice._arrays import Real
from ora2spice._words import code_of
from ora2spice.advice._remedies import Remedy
from ora2spice.equivalent import PartResult
from ora2spice.errors import Ora2SpiceError, Ora2SpiceWarning
from ora2spice.fitting import FitResult
from ora2spice.specification import SLIGHT_SHARE, Advice

logger = logging.getLogger(__name__)

Result = FitResult | PartResult
Refit = Callable[[Remedy], Result]

# Each takes about as long as the fit itself.
_MOST_TRIALS = 3
# A remedy must halve the samples that are off, or divide the error by this much.
_HALF, _NEARER = 0.5, 3.0


def tried(
    first: Result,
    hertz: Real,
    remedies: Iterable[Remedy],
    refit: Refit,
) -> tuple[Advice, ...]:
    """Return what came of the remedies. `hertz` are the samples of the `first` fit."""
    found, before = [], _outcome(first)
    for remedy, result in _trials(remedies, refit):
        after = _outcome(result, remedy.flags)
        helps = _helps(remedy, before, after, hertz, first.tolerance)
        notes = tuple(x for x in result.notes if code_of(x) == "planes" and x not in first.notes)
        found.append(replace(after, helps=helps, notes=notes))
        if helps and after.verdict.whole:
            break
        if helps and not remedy.drops_odd:
            before = after  # what follows gives up more, and so has to do better
    return tuple(found)


def first_to_fit(remedies: Iterable[Remedy], refit: Refit) -> Advice | None:
    """Return the first remedy that gives any model, for data that was refused."""
    trials = _trials(remedies, refit)
    return next((replace(_outcome(found, one.flags), helps=True) for one, found in trials), None)


def _trials(remedies: Iterable[Remedy], refit: Refit) -> Iterator[tuple[Remedy, Result]]:
    for remedy in islice(remedies, _MOST_TRIALS):
        logger.info("trying %s", remedy.flags)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", Ora2SpiceWarning)  # the first fit has given them
                result = refit(remedy)
        except Ora2SpiceError as error:
            logger.info("that cannot be fitted: %s", error)
        else:
            yield remedy, result


def _outcome(result: Result, flags: str = "") -> Advice:
    """Return what fits are compared by."""
    return Advice(
        flags=flags,
        helps=False,
        verdict=result.verdict,
        tolerance_met=result.tolerance_met,
        error=result.worst_rms if isinstance(result, FitResult) else result.error,
        elements=result.elements,
    )


def _helps(remedy: Remedy, before: Advice, after: Advice, hertz: Real, tolerance: float) -> bool:
    """Compare them where both were fitted: to drop the samples that are off is no gain."""
    low, high = after.verdict.span
    kept = hertz[(hertz >= low) & (hertz <= high)]
    held = sum(np.mean((kept >= start) & (kept <= end)) for start, end in before.verdict.bands)
    was_off, is_off = round(1 - held, 9), 1 - after.verdict.share
    if is_off > was_off + SLIGHT_SHARE or not after.verdict.bands:
        return False
    waveforms = zip(before.verdict.waveforms, after.verdict.waveforms, strict=False)
    if any(new.error > max(old.error, old.limit / _NEARER) for old, new in waveforms):
        return False
    nearer = after.tolerance_met or max(_NEARER * after.error, tolerance) < before.error
    return bool(
        remedy.drops_odd or is_off < _HALF * was_off or (nearer and not before.tolerance_met)
    )
