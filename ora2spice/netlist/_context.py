"""What a template sees. docs/templates.md describes it, so every name here is supported."""

from dataclasses import replace
from typing import Any

from ora2spice._version import __version__
from ora2spice.model import Model
from ora2spice.netlist._header import header_lines
from ora2spice.netlist._text import plain_text
from ora2spice.realization import Circuit


def template_context(model: Model, circuit: Circuit, name: str, dialect: str) -> dict[str, Any]:
    """Return the variables. All text in them is plain, and none can reach a file."""
    facts = model.provenance
    return {
        "name": name,
        "dialect": dialect,
        "version": __version__,
        "header": header_lines(model, circuit, dialect),
        "order": model.order,
        "provenance": replace(
            facts,
            source=plain_text(facts.source),
            digest=plain_text(facts.digest),
            seal=plain_text(facts.seal),
            passivity_method=plain_text(facts.passivity_method),
            stability=plain_text(facts.stability),
            notes=tuple(map(plain_text, facts.notes)),
            verdict=tuple(map(plain_text, facts.verdict)),
            conditions=tuple(map(plain_text, facts.conditions)),
        ),
        "port_names": tuple(map(plain_text, model.port_names)),
        **vars(circuit),
    }
