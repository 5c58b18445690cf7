"""Who may import what: the rules under Layout in docs/development.md."""

import ast
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "ora2spice"


def table_rows():
    """Return the row of each package, and of each module that the table names by its path."""
    page = (ROOT / "docs/development.md").read_text(encoding="utf-8")
    cells = re.findall(r"(?m)^\| (`.*?) \|", page.split("## Layout")[1].split("\n## ")[0])
    return {
        "ora2spice." + place.removesuffix(".py").strip("/").replace("/", "."): row
        for row, cell in enumerate(cells)
        for place in re.findall(r"`(\w+/[\w/.]*)`", cell)
    }


ROWS = table_rows()
MODULES = sorted(PACKAGE.rglob("*.py"))


def package_of(path):
    return ".".join(path.parent.relative_to(ROOT).parts)


def imported(source, package):
    """Yield the full name of all that is imported from the project, anywhere in the text."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [alias.name for alias in node.names]
            if isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                names = [f"{module}.{name}" for name in names]
            yield from (name for name in names if name.split(".")[0] == "ora2spice")


def row_of(name):
    """Shared modules are the first row. What the top level offers is for the last one only."""
    if re.match(r"ora2spice\.(_|errors\b)", name):
        return 0
    homes = [place for place in ROWS if f"{name}.".startswith(f"{place}.")]
    return ROWS[max(homes, key=len)] if homes else max(ROWS.values())


def imports_from_below(source, path):
    own = row_of(f"{package_of(path)}.{path.stem}")
    return [name for name in imported(source, package_of(path)) if row_of(name) > own]


def test_the_table_lists_every_package_and_nothing_that_is_gone():
    packages = {package_of(path) for path in MODULES} - {"ora2spice"}
    modules = {f"{package_of(path)}.{path.stem}" for path in MODULES}
    assert ROWS.keys() - modules == packages


def test_imports_point_up_the_table():
    entrances = {PACKAGE / "__init__.py", PACKAGE / "__main__.py"}
    wrong = [
        (path.relative_to(ROOT).as_posix(), name)
        for path in MODULES
        if path not in entrances
        for name in imports_from_below(path.read_text(encoding="utf-8"), path)
    ]
    assert wrong == []


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("_words.py", "from ora2spice.ora import approximate"),
        ("model/_model.py", "import ora2spice.netlist"),
        ("model/_model.py", "from ora2spice import fit"),
        ("model/_model.py", "from ..netlist import sweep"),
        ("model/_model.py", "def f():\n    from ora2spice import netlist"),
        ("model/_model.py", "if TYPE_CHECKING:\n    from ora2spice.specification import Goal"),
        ("fitting/dc/_point.py", "from ora2spice.fitting.search import search"),
        ("fitting/dc/_point.py", "from ora2spice.fitting._fit import fit_subject"),
    ],
)
def test_an_import_from_below_is_noticed(module, source):
    assert len(imports_from_below(source, PACKAGE / module)) == 1


def test_no_module_reaches_into_another_package_s_private_modules():
    reaching = [
        (path.name, name)
        for path in MODULES
        for name in imported(path.read_text(encoding="utf-8"), package_of(path))
        if "._" in name and not f"{package_of(path)}.".startswith(name.split("._")[0] + ".")
    ]
    assert reaching == []


def private_uses(source):
    """Return the private names in a test's imports, dotted strings, attributes and patches."""
    nodes = list(ast.walk(ast.parse(source)))
    names = list(imported(source, "tests"))
    for node in nodes:
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            names += re.findall(r"\bora2spice(?:\.\w+)+", node.value)
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
            names.append(f".{node.attr}")
        elif isinstance(node, ast.Call) and re.search(r"(attr|object)$", ast.unparse(node.func)):
            names += [f".{x.value}" for x in node.args[1:2] if isinstance(x, ast.Constant)]
    beyond_shared = (re.sub(r"^ora2spice\._\w+", "", name) for name in names)
    return [name for name in beyond_shared if re.search(r"\._[^\W_]", name)]


def test_no_test_depends_on_a_private_name():
    found = [
        (path.name, name)
        for path in (ROOT / "tests").rglob("*.py")
        if path != Path(__file__)
        for name in private_uses(path.read_text(encoding="utf-8"))
    ]
    assert found == []


@pytest.mark.parametrize(
    "source",
    [
        "from ora2spice.ora._roots import roots_of",
        "from ora2spice.device import _compiler",
        "from ora2spice._words import _PREFIXES",
        "monkeypatch.setattr('ora2spice.jobs._fit.fit_subject', None)",
        "monkeypatch.setattr(module, '_LIMIT', 1)",
        "model._cache",
    ],
)
def test_a_private_name_is_noticed(source):
    assert len(private_uses(source)) == 1
