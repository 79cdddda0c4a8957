"""The command check."""

import json
import shutil
import sys
import textwrap
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tablegen.cli.common import AsJson, Encoding, Force, figure, progress

if TYPE_CHECKING:
    from tablegen.detection.reports import FileReport, TableReport
    from tablegen.grading.mistakes import Group

app = typer.Typer()

_COLOURS = {"right": "green", "wrong": "red", "with questions": "cyan"}
_TOLD_IN_FULL = 3


@app.command()
def check(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Workbooks, CSV files or folders.", readable=False)
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Write annotated copies to this folder."),
    ] = None,
    columns: Annotated[
        str | None,
        typer.Option(
            metavar="ROLE=COLUMN,...", help="Say what columns are, as in arrival=C,begin=E+H,end=Time out."
        ),
    ] = None,
    servers: Annotated[int | None, typer.Option(metavar="N", help="Say how many servers there are.")] = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
    force: Force = False,
) -> None:
    """Say which cells of any simulation table are wrong, and why. No key is needed."""
    from tablegen.commands.check import check

    with progress("Checking") as advance:
        reports = check(
            *files,
            output=output,
            columns=columns,
            servers=servers,
            encoding=encoding,
            force=force,
            progress=advance,
        )
    for place, report in enumerate(reports):
        if as_json:
            print(json.dumps(report.as_json()))
        elif report.verdict != "unreadable":
            typer.echo("\n" * bool(place) + "\n".join(_lines(report)))
        if report.verdict == "unreadable":
            print(f"Error: {report.notes[0]}", file=sys.stderr)
    verdicts = Counter(report.verdict for report in reports)
    if len(reports) > 1 and not as_json:
        counts = Counter(map(_outcome, reports))
        print(f"\n{len(reports)} files: " + ", ".join(f"{count} {words}" for words, count in counts.items()))
    raise typer.Exit(2 if verdicts["unreadable"] else 1 if verdicts["wrong"] else 0)


def _outcome(report: "FileReport") -> str:
    if report.verdict != "right":
        return report.verdict.replace("no_", "with no ")
    return "with questions" if report.questions else "partly checked" if report.checked < 1 else "right"


def _lines(report: "FileReport") -> Iterator[str]:
    colour = _COLOURS.get(_outcome(report), "yellow")
    yield f"{report.file}: " + typer.style(report.headline, fg=colour, bold=True)
    if report.verdict == "no_table":
        yield _wrapped(
            "If it has one, name its columns, as in --columns arrival=B,service=C,begin=D,end=E.", 2
        )
    yield from _findings(report)
    for table in report.tables:
        yield from _table(table)
    yield from (_wrapped(note, 2) for note in report.notes)
    if report.copy:
        yield f"  Annotated copy: {report.copy}"


def _findings(report: "FileReport") -> Iterator[str]:
    from tablegen.grading.mistakes import Group, grouped

    several = (
        len(
            {table.sheet for table in report.tables}
            | {cell.sheet for cell in report.mistakes + report.questions}
        )
        > 1
    )
    for whole in grouped(report.mistakes):
        apart = len(whole.mistakes) <= _TOLD_IN_FULL and not whole.first.slip.advice
        for group in [Group([each]) for each in whole.mistakes] if apart else [whole]:
            yield from _told(group, "", with_sheet=several)
    for group in report.asked:
        yield from _told(group, "Question: ", with_sheet=several)


def _told(group: "Group", lead: str, *, with_sheet: bool) -> Iterator[str]:
    from tablegen.detection.reports import cells_in_brief

    first, sheet = group.first, f"{group.first.sheet}!" * with_sheet
    yield _wrapped(f"{lead}{sheet}{cells_in_brief(group)}  {first.column}", 2)
    found = "is empty" if first.found in (None, "") else f"holds {figure(first.found)}"
    yield _wrapped(f"{first.cell} {found}. {first.why}", 6)


def _table(table: "TableReport") -> Iterator[str]:
    (first, last), counted = table.rows, "customers" if table.kind == "queue" else "days"
    lines = "columns" if all(place[0].isdigit() for place in table.columns.values()) else "rows"
    yield _wrapped(
        f"Table: sheet '{table.sheet}', {lines} {first} to {last}, {table.customers} {counted}",
        2,
    )
    yield _wrapped("Columns: " + ", ".join(f"{role}={place}" for role, place in table.columns.items()), 4, 2)
    if table.assumed:
        yield _wrapped("Assumed: " + " ".join(table.assumed), 4, 2)
    if table.not_checked:
        yield _wrapped("Not checked: " + " ".join(table.not_checked), 4, 2)


def _wrapped(text: str, indent: int, hanging: int = 0) -> str:
    # A cell's text must not be able to steer the terminal.
    safe = "".join(letter if letter.isprintable() else " " for letter in text)
    width = min(max(shutil.get_terminal_size((110, 24)).columns, 40), 110)
    return textwrap.fill(safe, width, initial_indent=" " * indent, subsequent_indent=" " * (indent + hanging))
