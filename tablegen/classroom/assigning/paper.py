"""A lab on paper: one page for any browser to print, with each copy on at most two sheets."""

import math
from collections.abc import Iterator, Sequence
from enum import Enum
from functools import cache
from itertools import product
from typing import NamedTuple

from tablegen.classroom.assigning.paper_pages import (
    GAP,
    HEADER_LETTER,
    HEADER_LINE,
    LONG_SIDE,
    SHORT_SIDE,
    SHORT_TABLE,
    Band,
    Cell,
    Grid,
    line_count,
    paged,
    side_by_side,
    word_width,
)
from tablegen.classroom.rendering import page
from tablegen.errors import InputError
from tablegen.grading.handout import to_find
from tablegen.grading.holding import cited, reached
from tablegen.grading.pictures import formatted
from tablegen.grading.task import EVENTS, Task
from tablegen.language import speaking, tr
from tablegen.rules.keys import is_column, is_in, table_name
from tablegen.rules.model import Lesson, Role, Table
from tablegen.rules.phrases import filled
from tablegen.rules.words import instruction
from tablegen.tables.distributions import INPUTS, REPEATED
from tablegen.tables.finishing.double_zero import NOTE as DOUBLE_ZERO
from tablegen.tables.timeline.events import LISTED

MOST_PAGES = 2
_ROW_HEIGHTS = (7.0, 6.0, 5.2, 4.6)  # millimetres of room to write; the tallest that fits is taken
_PRINTED_ROW, _LETTER = 4.2, 1.7
_NARROWEST, _NARROWEST_ASKED, _FIGURE = 8.0, 11.0, 61.0


class _Words(Enum):
    """Whose rules are given in words, from most to fewest. The value tells the teacher what is left out."""

    ALL = ""
    COLUMNS = "the usual statistics in words"
    UNGUESSABLE = "the usual rules in words"  # A draw, or a teacher's own rule, is still given.
    NONE = "the problem and all rules in words"


class _Fit(NamedTuple):
    has_events: bool
    words: _Words
    row_height: float


def paper(copies: Sequence[tuple[Task, str]], *, is_key: bool) -> bytes:
    """`copies` are labs as they are printed, each with its owner's line. All are asked and told the same."""
    exams = [_Exam(task, is_key=False) for task, _ in copies]
    task = copies[0][0]
    with speaking(task.program.model.language):
        is_wide = max(exam.widest for exam in exams) > SHORT_SIDE
        across, down = (LONG_SIDE, SHORT_SIDE) if is_wide else (SHORT_SIDE, LONG_SIDE)
        fit = _best_fit(exams, across, down)
        left_out = ["the Events table"] * (exams[0].asks_events and not fit.has_events)
        is_missed = fit.words is _Words.NONE or (task.lab.rules and fit.words is not _Words.ALL)
        left_out += [fit.words.value] if is_missed and not is_key else []
        return page(
            "paper.html",
            title=task.program.model.title,
            copies=[(owner, _Exam(one, is_key=is_key).pages(across, down, fit)) for one, owner in copies],
            left_out=" and ".join(left_out),
            is_key=is_key,
            is_wide=is_wide,
            width=across,
        )


def _best_fit(exams: Sequence["_Exam"], across: float, down: float) -> _Fit:
    """Room to write gives way first, then the usual rules, then the Events table, and last all the words."""
    kept = (
        [_Words.ALL, _Words.COLUMNS, _Words.UNGUESSABLE] if exams[0].task.lab.rules else [_Words.UNGUESSABLE]
    )
    for has_events, words in [*product((True, False), kept), (False, _Words.NONE)]:
        for row_height in _ROW_HEIGHTS[: -1 if words in (_Words.ALL, _Words.COLUMNS) else None]:
            fit = _Fit(has_events, words, row_height)
            if all(len(exam.pages(across, down, fit)) <= MOST_PAGES for exam in exams):
                return fit
    raise InputError(
        f"the lab would take {max(len(exam.pages(across, down, fit)) for exam in exams)} sheets of paper, "
        f"and the limit is {MOST_PAGES}.",
        "Use fewer rows, or ask for fewer columns or statistics under [lab].",
    )


class _Exam:
    def __init__(self, task: Task, *, is_key: bool) -> None:
        self.task, self._is_key = task, is_key
        self._widths: dict[str, float] = {}
        questions, self._entries = task.questions, task.program.entries
        self._instruction = cache(lambda key: instruction(task.program, key, task.key))
        self._needed = reached(questions.asked, questions.reads, self._entries)
        self._telling = reached(questions.asked, questions.readers, self._entries)

    def _is_printed(self, key: str) -> bool:
        entry = self._entries[key]
        if key in self.task.questions.asked:
            return True
        if self.task.questions.sheet_of(key) == INPUTS and key not in self._telling:
            has_digits = table_name(key) + ".digits" in self._entries
            for_formulas = (REPEATED, "start", "stop") if has_digits else (REPEATED,)
            return entry.name not in for_formulas if is_column(key) else key in self._needed
        return entry.role is Role.GIVEN and key in self._needed

    def _columns(self, table: Table) -> list[str]:
        first, *others = (f"{table.name}.{column.name}" for column in table.columns)
        keys = list(filter(self._is_printed, others))
        is_used = any(key in self._needed or key in self.task.questions.asked for key in (first, *keys))
        return [first, *keys] if keys and is_used and not table.sideways else []

    def _cell(self, key: str, row: int) -> Cell:
        is_asked = row in self.task.questions.asked.get(key, ())
        is_shown = self._is_key or not is_asked
        return Cell(formatted(self.task.key[key][row], self._entries[key]) if is_shown else "", is_asked)

    def _width(self, key: str) -> float:
        """The same in a handout and its key, and no hint at the length of any one answer."""
        if key in self._widths:
            return self._widths[key]
        longest = max(len(formatted(value, self._entries[key])) for value in self.task.key[key])
        word = max(map(word_width, self._entries[key].header.split()), default=0)
        least = _NARROWEST_ASKED if key in self.task.questions.asked else _NARROWEST
        return self._widths.setdefault(key, max(least, 2 + _LETTER * longest, 1.5 + word))

    @property
    def widest(self) -> float:
        return max(sum(map(self._width, self._columns(table))) for table in self.task.program.tables.values())

    @property
    def asks_events(self) -> bool:
        return any(is_in(key, EVENTS) for key in self.task.questions.asked)

    def pages(self, across: float, down: float, fit: _Fit) -> list[list[Band]]:
        return paged(self._bands(across, fit), across, down)

    def _bands(self, across: float, fit: _Fit) -> Iterator[Band]:
        model = self.task.program.model
        task = " ".join([tr("Fill in the empty cells."), *to_find(self.task.questions)])
        opening = [] if fit.words is _Words.NONE else [*map(self._filled, model.problem), task]
        lines = "\n".join([*opening, self.task.lab.instructions]).splitlines()
        if paragraphs := [line for line in lines if line.strip()]:
            yield Band(paragraphs=paragraphs)
        yield from side_by_side(tr("Inputs"), self._inputs(across, fit), across)
        for sheet in model.sheets:
            yield from side_by_side(tr(sheet.name), self._questions(sheet.name, across, fit), across)
        if notes := [note for note in model.notes if note != tr(DOUBLE_ZERO)]:
            yield Band(tr("Conventions"), paragraphs=[self._filled(" ".join(notes))])
        has_rules = self.task.lab.rules and fit.words is not _Words.NONE and not self._is_key
        if has_rules and (rules := list(self._rules(fit))):
            yield Band(tr("Rules"), paragraphs=rules)

    def _filled(self, words: str) -> str:
        return filled(self.task.program, words, self.task.key)

    def _inputs(self, across: float, fit: _Fit) -> list[Grid]:
        program = self.task.program
        figures = (name for name, figure in program.model.figures.items() if figure.sheet == INPUTS)
        grids = self._figures(list(filter(self._is_printed, figures)), _PRINTED_ROW, 1)
        for table in program.tables.values():
            if table.sheet == INPUTS:
                grids += self._grids(table, across, fit.row_height)
        return grids

    def _questions(self, sheet: str, across: float, fit: _Fit) -> list[Grid]:
        """A sheet's tables, and then the statistics that are asked on it."""
        program, grids = self.task.program, list[Grid]()
        left_out = [LISTED] if fit.has_events else [LISTED, EVENTS]
        for table in program.tables.values():
            if table.sheet == sheet != INPUTS and table.name not in left_out:
                grids += self._grids(table, across, fit.row_height)
        figures = program.model.figures
        asked = [key for key in self.task.questions.asked if key in figures and figures[key].sheet == sheet]
        return grids + self._figures(asked, fit.row_height, int((across + GAP) // (_FIGURE + GAP - 1)))

    def _rules(self, fit: _Fit) -> Iterator[str]:
        """Of what is asked, and of the steps that it speaks of."""
        questions, program = self.task.questions, self.task.program
        asked = [key for key in questions.asked if fit.has_events or not is_in(key, EVENTS)]
        worked_out = {key for key in program.rules if questions.sheet_of(key) != INPUTS}
        steps = reached(asked, cited(questions), worked_out) - {*asked}
        for key in (*asked, *(key for key in self._entries if key in steps and not self._is_printed(key))):
            entry = self._entries[key]
            has_room = fit.words is _Words.ALL or (fit.words is _Words.COLUMNS and is_column(key))
            if has_room or entry.is_own or entry.lesson is Lesson.DRAW:
                yield f"{entry.title}: {self._instruction(key)}"

    def _grids(self, table: Table, across: float, row_height: float) -> Iterator[Grid]:
        """A narrow table is cut into pieces side by side, and a wide one into pieces one above another."""
        first, *keys = self._columns(table) or [""]
        groups: list[list[str]] = [[first]] if keys else []
        for key in keys:
            if sum(map(self._width, [*groups[-1], key])) > across:
                groups.append([first])
            groups[-1].append(key)
        for group in groups:
            widths, is_asked = (
                list(map(self._width, group)),
                not self.task.questions.asked.keys().isdisjoint(group),
            )
            pieces = max(
                1, min(int((across + GAP) // (sum(widths) + GAP)), math.ceil(table.rows / SHORT_TABLE))
            )
            if is_asked and table.sheet != INPUTS:  # The room that is left goes to the answers.
                stretch = min(1.6, (across - GAP * (pieces - 1)) / pieces / sum(widths))
                widths = [width * stretch for width in widths]
            rows = [[self._cell(key, row) for key in group] for row in range(table.rows)]
            headers, length = [self._entries[key].header for key in group], math.ceil(table.rows / pieces)
            for start in range(0, table.rows, length):
                yield Grid(
                    table.title,
                    headers,
                    widths,
                    rows[start : start + length],
                    row_height if is_asked else _PRINTED_ROW,
                )

    def _figures(self, names: list[str], row_height: float, pieces: int) -> list[Grid]:
        rows = [[Cell(self._label(name)), self._cell(name, 0)] for name in names]
        length = math.ceil(len(rows) / pieces) or 1
        lines = max((line_count(row[0].text, _FIGURE - 17, HEADER_LETTER) for row in rows), default=1)
        height = max(row_height, 0.4 + HEADER_LINE * lines)
        return [
            Grid("", (), (_FIGURE - 16, 15), rows[at : at + length], height)
            for at in range(0, len(rows), length)
        ]

    def _label(self, name: str) -> str:
        figure = self.task.program.model.figures[name]
        is_of_a_draw = figure.called and figure.section
        return f"{figure.section}: {figure.header}" if is_of_a_draw else figure.header
