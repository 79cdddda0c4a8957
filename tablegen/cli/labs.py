"""The commands templates, new, generate and simulate."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from tablegen.cli.common import (
    ArrivalRate,
    AsJson,
    Customers,
    Encoding,
    Force,
    ScenarioName,
    Seed,
    ServiceRate,
    as_typed,
    progress,
)
from tablegen.cli.studies import Replications, WarmUp, Workbook
from tablegen.errors import InputError

app = typer.Typer()


class Randomness(StrEnum):
    fixed = "fixed"
    live = "live"


@app.command()
def templates() -> None:
    """List the ready-made scenarios."""
    from tablegen.scenario.loading import experiment_names, template_names, template_summary

    width = max(map(len, [*template_names(), *experiment_names()]))
    for name in template_names():
        print(f"{name:{width}}  {template_summary(name)}")
    print("\nExperiments, for compare and optimise:")
    for name in experiment_names():
        print(f"{name:{width}}  {template_summary(name)}")


@app.command()
def new(
    template: Annotated[
        str,
        typer.Argument(
            metavar="TEMPLATE", help="A name from 'tablegen templates', or a workbook of your own."
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The file to write; TEMPLATE.toml if left out."),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The workbook's sheet; the likeliest if left out.")
    ] = None,
    encoding: Encoding = None,
    force: Force = False,
) -> None:
    """Write a scenario that you can edit: a copy of a template, or one with your workbook's formulas."""
    from tablegen.files import write_whole
    from tablegen.scenario.loading import command_for, read_data, template_path

    source, doubts, agreement = Path(template), list[str](), ""
    if source.suffix.lower() in ("", ".toml"):
        if sheet:
            raise InputError("goes only with a workbook.", "Leave it out.", option="sheet")
        content, command = (
            template_path(template).read_bytes(),
            command_for(read_data(template_path(template))),
        )
    else:
        from tablegen.commands.new import from_workbook

        text, doubts, agreement, _ = from_workbook(source, encoding, sheet)
        content, command = text.encode(), "generate"
    path = output or Path(f"{source.stem}.toml")
    write_whole(path, content, force=force)
    if agreement:
        print(agreement)
    print(f"Wrote {path}. Edit it in any text editor, then run: tablegen {command} {as_typed(path)}")
    if doubts:
        print("\nTo check:", *doubts, sep="\n- ")


@app.command()
def generate(
    scenario: ScenarioName,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The workbook to write, or FILE.html for paper."),
    ] = None,
    seed: Seed = None,
    customers: Customers = None,
    random: Annotated[
        Randomness,
        typer.Option(
            metavar="fixed|live",
            help="fixed (the default) stores the seed's numbers; live uses RAND(), so F9 gives a new run.",
        ),
    ] = Randomness.fixed,
    student: Annotated[
        bool, typer.Option("--student", help="Leave the answers empty, to be filled in.")
    ] = False,
    recorded: Annotated[
        bool,
        typer.Option("--recorded", help="Write who is served when as values, which allows longer tables."),
    ] = False,
    arrival_rate: ArrivalRate = None,
    service_rate: ServiceRate = None,
    encoding: Encoding = None,
    force: Force = False,
) -> None:
    """Write a scenario's workbook: the table, its events, statistics and charts, with live formulas."""
    from tablegen.cli.runs import warning
    from tablegen.commands import generate as command
    from tablegen.commands.load import load, naming
    from tablegen.scenario.validation import changed

    loaded = changed(
        load(scenario, arrival_rate=arrival_rate, service_rate=service_rate, encoding=encoding),
        seed=seed,
        customers=customers,
    )
    with naming(scenario):
        output = output or command.default_path(scenario, student)
        path = command.generate(
            loaded, output, random=random.value, student=student, recorded=recorded, force=force
        )
    is_a_workbook = path.suffix.lower() == ".xlsx"
    print(
        f"Wrote {path}. Open it in {'Excel or LibreOffice' if is_a_workbook else 'a browser, and print it'}."
    )
    if note := warning(loaded):
        print(note)


@app.command()
def simulate(
    scenario: ScenarioName,
    seed: Seed = None,
    customers: Customers = None,
    replications: Replications = None,
    warm_up: WarmUp = None,
    warm_up_customers: Annotated[
        int | None, typer.Option(metavar="N", help="Leave the first N customers out of the statistics.")
    ] = None,
    percentiles: Annotated[
        str | None,
        typer.Option(metavar="LIST", help="Such as 50,90: of the waits, and of runs with --replications."),
    ] = None,
    arrival_rate: ArrivalRate = None,
    service_rate: ServiceRate = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
    output: Workbook = None,
    force: Force = False,
) -> None:
    """Run a scenario and print its table and statistics; with --replications, means and intervals."""
    from tablegen.cli import runs
    from tablegen.commands.load import load, naming
    from tablegen.commands.simulate import simulate as run_once
    from tablegen.scenario.validation import changed

    loaded = changed(
        load(scenario, arrival_rate=arrival_rate, service_rate=service_rate, encoding=encoding),
        seed=seed,
        customers=customers,
    )
    options: dict[str, Any] = {
        "warm_up": warm_up,
        "warm_up_customers": warm_up_customers,
        "percentiles": percentiles,
    }
    if replications is not None:
        from tablegen.cli.study_output import print_study

        with naming(scenario), progress("Simulating") as advance:
            result = run_once(
                loaded,
                replications=replications,
                output=output,
                force=force,
                progress=advance,
                **options,
            )
        print_study(result, as_json, output)
        return
    with naming(scenario), progress("Simulating") as advance:
        finished = run_once(loaded, output=output, progress=advance, **options)
    if as_json:
        runs.print_json(finished)
    else:
        runs.print_run(finished, loaded)
    if note := "\n".join(finished.notes):
        print(f"\n{note}", file=sys.stderr if as_json else sys.stdout)
