"""Help that lists a command's flags in groups."""

from typing import Any

from typer.core import TyperCommand

_GROUPS = {
    "What to write": "--output --save-model --report --target-impedance --csv --keep",
    "The netlist": "--dialect --integration --pins --name --noise --bias --scalable "
    "--symbol --template",
    "Which network": "--at --columns --mounting --substrate --fmin --fmax --ports --mirror "
    "--terminate --load --diff-pair --extend",
    "The model (no flag is needed)": "--tolerance --delays --dc --passivity --weight --order "
    "--max-order --max-elements --full-rank",
    "Its waveforms": "--rise-time --bit-rate",
    "Checking it in ngspice": "--verify --limit --kind --drive --observe --regulator --duration "
    "--thorough --engine --timeout",
    "Many files": "--library --jobs --skip-existing --scheduler",
}
_REST = "General"


class GroupedCommand(TyperCommand):
    """Arguments come first, and flags that are in no group last."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[Any]] = {title: [] for title in ("Arguments", *_GROUPS, _REST)}
        for parameter in self.get_params(ctx):
            titles = (x for x, flags in _GROUPS.items() if set(parameter.opts) & set(flags.split()))
            title = "Arguments" if parameter.param_type_name == "argument" else next(titles, _REST)
            sections[title].append(parameter.get_help_record(ctx))
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)
