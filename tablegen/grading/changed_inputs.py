"""Notices inputs that a student changed, so that work which follows from them is charged once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from tablegen.grading.locating import locate_inputs
from tablegen.grading.marks import Marks
from tablegen.grading.matching import Kind
from tablegen.grading.mistakes import Mistake, plain
from tablegen.grading.task import CellId, Questions, Task
from tablegen.language import tr
from tablegen.reading import Book, Sheet, address
from tablegen.reading.grid import Position
from tablegen.recalculation.cells import Place, same
from tablegen.recalculation.workbook import Workbook
from tablegen.rules.evaluate import evaluate
from tablegen.rules.keys import is_column
from tablegen.rules.model import Role
from tablegen.rules.phrases import quoted, shown
from tablegen.rules.program import Program
from tablegen.rules.slips import Slip

# About what one wrong rule costs: the work may be sound, but it answers another question than was set.
SHARE_CHARGED = 0.15


@dataclass(frozen=True)
class ChangedInput:
    cell: CellId
    place: Place
    found: float


def changed_inputs(task: Task, book: Book) -> list[ChangedInput]:
    """The numbers typed on the Inputs sheet that are not those of the handout."""
    sheet, places = locate_inputs(task, book)
    return list(_changed(task, sheet, places)) if sheet else []


def _changed(task: Task, sheet: Sheet, places: dict[CellId, Position]) -> Iterator[ChangedInput]:
    for (key, row), place in places.items():
        entry, found = task.program.entries[key], sheet.value(*place)
        # An input that is drawn for each student is a formula until someone types over it.
        is_an_input = entry.allowed or (entry.role is Role.SHOWN and not is_column(key))
        if is_an_input and place not in sheet.formulas and key not in task.questions.drawn:
            right = task.key[key][row]
            if isinstance(right, float) and isinstance(found, float) and not same(found, right):
                yield ChangedInput((key, row), (sheet.name, *place), found)


def with_inputs(task: Task, changed: list[ChangedInput]) -> Task:
    """The lab as it is with the student's inputs."""
    cells = {key: list(task.key[key]) for key, _ in (change.cell for change in changed)}
    for change in changed:
        key, row = change.cell
        cells[key][row] = change.found
    fields: dict[str, dict[str, object]] = {
        key: {"values": values} if is_column(key) else {"value": values[0], "rule": ""}
        for key, values in cells.items()
    }
    program = Program(task.program.model.with_changes(fields))
    return Task(Questions(program, task.lab, task.questions.scheme), evaluate(program))


def with_inputs_restored(task: Task, workbook: Workbook, changed: list[ChangedInput]) -> Workbook:
    """The student's file with the handout's inputs typed back in."""
    right = {change.place: task.key[change.cell[0]][change.cell[1]] for change in changed}
    return workbook.with_typed({place: value for place, value in right.items() if isinstance(value, float)})


def charge(marks: Marks, task: Task, changed: list[ChangedInput]) -> None:
    """Takes the one charge off marks that were given for the changed lab, and names each input."""
    cost = SHARE_CHARGED * sum(part.score for part in marks.parts) / len(changed)
    marks.parts = [replace(part, score=part.score * (1 - SHARE_CHARGED)) for part in marks.parts]
    for change in changed:
        key, row = change.cell
        entry, right = task.program.entries[key], task.key[key][row]
        told = tr(
            "{input} is {value} in your handout.", input=quoted(entry.title), value=shown(right, entry.format)
        )
        is_a_clock = task.questions.kinds[key] is Kind.CLOCK
        found, expected = (shown(x, entry.format) if is_a_clock else plain(x) for x in (change.found, right))
        slip = Slip.CHANGED_INPUT
        sheet, cell, why = change.place[0], address(*change.place[1:]), f"{told} {slip.advice}"
        marks.mistakes.append(Mistake(sheet, cell, entry.title, found, expected, why, slip, slip.name, cost))
