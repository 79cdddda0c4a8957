"""Options and output that several commands share."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import Annotated

import typer

_QUIET_SECONDS = 2.0

ScenarioName = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="A template's name (see: tablegen templates), a TOML file, or notation such as M/M/2.",
    ),
]
Seed = Annotated[
    int | None, typer.Option(metavar="N", help="Picks the random numbers; the same seed gives the same run.")
]
Customers = Annotated[
    int | None, typer.Option(metavar="N", help="How many customers, in place of the scenario's number.")
]
ArrivalRate = Annotated[str | None, typer.Option(metavar="RATE", help="λ, with notation such as M/M/2.")]
ServiceRate = Annotated[str | None, typer.Option(metavar="RATE", help="μ of one server, with notation.")]
Force = Annotated[bool, typer.Option("--force", help="Replace a file that already exists.")]
Encoding = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="The encoding of text files that are not Unicode, such as cp1250 or gbk."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]


def figure(value: object) -> str:
    """A value as a person reads it: no float noise, and a dash where none applies."""
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:.4g}" if 0 < abs(value) < 0.01 else f"{value:.4f}".rstrip("0").rstrip(".")
    return str(value)


def as_typed(path: Path) -> str:
    """A path in a command that we suggest. Double quotes are the ones that every shell takes."""
    return path.as_posix() if re.fullmatch(r"[\w./:+-]+", path.as_posix()) else f'"{path.as_posix()}"'


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print rows under headers. Users' text is never read as markup, and no figure is cut short."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    body = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for place, header in enumerate(headers):
        words = all(isinstance(row[place], str) for row in body)
        table.add_column(Text(header), justify="left" if words else "right")
    for row in body:
        table.add_row(*(Text(figure(value)) for value in row))
    Console(width=1000).print(table)


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Show a bar on stderr, or plain lines in a log. It yields a function of how much is done, of what."""
    if not sys.stderr.isatty():
        yield _plain_progress(label)
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _plain_progress(label: str) -> Callable[[int, int], None]:
    """At most a line for each tenth of the work, and none if it is soon over."""
    last_time, last_tenth = monotonic(), -1

    def report(done: int, total: int) -> None:
        nonlocal last_time, last_tenth
        if done < total and 10 * done // total != last_tenth and monotonic() - last_time >= _QUIET_SECONDS:
            print(f"{label}: {100 * done // total}%", file=sys.stderr, flush=True)
            last_time, last_tenth = monotonic(), 10 * done // total

    return report
