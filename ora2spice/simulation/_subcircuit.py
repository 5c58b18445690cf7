"""Find the subcircuit to simulate in a SPICE file, ours or another tool's."""

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from ora2spice._choices import PinLayout
from ora2spice._files import StrPath
from ora2spice._words import read_quantity
from ora2spice.errors import SimulationError
from ora2spice.simulation._spice_text import BY_LINE, split_loaders, with_includes, without_bench

_COMMANDS = re.compile(r"^[ \t]*(\.control|\*#)", BY_LINE)
_RFM_FILE = re.compile(r"^[ \t]*[.+].*\brfmfile[ \t]*=", BY_LINE)
# A definition or an instance, with the continuation lines and comments that follow it.
_CARD = re.compile(r"^[ \t]*(?:\.subckt|\.ends|x).*(?:\n[ \t]*(?:[+*].*)?$)*", BY_LINE)
_COMMENT = re.compile(r"^[ \t]*\*.*|(?:;|[ \t]\$[ \t]|//).*", re.MULTILINE)
_PARAMETERS = re.compile(r"\s(?:params:|\S+\s*=).*", re.IGNORECASE | re.DOTALL)
_LINE_DELAY = re.compile(
    r"^[ \t]*t(?:.|\n[ \t]*\+)*?\btd\s*=\s*((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?[munpf]?)", BY_LINE
)
# LTspice needs this to leave an inductor ideal, and ngspice does not know it.
_NO_SERIES_RESISTANCE = re.compile(r"[ \t]rser=0(?!\S)", re.IGNORECASE)
_BIAS_SOURCE = re.compile(r"(?im)^([vi]bias_\d+ \S+ \S+ dc) \S+$")


@dataclass(frozen=True, kw_only=True)
class Subcircuit:
    """A subcircuit with as many ports as the data.

    Attributes:
        file: The name of its file, for messages.
        text: The file's definitions, with those of the files that it includes.
    """

    file: str
    text: str = field(repr=False)
    name: str
    ports: int
    pins: PinLayout

    @property
    def body(self) -> str:
        """Its own lines, without those of the file's other subcircuits."""
        own = re.search(rf"(?ims)^\s*\.subckt\s+{re.escape(self.name)}\s.*?^\s*\.ends", self.text)
        return own[0] if own else self.text

    def shortest_delay(self) -> float:
        """Return the least delay that a T line gives as a number, in seconds; else infinity."""
        delays = (read_quantity(text.lower(), "s") for text in _LINE_DELAY.findall(self.text))
        return min(filter(None, delays), default=math.inf)

    def instance(self) -> str:
        """Return the card that puts port k between node pk and ground."""
        after_each, after_all = " 0" * (self.pins == "pairs"), " 0" * (self.pins == "common")
        nodes = " ".join(f"p{port}{after_each}" for port in range(1, self.ports + 1))
        return f"x1 {nodes}{after_all} {self.name}"


def read_subcircuit(path: StrPath, ports: int, name: str | None = None) -> Subcircuit:
    """Return the subcircuit called `name`, or else the only outermost one whose pins fit."""
    loaders, text = split_loaders(with_includes(Path(path), []))
    if _COMMANDS.search(text):
        raise SimulationError(
            f"{path}: holds ngspice commands (.control or *#), which would run with the test "
            "benches. Put the subcircuit in a file of its own."
        )
    if _RFM_FILE.search(text):
        raise SimulationError(
            f"{path}: ngspice cannot read HSPICE's .rfm. Verify the same model as --dialect "
            "ngspice writes it, which `fit --verify` does by itself."
        )
    text = loaders + _NO_SERIES_RESISTANCE.sub("", without_bench(text))
    pin_counts, used = _definitions(text)
    if not pin_counts:
        raise SimulationError(
            f"{path}: has no .subckt. Give a SPICE netlist first and the data second; ngspice "
            "reads neither Spectre nor Verilog-A, so export such a model with --dialect ngspice."
        )
    if name is None:
        candidates = [found for found in pin_counts if found not in used] or list(pin_counts)
    elif name.lower() in pin_counts:
        candidates = [name.lower()]
    else:
        raise SimulationError(f"{path}: has no subcircuit {name}, only {_some(list(pin_counts))}.")

    layouts: dict[int, PinLayout] = {2 * ports: "pairs", ports + 1: "common", ports: "ground"}
    fitting = [found for found in candidates if pin_counts[found] in layouts]
    if len(fitting) > 1:
        raise SimulationError(f"{path}: could mean {_some(fitting)}. Choose one with --name.")
    if not fitting:
        have = _some([f"{found} has {pin_counts[found]}" for found in candidates])
        need = " or ".join(map(str, sorted(layouts)))
        raise SimulationError(
            f"{path}: {ports}-port data needs {need} pins, but {have}. Check that the files "
            "belong together; for a model of some of the ports, give --ports or --terminate."
        )
    pins = layouts[pin_counts[fitting[0]]]
    return Subcircuit(file=Path(path).name, text=text, name=fitting[0], ports=ports, pins=pins)


def without_bias(subcircuit: Subcircuit) -> tuple[Subcircuit, bool]:
    """Return it with the sources that `--bias` writes at zero, and whether it has any."""
    text, count = _BIAS_SOURCE.subn(r"\1 0", subcircuit.text)
    return replace(subcircuit, text=text), bool(count)


def _definitions(text: str) -> tuple[dict[str, int], set[str]]:
    """Return each unnested subcircuit's pin count, and the names that subcircuits instantiate."""
    pin_counts, used, depth = {}, set(), 0
    for card in _CARD.findall(text):
        joined = re.sub(r"\n[ \t]*\+", " ", _COMMENT.sub("", card.lower()))
        first, *words = re.findall(r"[^\s(),]+", _PARAMETERS.sub("", joined))
        if first == ".subckt" and words:
            if depth == 0:
                pin_counts[words[0]] = len(words) - 1
            depth += 1
        elif first == ".ends":
            depth = max(depth - 1, 0)
        elif depth and words:
            used.add(words[-1])
    return pin_counts, used


def _some(items: list[str], most: int = 5) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if items[most:] else "")
