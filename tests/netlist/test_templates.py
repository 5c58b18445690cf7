"""Users' own templates: the documented context, the sandbox, and errors that point at the line."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from ora2spice import OutputError, Provenance, _templates, write_netlist
from ora2spice.netlist import check_options, template_context
from ora2spice.realization import realize
from tests.netlist.support import ngspice_error
from tests.realization.support import random_model

MODEL = random_model(delayed=[(1e-9, 1)])
MANUAL = Path(__file__).parents[2] / "docs" / "templates.md"


def render(folder, source, model=MODEL, file="mine.j2", **options):
    (folder / file).write_text(source, encoding="utf-8")
    write_netlist(model, folder / "out", template=folder / file, **options)
    return (folder / "out").read_text(encoding="utf-8")


def test_the_manual_lists_exactly_the_variables():
    table = MANUAL.read_text().split("## Variables")[1].split("##")[0]
    listed = re.findall(r"(?m)^\| `(\w+)`", table)
    assert sorted(listed) == sorted(template_context(MODEL, realize(MODEL), "n", "ngspice"))


@pytest.mark.usefixtures("ngspice")
def test_the_examples_in_the_manual_run(tmp_path):
    examples = re.findall(r"(?s)```jinja\n(.*?)```", MANUAL.read_text())
    assert len(examples) == 2
    for example in examples:
        (tmp_path / "mine.j2").write_text(example)
        assert ngspice_error(tmp_path, MODEL, [1e9], template=tmp_path / "mine.j2") < 1e-11


def test_a_template_may_have_the_name_of_the_one_it_extends(tmp_path):
    source = '{% extends "spice.j2" %}{% block header %}* mine\n{% endblock %}'
    assert render(tmp_path, source, file="spice.j2").startswith("* mine\n.subckt model p1 p2\n")


def test_text_from_the_data_is_plain_there_too(tmp_path):
    words = "a\n*/ b\\"
    model = replace(
        MODEL, port_names=(words, ""), provenance=Provenance(source=words, notes=(words,))
    )
    source = "{{ port_names[0] }}|{{ provenance.source }}|{{ provenance.notes[0] }}"
    assert render(tmp_path, source, model) == "|".join(["a * / b/"] * 3)


def test_sources_can_be_counted_filtered_and_read_again(tmp_path):
    source = '{{ sources | length }} {{ sources | selectattr("gain") | list | length }}'
    assert render(tmp_path, source).split() == [str(len(realize(MODEL).sources))] * 2


def test_a_byte_order_mark_and_windows_line_ends_are_dropped(tmp_path):
    assert render(tmp_path, "\ufeff{{ name }}\r\n{{ dialect }}\r\n") == "model\nngspice\n"


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("{{ nmae }}", "'nmae' is undefined"),
        ("{% for c in capacitors %}{{ c.value }}{% endfor %}", "no attribute 'value'"),
        ("{% for %}", "Expected an expression"),
        ("{{ name | shout }}", "No filter named 'shout'"),
        ("{{ name.__class__ }}", "unsafe"),
        ("{{ sources._couplings }}", "unsafe"),
        ('{% include "../pyproject.toml" %}', "no built-in template"),
    ],
)
def test_a_faulty_template_is_caught_before_any_fit_and_spoils_nothing(tmp_path, fault, cause):
    (tmp_path / "out").write_text("earlier")
    message = rf"mine\.j2, line 2: .*{cause}"
    with pytest.raises(OutputError, match=message):
        render(tmp_path, f"first line\n{fault}\n")
    with pytest.raises(OutputError, match=message):
        check_options(template=tmp_path / "mine.j2")
    assert (tmp_path / "out").read_text() == "earlier"
    assert {path.name for path in tmp_path.iterdir()} == {"out", "mine.j2"}


@pytest.mark.parametrize(
    "fault", ["{{ 1 / 0 }}", "{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}", r'{{ "\ud800" }}']
)
def test_any_other_failure_is_a_plain_error(tmp_path, fault):
    with pytest.raises(OutputError, match=r"mine\.j2.*the template failed"):
        render(tmp_path, fault)


def test_a_template_for_one_port_count_passes_the_early_check(tmp_path):
    assert render(tmp_path, "{{ ports[1].reference }}") == "75.0"
    check_options(template=tmp_path / "mine.j2")


def test_templates_that_cannot_be_read(tmp_path):
    (tmp_path / "binary.j2").write_bytes(b"\xff\xfe\x00")
    for file, cause in (("missing.j2", "No such file"), ("binary.j2", "UTF-8"), (".", "directory")):
        with pytest.raises(OutputError, match=f"cannot be read.*{cause}"):
            check_options(template=tmp_path / file)


def test_the_output_never_replaces_the_template(tmp_path):
    with pytest.raises(OutputError, match="would overwrite an input"):
        render(tmp_path, "{{ name }}", file="out")
    assert (tmp_path / "out").read_text() == "{{ name }}"


@pytest.mark.parametrize("place", ["ora2spice/templates", "templates"])
def test_the_built_in_templates_are_found_from_the_package_itself(tmp_path, monkeypatch, place):
    (tmp_path / "templates").mkdir()
    (tmp_path / place).mkdir(parents=True, exist_ok=True)
    monkeypatch.setattr(_templates, "__file__", str(tmp_path / "ora2spice" / "_templates.py"))
    assert _templates.template_folder().samefile(tmp_path / place)
