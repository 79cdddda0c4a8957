"""The text of --help, with names such as FILE where Typer would print Python's types."""

from typing import Any

from typer.core import TyperCommand, TyperGroup


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [*map(_label, _of_kind(self.params, "argument")), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write_parameters(self.get_params(ctx), formatter)


class Group(TyperGroup):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, command.help) for name, command in self.commands.items()])
        _write_parameters(self.get_params(ctx), formatter)


def _write_parameters(parameters: list[Any], formatter: Any) -> None:
    for kind in ("argument", "option"):
        if rows := [(_label(one), _explanation(one)) for one in _of_kind(parameters, kind)]:
            with formatter.section(f"{kind.title()}s"):
                formatter.write_dl(rows)


def _of_kind(parameters: list[Any], kind: str) -> list[Any]:
    return [parameter for parameter in parameters if parameter.param_type_name == kind]


def _label(parameter: Any) -> str:
    value: str = parameter.metavar or parameter.name.upper()
    if parameter.param_type_name == "argument":
        return value
    names = ", ".join(sorted(parameter.opts, key=len))
    return names if parameter.is_flag else f"{names} {value}"


def _explanation(parameter: Any) -> str:
    needed = parameter.required and parameter.param_type_name == "option"
    return f"{parameter.help} Required." if needed else parameter.help or ""
