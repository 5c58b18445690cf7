"""Packages use each other through their `__init__.py`."""

import ast
from pathlib import Path

import ora2spice

ROOT = Path(ora2spice.__file__).parent.parent


def test_no_module_reaches_into_another_package_s_private_modules():
    reaching = []
    for path in (ROOT / "ora2spice").rglob("*.py"):
        home = ".".join(path.parent.relative_to(ROOT).parts) + "."
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("ora2spice."):
                package, _, module = node.module.rpartition(".")
                if module.startswith("_") and not home.startswith(package + "."):
                    reaching.append((path.name, node.module))
    assert reaching == []
