"""Quantities and entries as an engineer would write them."""

_PREFIXES = {"T": 1e12, "G": 1e9, "M": 1e6, "k": 1e3, "": 1.0}
_PREFIXES |= {"m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}


def quantity(value: float, unit: str) -> str:
    """Return, for example, "2.5 GHz" or "12.5 ps"."""
    rounded = float(f"{value:.4g}")
    prefix = next((prefix for prefix, scale in _PREFIXES.items() if rounded >= scale), "")
    return f"{rounded / _PREFIXES[prefix]:.4g} {prefix}{unit}"


def entry_name(row: int, column: int) -> str:
    """Return "S21", or "S12,3" where the digits would run together. Ports count from 1."""
    return f"S{row}{',' if max(row, column) > 9 else ''}{column}"
