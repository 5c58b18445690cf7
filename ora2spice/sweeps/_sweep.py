"""The members of a sweep: the blocks of one file, or the files that match a pattern."""

import glob
import os
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import skrf

from ora2spice._files import StrPath
from ora2spice._words import counted, listed
from ora2spice.errors import DataWarning, OptionError, TouchstoneError
from ora2spice.readers import Columns, Member, as_network, members_in, printable
from ora2spice.sweeps._parameter import NUMBER, Parameter, Point, parameter_of, plain

_BRACES = re.compile(r"\{([A-Za-z_]\w*)\}")
# The letters that follow a brace are its unit.
_UNIT = re.compile(r"[^\W\d_]*")
_MOST_NAMED = 12
# A stray file is found by comparing each with so many others, which keeps the work linear.
_COMPARED = 9
# A subcircuit's name has no point or sign.
_IN_NAMES = str.maketrans(".-", "pm", "+")


@dataclass(frozen=True, eq=False)
class ParameterSweep:
    """Networks at several values of some parameters.

    Attributes:
        path: Its file, or the pattern.
        members: Each with its values.
        of_files: Whether each member is a file.
    """

    path: Path
    parameters: dict[str, Parameter]
    members: dict[Member, Point]
    of_files: bool

    @property
    def name(self) -> str:
        """For messages. A pattern's includes any folders that have parameters."""
        return _shortened(self.path, self.path) if self.of_files else printable(self.path.name)

    @property
    def varied(self) -> list[str]:
        """The parameters that tell its members apart; all of them, if it has only one."""
        return [x for x, own in self.parameters.items() if own.values[1:]] or [*self.parameters]

    @property
    def rows(self) -> list[tuple[str, str]]:
        """(label, text) for each parameter with its values, and for the files that matched."""
        rows = [(x.name, x.listing()) for x in self.parameters.values()]
        return [*rows, ("Files", few([x.place for x in self.members]))] if self.of_files else rows

    def words(self, point: Point) -> str:
        """Return, for example, "Vc=2 V, Ic=12 mA"."""
        return ", ".join(f"{x}={self.parameters[x].words(value)}" for x, value in point.items())

    def stem(self, point: Point) -> str:
        """Return a name for a network at these values, as "via_1p05mm" or "bfp540_Vc2_Ic12"."""
        short = {name: plain(x).translate(_IN_NAMES) for name, x in point.items()}
        stem = self.path.stem
        inside = set(_BRACES.findall(stem)) if self.of_files else set()
        if self.of_files:
            stem = _BRACES.sub(lambda found: short.get(found[1], ""), stem)
        rest = (f"{x}{'_' if x[-1].isdigit() else ''}{short[x]}" for x in short if x not in inside)
        return re.sub(r"[^\w+-]+", "_", "_".join([stem, *rest]))

    def refusal(self, cause: str) -> OptionError:
        """Return an error that lists the parameters."""
        lines = (f"{label}: {text}" for label, text in self.rows)
        return OptionError("\n".join([f"{self.name}: {cause}", *lines]))

    @property
    def how_to_choose(self) -> str:
        """Say that it is a sweep, and give an `--at` that works."""
        point = list(self.members.values())[len(self.members) // 2]
        example = ",".join(f"{x}={plain(point[x])}" for x in self.varied)
        return f"a sweep of {counted(len(self.members), 'network')}. Choose, as with --at {example}"


def _read_sweep(source: StrPath | skrf.Network, columns: Columns) -> ParameterSweep | None:
    """Return the sweep of an MDIF file, a CITIfile or a pattern; None for any other source."""
    if not isinstance(source, str | os.PathLike):
        return None
    path = Path(source)
    of_files = bool(_BRACES.search(str(path))) and not os.path.lexists(path)
    members = list(_matching(path, columns)) if of_files else members_in(path)
    if not members:
        if of_files:
            raise TouchstoneError(f"{printable(str(path))}: no file matches this pattern.")
        return None
    members = [replace(x, read=cache(x.read)) for x in members]
    parameters, points = {}, [Point() for _ in members]
    for name in dict.fromkeys(name for x in members for name in x.values):
        parameters[name], values = parameter_of(name, [x.values.get(name, "") for x in members])
        for point, value in zip(points, values, strict=True):
            point[name] = value
    sweep = ParameterSweep(path, parameters, dict(zip(members, points, strict=True)), of_files)
    _check(sweep)
    return sweep


def unchosen_sweep(source: StrPath | skrf.Network, columns: Columns) -> ParameterSweep | None:
    """Return the sweep of a source that cannot be used without `--at`."""
    # A file of one network is read again as any other, and says then what it has to say.
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        sweep = _read_sweep(source, columns)
    return sweep if sweep and (sweep.of_files or len(sweep.members) > 1) else None


def require_sweep(source: StrPath | skrf.Network, columns: Columns = None) -> ParameterSweep:
    """Return the sweep that `--at` needs."""
    if (sweep := _read_sweep(source, columns)) and sweep.parameters:
        return sweep
    name = printable(str(source.name if isinstance(source, skrf.Network) else source))
    if isinstance(source, str | os.PathLike) and not os.path.lexists(source):
        as_network(source)  # It says that there is no such file.
    raise OptionError(
        f"{name}: is no sweep, so --at has nothing to choose from. Give an MDIF file or a CITIfile "
        "with parameters, or a pattern of names in quotes, as 'via_{stub}mm.s4p'."
    )


def few(names: list[str]) -> str:
    """List names; of many, the first."""
    more = len(names) - _MOST_NAMED
    return listed([*names[:_MOST_NAMED], f"{more} more"] if more > 1 else names)


def _matching(pattern: Path, columns: Columns) -> Iterator[Member]:
    pieces = _BRACES.split(str(pattern))
    fixed, names = pieces[::2], pieces[1::2]
    units = [_UNIT.match(x)[0] for x in fixed[1:]]  # type: ignore[index]
    # A number is tried first, since anything at all could also end at the wrong place.
    forms = [f"({x})".join(map(re.escape, fixed)) for x in (NUMBER + _UNIT.pattern, ".+?")]
    for file in sorted(glob.glob("?*".join(map(glob.escape, fixed)))):  # noqa: PTH207
        found = next(filter(None, (re.fullmatch(form, file, re.DOTALL) for form in forms)))
        values = {x: y + unit for x, y, unit in zip(names, found.groups(), units, strict=True)}
        if Path(file).is_file():
            yield Member(values, _shortened(Path(file), pattern), partial(_read, file, columns))


def _shortened(path: Path, pattern: Path) -> str:
    first = next(k for k, x in enumerate(pattern.parts) if _BRACES.search(x))
    return printable(str(Path(*path.parts[first:])))


def _read(file: str, columns: Columns) -> skrf.Network:
    return as_network(file, columns)[0]


def _check(sweep: ParameterSweep) -> None:
    for name in (x.name for x in sweep.parameters.values() if x.is_text and sweep.of_files):
        # It is the one that does not go with most of the others.
        texts = [x.values[name] for x in sweep.members]
        fits = [
            sum(not parameter_of(name, [x, y])[0].is_text for y in texts[:_COMPARED]) for x in texts
        ]
        odd = list(sweep.members)[fits.index(min(fits))]
        raise TouchstoneError(
            f"{odd.place}: matches {sweep.name}, but its {name}, {odd.values[name]!r}, is not a "
            "number like the others. Move that file, or narrow the pattern."
        )
    seen: dict[tuple[object, ...], Member] = {}
    for member, point in sweep.members.items():
        if (first := seen.setdefault(tuple(point.values()), member)) is not member:
            same = f"both at {sweep.words(point)}" if point else "told apart by no VAR"
            raise TouchstoneError(
                f"{sweep.name}: {first.place} and {member.place} are {same}. Remove one of them."
            )
