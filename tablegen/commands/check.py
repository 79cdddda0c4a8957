"""`tablegen.check`: checks a simulation table in anyone's workbook."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from tablegen.detection.checking import Outcome, check_file, unreadable
from tablegen.detection.hints import Hints, stated_roles
from tablegen.detection.reports import FileReport
from tablegen.detection.thresholds import MOST_SERVERS
from tablegen.errors import FileError, InputError, Sentence, Setting
from tablegen.files import write_whole
from tablegen.workers import Failure, run_all

SECONDS_A_FILE = 120
_ENDINGS = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xls", ".xlsb", ".ods", ".csv", ".tsv")
FileName = str | os.PathLike[str]


def check(
    *files: FileName,
    output: FileName | None = None,
    columns: str | Mapping[str, str] | None = None,
    servers: int | None = None,
    encoding: str | None = None,
    force: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> list[FileReport]:
    """Find the simulation tables in each file or folder, and say which cells are wrong or in question.

    `columns`, such as "arrival=C,begin=E+H,end=Time out", and `servers` settle what files leave in doubt.
    With `output`, an annotated copy of each file that has a table is written to that folder.
    `encoding` is that of text files that are not Unicode.
    """
    if servers is not None and not 1 <= servers <= MOST_SERVERS:
        raise InputError(
            Sentence(Setting("servers"), f" is {servers}."), f"Give a number from 1 to {MOST_SERVERS}."
        )
    paths = list(_expanded(map(Path, files)))
    hints = Hints(stated_roles(columns), [servers] if servers else [])
    work = partial(check_file, hints=hints, annotate=output is not None, encoding=encoding)
    outcomes: dict[int, Outcome] = {}
    for place, outcome in _outcomes(work, paths):
        outcomes[place] = outcome
        if progress:
            progress(len(outcomes), len(paths))
    taken = {str(path.resolve()).casefold() for path in paths}
    return [_saved(outcomes[place], Path(output or ""), taken, force) for place in range(len(paths))]


def _expanded(paths: Iterable[Path]) -> Iterator[Path]:
    for path in paths:
        if path.is_dir():
            found = [p for p in sorted(path.rglob("*")) if _is_work(p.relative_to(path)) and p.is_file()]
            if not found:
                raise FileError("holds no workbook or CSV file.", "Check the folder's name.", file=path)
            yield from found
        elif not path.exists() and (matches := sorted(path.parent.glob(path.name or "?"))):
            yield from matches  # Windows leaves *.xlsx to the program.
        else:
            yield path


def _is_work(path: Path) -> bool:
    clutter = any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    return path.suffix.lower() in _ENDINGS and not clutter and not path.stem.endswith("-checked")


def _outcomes(work: Callable[[Path], Outcome], paths: Sequence[Path]) -> Iterator[tuple[int, Outcome]]:
    """Each file goes to a worker, which can be stopped when its time is up."""
    for place, outcome in run_all(work, paths, SECONDS_A_FILE):
        if isinstance(outcome, Failure):
            path = paths[place]
            advice = (
                f"Please send this with a bug report:\n{outcome.trace}"
                if outcome.trace
                else "Save a copy with only the table."
            )
            cause = f"of {outcome.cause}" if outcome.trace else outcome.cause
            outcome = unreadable(path, f"{path}: was not checked, because {cause}. {advice}")
        yield place, outcome


def _saved(outcome: Outcome, folder: Path, taken: set[str], force: bool) -> FileReport:
    if not outcome.copy:
        return outcome.report
    (content, ending), stem = outcome.copy, Path(outcome.report.file).stem
    names = (folder / f"{stem}{f'-{n}' if n > 1 else ''}-checked{ending}" for n in range(1, len(taken) + 2))
    path = next(name for name in names if str(name.resolve()).casefold() not in taken)
    taken.add(str(path.resolve()).casefold())
    write_whole(path, content, force=force)
    return replace(outcome.report, copy=str(path))
