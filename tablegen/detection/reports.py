"""What `check` reports."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

from tablegen.grading.mistakes import Group, Mistake, grouped

Verdict = Literal["right", "wrong", "no_table", "unreadable"]
_MOST_SPANS = 8


@dataclass(frozen=True, kw_only=True)
class TableReport:
    sheet: str
    rows: tuple[int, int]  # the first and the last; columns, if the customers run across the sheet
    customers: int
    servers: int
    columns: dict[str, str]  # each role's column, or "E+H" with one for each server
    assumed: list[str]
    not_checked: list[str]
    kind: str = "queue"  # or "inventory" or "newsvendor", whose customers are days


@dataclass(frozen=True, kw_only=True)
class FileReport:
    file: str
    verdict: Verdict
    tables: list[TableReport] = field(default_factory=list)
    mistakes: list[Mistake] = field(default_factory=list)
    questions: list[Mistake] = field(
        default_factory=list
    )  # they depart from the usual rule, and may be meant
    notes: list[str] = field(default_factory=list)  # for an unreadable file, the cause
    checked: float = 0.0  # the share of the tables' worked cells that were judged
    copy: str | None = None  # where the annotated copy was written

    @property
    def asked(self) -> list[Group]:
        """The questions, a column at a time."""
        return grouped(self.questions)

    @property
    def headline(self) -> str:
        """Such as "1 wrong cell, 2 questions, partly checked (80% of the worked cells)"."""
        if not self.tables:
            return "no filled table of a queue, an inventory or a news dealer was found"
        share = f"partly checked ({math.floor(100 * self.checked)}% of the worked cells)" * (self.checked < 1)
        found = [_counted(len(self.mistakes), "wrong cell"), _counted(len(self.asked), "question"), share]
        return ", ".join(filter(None, found)) or "no mistake found"

    def as_json(self) -> dict[str, Any]:
        tables = [vars(table) | {"rows": list(table.rows)} for table in self.tables]
        cells = {key: list(map(Mistake.as_json, getattr(self, key))) for key in ("mistakes", "questions")}
        return vars(self) | {"tables": tables} | cells


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count > 1)}" if count else ""


def cells_in_brief(group: Group) -> str:
    """Such as "G7:G9, G12"; a long list is cut short, and counted."""
    spans = group.cells.split(", ")
    return (
        group.cells
        if len(spans) <= _MOST_SPANS
        else f"{', '.join(spans[:_MOST_SPANS])}... ({len(group.mistakes)} cells)"
    )
