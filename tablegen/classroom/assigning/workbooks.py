"""A student's handout and key, as workbooks."""

from dataclasses import replace
from functools import cached_property

from tablegen.classroom.assigning.stencil import Stencil, is_plain, shape
from tablegen.classroom.assignment.owner_marks import owner_line, owner_marks
from tablegen.classroom.people.students import Student
from tablegen.grading.handout import handout, handout_workbook
from tablegen.grading.task import Task
from tablegen.rules.evaluate import Values, evaluate
from tablegen.rules.phrases import is_input, keys_named
from tablegen.rules.program import Program
from tablegen.workbook.book import render
from tablegen.workbook.copies import Copy
from tablegen.workbook.measure import text_width, values_width

# The stencil leaves room for an owner's line as long as this one's.
_PLACEHOLDER = Student("tablegen0id", "A name that is as long as most are")


class Printer:
    """Stencils come from sample labs, not from a student's, so that no file depends on who came first."""

    def __init__(self, samples: list[Task]) -> None:
        samples = [task.as_printed for task in samples]
        self._sample = samples[0]
        self._shape = shape(self._sample.program.model)
        alike = [task.key for task in samples if shape(task.program.model) == self._shape]
        entries = self._sample.program.entries
        self._widest: Values = {
            key: max((values[key] for values in alike), key=lambda cells: values_width(cells, entry.format))
            for key, entry in entries.items()
        }
        texts = [*self._sample.program.model.problem, *(entry.about for entry in entries.values())]
        # The Lab sheet is text, so the inputs that it quotes must be the stencil's.
        self._quoted = {key for text in texts for key in keys_named(entries, text) if is_input(entries[key])}
        # Widths are reckoned with a digit to spare.
        self._room = {
            key: values_width(cells, entries[key].format) + 1 for key, cells in self._widest.items()
        }

    def files(self, task: Task, student: Student) -> tuple[bytes, bytes]:
        task = task.as_printed
        blank, filled = _copies(task, student)
        if task.lab.practice or not self._fits(task, student):
            return handout_workbook(task, blank), render(task.program, filled, task.key)
        words = {owner_line(_PLACEHOLDER, task): blank.owner, _PLACEHOLDER.id: student.id}
        for_handout, for_key = self._stencils
        return for_handout.filled(_held(task.program, blank), words), for_key.filled(task.key, words)

    def _fits(self, task: Task, student: Student) -> bool:
        line, entries = owner_line(student, task), task.program.entries
        return (
            is_plain(line)
            and text_width(line) <= text_width(owner_line(_PLACEHOLDER, task))
            and shape(task.program.model) == self._shape
            and all(task.key[key] == self._widest[key] for key in self._quoted)
            and all(
                values_width(task.key[key], entries[key].format) <= room for key, room in self._room.items()
            )
        )

    @cached_property
    def _stencils(self) -> tuple[Stencil, Stencil]:
        program = self._sample.program
        layout, (blank, filled) = self._sample.questions.layout, _copies(self._sample, _PLACEHOLDER)
        return (
            Stencil(render(program, blank, self._widest), layout, _held(program, blank)),
            Stencil(render(program, filled, self._widest), layout, self._widest),
        )


def _held(program: Program, copy: Copy) -> Values:
    """What the cells of a handout hold."""
    return {key: cells for key, cells in evaluate(program, copy.fixed).items() if key not in copy.left_out}


def _copies(task: Task, student: Student) -> tuple[Copy, Copy]:
    line, marks = owner_line(student, task), owner_marks(student)
    blank = replace(handout(task), owner=line, marks=marks)
    return blank, replace(blank, blank={}, typed={}, left_out=(), has_rules=True)
