"""Progress on stderr: the log if it is asked for, and on a terminal bars that leave nothing."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ora2spice.cli._console import printable

if TYPE_CHECKING:
    from rich.progress import Progress

_STAGES = {
    "read": "Reading",
    "connect": "Connecting",
    "equalise": "Finding the eye in the data",
    "poles": "Finding poles",
    "passivity": "Enforcing passivity",
    "circuit": "Finding a circuit",
    "reduce": "Reducing",
    "certify": "Certifying passivity",
    "write": "Writing",
    "advice": "Trying other options",
    "verify": "Simulating",
    "report": "Drawing",
}


@contextmanager
def stage_bar() -> Iterator[Callable[[str, str], None]]:
    """Yield a function of a stage and its state. The bar pulses: a search has no known end."""
    if not sys.stderr.isatty():
        yield lambda stage, state: None
        return
    with _bar() as bar:
        task = bar.add_task("Starting", total=None)

        def show(stage: str, state: str) -> None:
            words = _STAGES.get(stage, stage) + (f": {printable(state)}" if state else "")
            bar.update(task, description=words)

        yield show


@contextmanager
def file_bar(total: int) -> Iterator[Callable[[str], None]]:
    """Yield a function to call with a few words on each finished file. A log gets a line each."""
    with _bar() as bar:
        task = bar.add_task(f"[0/{total}]", total=total)

        def advance(words: str) -> None:
            line = f"[{bar.tasks[0].completed + 1:.0f}/{total}] {printable(words)}"
            bar.update(task, description=line, advance=1)
            if bar.disable:
                sys.stderr.write(line + "\n")

        yield advance


@contextmanager
def showing_decisions(source: str) -> Iterator[None]:
    """Print the library's log on stderr, each line under the name of its file."""
    logger, handler = logging.getLogger("ora2spice"), logging.StreamHandler()
    names = {"source": printable(source)}
    handler.setFormatter(logging.Formatter("{source}: {message}", style="{", defaults=names))
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.setLevel(level)
        logger.removeHandler(handler)


def _bar() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
    from rich.table import Column

    return Progress(
        BarColumn(bar_width=24),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1)),
        console=Console(stderr=True, soft_wrap=True),
        disable=not sys.stderr.isatty(),
        expand=True,
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    )
