"""The model file: JSON with a format version. docs/model-file.md describes it."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ora2spice._arrays import Complex, Real
from ora2spice._files import MOST_BYTES, StrPath, atomic_text, guard_outputs, open_input
from ora2spice.errors import ModelError
from ora2spice.model._rank_one import from_crosses, rank_one_factors

FORMAT_NAME = "ora2spice model"
FORMAT_VERSION = 4
_NOISE_FACTS = ("band", "errors", "impossible")


def write_document(path: StrPath, model: Any) -> None:
    """Write a `Model`. Python prints floats in the fewest digits that read back exactly."""
    document = {
        "format": FORMAT_NAME,
        "format_version": FORMAT_VERSION,
        "provenance": asdict(model.provenance),
        "port_names": model.port_names,
        "references": model.references.tolist(),
        "poles": _split(model.poles),
        **_part_fields(model),
        "delayed": [{"delay": part.delay, **_part_fields(part)} for part in model.delayed],
        "noise": model.noise and _noise_fields(model.noise),
    }
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    guard_outputs([path])
    with atomic_text(path) as stream:
        stream.write("{\n" + ",\n".join(lines) + "\n}\n")


def read_document(path: StrPath) -> dict[str, Any]:
    """Return the fields of a `Model`, nested ones as dictionaries. Errors leave out the path."""
    document = _parse(Path(path))
    try:
        document = _migrated(document)
        references = _numbers(document["references"])
        poles = _join(document["poles"])
        shape = (len(poles), len(references), len(references))
        return {
            "references": references,
            "port_names": _texts(document["port_names"]),
            "poles": poles,
            **_read_part(document, shape),
            "delayed": [
                {"delay": float(_numbers(part["delay"])), **_read_part(part, shape)}
                for part in document["delayed"]
            ],
            "provenance": _read_provenance(document["provenance"]),
            "noise": None if document["noise"] is None else _read_noise(document["noise"]),
        }
    except KeyError as error:
        raise ModelError(f"the model file is damaged: {error} is missing") from error
    except (TypeError, ValueError, OverflowError) as error:
        raise ModelError(f"the model file is damaged: {error}") from error


def _parse(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise ModelError(f"larger than the limit of {MOST_BYTES // 2**30} GB")
        with open_input(path) as stream:
            document = json.loads(stream.read() if path.is_file() else stream.read(2**28))
    except OSError as error:
        raise ModelError(f"cannot be read ({error.strerror or error})") from error
    except json.JSONDecodeError as error:
        raise ModelError(f"line {error.lineno}: not a whole JSON file ({error.msg})") from error
    except (ValueError, RecursionError) as error:
        raise ModelError("not a JSON file") from error
    if not isinstance(document, dict) or document.get("format") != FORMAT_NAME:
        raise ModelError("not an ora2spice model file")
    version = document.get("format_version")
    if type(version) is not int or version < 1:
        raise ModelError("the model file is damaged: it has no valid format_version")
    if version > FORMAT_VERSION:
        raise ModelError(
            f"format version {version} is newer than this release reads ({FORMAT_VERSION}); "
            "upgrade ora2spice to open it as it is"
        )
    return document


def _migrated(document: dict[str, Any]) -> dict[str, Any]:
    """Bring a document of any released version up to today's."""
    if document["format_version"] < 2:
        unknown = {"digest": "", "seal": "", "edited": False}
        document["provenance"] = {**document["provenance"], **unknown}
    if document["format_version"] < 3:
        document["provenance"] = {**document["provenance"], "verdict": [], "conditions": []}
    if document["format_version"] < 4:
        document |= {"provenance": {**document["provenance"], "stability": ""}, "noise": None}
    return document


def _noise_fields(noise: Any) -> dict[str, Any]:
    arrays = {"poles": _split(noise.poles), "residues": _split(noise.residues)}
    facts = {key: getattr(noise, key) for key in _NOISE_FACTS}
    return arrays | {"constant": noise.constant.tolist()} | facts


def _read_noise(found: dict[str, Any]) -> dict[str, Any]:
    poles = _join(found["poles"])
    arrays = {"poles": poles, **_read_part(found, (len(poles), 2, 2))}
    return arrays | {key: tuple(_numbers(found[key]).ravel().tolist()) for key in _NOISE_FACTS}


def _part_fields(part: Any) -> dict[str, Any]:
    return {"constant": part.constant.tolist(), "residues": _residue_fields(part.residues)}


def _residue_fields(residues: Complex) -> dict[str, Any]:
    if (factors := rank_one_factors(residues)) is None:
        return _split(residues)
    pivots, columns, rows = factors
    own_rows = None if np.array_equal(rows, columns) else _split(rows)
    return {"pivots": pivots.tolist(), "columns": _split(columns), "rows": own_rows}


def _read_residues(found: dict[str, Any], shape: tuple[int, int, int]) -> Complex:
    if "pivots" not in found:
        return _join(found)
    pivots, columns = np.array(found["pivots"]), _join(found["columns"])
    rows = columns if found["rows"] is None else _join(found["rows"])
    if not (columns.shape == rows.shape == shape[:2] and pivots.shape == (shape[0], 2)):
        raise ValueError("the residues' rows and columns do not fit the poles and ports")
    if pivots.dtype.kind != "i" or not 0 <= pivots.min() <= pivots.max() < shape[1]:
        raise ValueError("a pivot is no port")
    with np.errstate(all="ignore"):
        return from_crosses(pivots, columns, rows)


def _read_part(found: dict[str, Any], shape: tuple[int, int, int]) -> dict[str, Any]:
    residues = _read_residues(found["residues"], shape)
    return {
        "constant": _numbers(found["constant"]),
        # An empty list has lost its shape.
        "residues": residues if residues.size else residues.reshape(shape),
    }


def _read_provenance(found: dict[str, Any]) -> dict[str, Any]:
    words = ("source", "passivity", "passivity_method", "digest", "seal", "stability")
    result: dict[str, Any] = dict(zip(words, _texts([found[key] for key in words]), strict=True))
    for key in ("rms", "worst_rms", "impedance_error"):
        result[key] = None if found[key] is None else float(_numbers(found[key]))
    if found["band"] is not None:
        low, high = _numbers(found["band"]).tolist()
        result["band"] = (float(low), float(high))
    result |= {key: _texts(found[key]) for key in ("notes", "verdict", "conditions")}
    return {**result, "edited": bool(found["edited"])}


def _split(values: Complex) -> dict[str, Any]:
    return {"real": values.real.tolist(), "imag": values.imag.tolist()}


def _join(found: dict[str, Any]) -> Complex:
    real, imag = _numbers(found["real"]), _numbers(found["imag"])
    if real.shape != imag.shape:
        raise ValueError("real and imaginary parts differ in shape")
    values = real.astype(complex)
    values.imag = imag
    return values


def _numbers(found: Any) -> Real:
    array = np.array(found)
    if array.dtype.kind not in "if" or not np.isfinite(array).all():
        raise ValueError("something else stands where finite numbers belong")
    return array.astype(float)


def _texts(found: Any) -> tuple[str, ...]:
    if not isinstance(found, list) or not all(isinstance(item, str) for item in found):
        raise ValueError("something else stands where text belongs")
    return tuple(found)
