"""Data to Diagnosis."""

from dataclasses import replace

import skrf

from ora2spice._files import StrPath
from ora2spice._words import capitalised
from ora2spice.networks import Ports
from ora2spice.preparation import Attachments, Extensions, PairChoice, Setup, prepare
from ora2spice.quality import Diagnosis, diagnose_subject
from ora2spice.readers import Columns, as_network
from ora2spice.specification import left_out_rows, specify
from ora2spice.sweeps import At, one_network


def check(
    source: StrPath | skrf.Network,
    *,
    mirror: bool = False,
    columns: Columns = None,
    fmin: float | None = None,
    fmax: float | None = None,
    ports: Ports | None = None,
    terminate: Attachments = None,
    load: Attachments = None,
    diff_pair: PairChoice = None,
    extend: Extensions = None,
    at: At = None,
) -> Diagnosis:
    """Tell whether data is good enough to model, and what is wrong with it.

    Args:
        source: A Touchstone file, a CITIfile, a table of impedance, or a network.
        columns: What a table's columns hold, as for `fit`.
        mirror, fmin, fmax, ports, terminate, load, diff_pair, extend, at: Which network is meant,
            as for `fit`.

    Raises:
        TouchstoneError: The data cannot be read at all.
        OptionError: An option cannot be used.
    """
    setup = Setup(
        mirror=mirror, fmin=fmin, fmax=fmax, ports=ports, terminate=terminate, load=load,
        diff_pair=diff_pair, extend=extend,
    )  # fmt: skip
    subject = prepare(*as_network(one_network(source, at, columns), columns), setup)[0]
    found = diagnose_subject(subject)
    notes = [f"{capitalised(x)}." for x in subject.file.caveats]
    if subject.left_out is not None:
        rows = left_out_rows(specify(subject).verdict(subject.network.s))
        notes += [f"{label}: {words}." for label, words in rows]
    return replace(found, notes=(*found.notes, *notes))
