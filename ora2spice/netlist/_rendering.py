"""Loading templates, ours and users', and turning their faults into plain errors."""

import textwrap
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import Any

import jinja2
from jinja2.sandbox import ImmutableSandboxedEnvironment

from ora2spice._files import MOST_TEXT_BYTES, StrPath, open_input
from ora2spice._templates import template_folder
from ora2spice.errors import OutputError

# Leaves room for a continuation mark or an indent within 80 columns.
_FOLD_COLUMNS = 76
# Pieces of output, a dozen for each element, that are joined for one write.
_PIECES_PER_WRITE = 20_000


def built_in(name: str) -> jinja2.Template:
    """Return one of the templates that ship with the package."""
    return _environment(jinja2.Environment).get_template(f"{name}.j2")


def custom(path: StrPath) -> jinja2.Template:
    """Return a user's template. It runs in a sandbox, and may extend the built-in ones."""
    environment = _environment(ImmutableSandboxedEnvironment)
    source = _read(path)
    with _blaming(str(path)):
        # Compiled apart from the loader, so that a user's spice.j2 can extend our spice.j2.
        code = environment.compile(source, filename=str(path))
        return jinja2.Template.from_code(environment, code, environment.make_globals(None))


def render(template: jinja2.Template, context: Mapping[str, Any]) -> Iterator[str]:
    """Yield the text in chunks, so that it never has to be in memory whole."""
    pieces = template.generate(context)
    with _blaming(str(template.filename)):
        while chunk := list(islice(pieces, _PIECES_PER_WRITE)):
            text = "".join(chunk)
            text.encode()  # Fails here, with the template to blame, on what no file can hold.
            yield text


def _environment(kind: type[jinja2.Environment]) -> jinja2.Environment:
    environment = kind(
        loader=jinja2.FileSystemLoader(template_folder()),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["fold"] = _fold
    return environment


def _fold(text: str, between: str) -> str:
    """Break a long line at spaces, and put `between` at each break."""
    lines = textwrap.wrap(text, _FOLD_COLUMNS, break_long_words=False, break_on_hyphens=False)
    return between.join(lines)


def _read(path: StrPath) -> str:
    try:
        with open_input(path) as stream:
            content = stream.read(MOST_TEXT_BYTES + 1)
        if len(content) <= MOST_TEXT_BYTES:
            return content.decode("utf-8-sig")
        cause = f"it is over {MOST_TEXT_BYTES // 2**20} MB"
    except OSError as error:
        cause = error.strerror or str(error)
    except UnicodeDecodeError:
        cause = "it is not UTF-8 text"
    raise OutputError(f"{path}: the template cannot be read ({cause}). Name a jinja2 text file.")


@contextmanager
def _blaming(filename: str) -> Iterator[None]:
    """Report any failure as the template's: it is a program, and can raise anything."""
    try:
        yield
    except Exception as error:
        # jinja2 rewrites tracebacks so that they point into the template.
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == filename]
        cause = str(error) or type(error).__name__
        if isinstance(error, jinja2.TemplateSyntaxError):
            lines, cause = [error.lineno], str(error.message)
        elif isinstance(error, jinja2.TemplateNotFound):
            cause = f"there is no built-in template {error.name}"
        place = f"{filename}, line {lines[-1]}" if lines else filename
        raise OutputError(
            f"{place}: the template failed: {cause.rstrip('.')}. "
            "docs/templates.md lists what a template can use."
        ) from error
