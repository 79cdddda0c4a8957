"""Tables checked, with all that the page shows of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tablegen.commands.check import check
from tablegen.commands.page.sheet_views import SheetView, sheet_views
from tablegen.detection.checking import opened
from tablegen.detection.headers import QUEUE, ROLES
from tablegen.detection.hints import IGNORE
from tablegen.detection.reports import FileReport as FileReport
from tablegen.detection.reports import cells_in_brief
from tablegen.errors import FileError
from tablegen.grading.mistakes import Group, grouped

_KINDS = {QUEUE: "Queue", "inventory": "Inventory", "newsvendor": "News dealer"}
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Told:
    """What the teacher says of a file, or of all that were checked together."""

    roles: Mapping[str, str] = field(default_factory=dict)  # by the column's letter, or its [heading]
    servers: int | None = None
    encoding: str | None = None

    @property
    def columns(self) -> str:
        return ",".join(f"{role}={column}" for column, role in self.roles.items())


@dataclass(frozen=True)
class Checked:
    report: FileReport
    sheets: list[SheetView]
    told: Told

    @property
    def findings(self) -> list[tuple[str, Group, str]]:
        """Each group of mistakes and then of questions, with its tone and its cells."""
        groups = {"wrong": grouped(self.report.mistakes), "question": self.report.asked}
        return [(tone, group, cells_in_brief(group)) for tone in groups for group in groups[tone]]

    @property
    def main_sheet(self) -> str:
        """The one whose columns can be given roles."""
        return next((table.sheet for table in self.report.tables), self.sheets[0].name if self.sheets else "")

    @property
    def roles(self) -> dict[str, str]:
        """The role that each of its columns was found to have, by letter."""
        tables = (table for table in self.report.tables if table.sheet == self.main_sheet)
        columns = (pair for table in tables for pair in table.columns.items())
        return {letter: role for role, letters in columns for letter in letters.split("+")}

    @property
    def choices(self) -> dict[str, Sequence[str]]:
        """The roles that a column may be given, with those of the kind that was found first."""
        found = {table.kind for table in self.report.tables}
        kinds = sorted(_KINDS, key=lambda kind: kind not in found)
        return {_KINDS[kind]: ROLES[kind] for kind in kinds} | {"Other": [IGNORE]}

    @property
    def stated(self) -> dict[str, str]:
        """The roles that the teacher gave, by letter."""
        letters = {name: letter for letter, name in self._names.items()}
        return {letters.get(column, column): role for column, role in self.told.roles.items()}

    @property
    def for_others(self) -> Told:
        """The same by heading where a column has one, since other files may have it elsewhere."""
        roles = {self._names.get(column, column): role for column, role in self.told.roles.items()}
        return Told(roles, self.told.servers, self.told.encoding)

    @property
    def _names(self) -> dict[str, str]:
        """The headings that stand once in the row above the table, in brackets, by letter."""
        view = next((view for view in self.sheets if view.name == self.main_sheet), None)
        above = self.report.tables[0].rows[0] - 1 if self.report.tables else None
        texts = [cell.text for cell in dict(view.rows).get(above or 0, ())] if view else []
        own = [text if texts.count(text) == 1 and _is_a_heading(text) else "" for text in texts]
        return {
            letter: f"[{text}]"
            for letter, text in zip(view.letters if view else (), own, strict=False)
            if text
        }


def _is_a_heading(text: str) -> bool:
    return any(map(str.isalpha, text)) and not {*"[]…"} & {*text}


def checked_together(paths: Sequence[Path], copies: Path, told: Told, progress: Progress) -> list[FileReport]:
    """Coloured copies go into the folder `copies`."""
    return check(
        *paths,
        output=copies,
        columns=told.columns,
        servers=told.servers,
        encoding=told.encoding,
        force=True,
        progress=progress,
    )


def checked(path: Path, copies: Path, told: Told, progress: Progress) -> Checked:
    (report,) = checked_together([path], copies, told, progress)
    if report.verdict == "unreadable":
        raise FileError(report.notes[0])
    cells = {"wrong": report.mistakes, "question": report.questions}
    tones = {(cell.sheet, cell.cell): (tone, cell.why) for tone in cells for cell in cells[tone]}
    return Checked(report, sheet_views(opened(path, told.encoding)[1].book, tones), told)
