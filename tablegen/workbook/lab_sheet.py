"""The Lab sheet: the problem, what to do, and how each answer is worked out."""

from collections.abc import Iterator
from itertools import groupby

from tablegen.language import listed, tr, translatable
from tablegen.rules.evaluate import Values
from tablegen.rules.model import Column, Figure, Role
from tablegen.rules.phrases import filled
from tablegen.rules.words import instruction
from tablegen.workbook import measure
from tablegen.workbook.copies import Copy
from tablegen.workbook.lab_text import LabText
from tablegen.workbook.layout import Layout
from tablegen.workbook.printing import set_up_pages
from tablegen.workbook.shared import ID_CELL
from tablegen.workbook.styles import Styles
from tablegen.workbook.worksheet import ExactSheet

_WIDTHS = (28, 92)
_PARAGRAPH = 2000  # a row cannot grow tall enough for more
_MOST_TITLES = 3  # of columns that share their words; of more, the first and the last are named
_ABOUT = translatable(
    "A simulation worked out row by row. Every cell but the inputs follows from others by one rule."
)
_TO_EXPLORE = translatable("Change a yellow cell, and watch the tables, statistics and charts follow.")
_TO_EXPLORE_RECORDED = translatable("Follow each row of the Simulation sheet, and on to the statistics.")
_COLOURS = {
    Role.ANSWER: ("asked", translatable("Blue"), translatable("an answer to fill in")),
    Role.GIVEN: ("input", translatable("Yellow"), translatable("given: leave it as it is")),
    Role.WORKING: (
        "scratch",
        translatable("Grey"),
        translatable("room for steps on the way; it earns no marks"),
    ),
}


class LabSheet:
    def __init__(
        self, sheet: ExactSheet, styles: Styles, layout: Layout, copy: Copy, answers: Values
    ) -> None:
        self.sheet, self.styles, self.program, self.copy = sheet, styles, layout.program, copy
        self.text = LabText(layout, answers, copy.own_inputs if copy.is_a_lab else self.program.entries)
        self.row = 0
        self.heading_rows: list[int] = []

    def write(self) -> None:
        model = self.program.model
        self._write_top()
        if model.problem:
            self._heading(tr("The problem"))
        for paragraph in model.problem:
            self._paragraph(filled(self.program, paragraph, self.text.inputs))
        self._write_task()
        for sheet, keys in groupby(self._explained() if self.copy.has_rules else (), self._sheet_of):
            self._heading(tr("How the {sheet} sheet is worked out", sheet=tr(sheet)))
            self._write_rules(list(keys))
        if model.notes:
            self._heading(tr("Conventions"))
        for note in model.notes:
            self._paragraph(filled(self.program, note, self.text.inputs))
        set_up_pages(self.sheet, sum(_WIDTHS), [*self.heading_rows, self.row], is_upright=True)

    def _write_top(self) -> None:
        title = self.program.model.title
        for column, width in enumerate(_WIDTHS):
            self.sheet.set_column(column, column, width)
        self.sheet.put_across(0, 0, 1, title, self.styles("title", "text"))
        self.sheet.set_row(0, 1.45 * measure.height(title, sum(_WIDTHS) / 1.55))
        self.sheet.freeze_panes(1, 0)
        self.row = 1
        if self.copy.asks_id:
            self._id_cell()
        else:
            self._paragraph(self.copy.owner or ("" if self.copy.is_a_lab else tr(_ABOUT)), "note")

    def _id_cell(self) -> None:
        """It takes the owner's row, and the owner's line the gap below, so that nothing else moves."""
        row, column = ID_CELL.row, ID_CELL.column
        self.sheet.put(row, 0, tr("Your student number, username or email"), self.styles("label", "bold"))
        # As text, a long number keeps all its digits.
        self.sheet.put(row, column, None, self.styles("id", shown="@"))
        self.sheet.set_row(row, 2 * measure.LINE + 2)
        self.sheet.set_selection(row, column, row, column)
        self.row = row + 1
        self._paragraph(self.copy.owner, "note")
        self.row = row + 1

    def _write_task(self) -> None:
        copy, entries = self.copy, self.program.entries
        self._heading(tr("What to do"))
        self._paragraph(copy.task or self._to_explore())
        for start in range(0, len(copy.instructions), _PARAGRAPH):
            self._paragraph(copy.instructions[start : start + _PARAGRAPH])
        roles = {entries[key].role for key in copy.blank if self._sheet_of(key) != "Working"}
        if copy.blank and any(entry.allowed for key, entry in entries.items() if key not in copy.left_out):
            roles.add(Role.GIVEN)
        for look, colour, meaning in (colour for role, colour in _COLOURS.items() if role in roles):
            self._pair(tr(colour), tr(meaning), look)

    def _to_explore(self) -> str:
        if self.program.model.recorded:
            return tr(_TO_EXPLORE_RECORDED)
        return tr(_TO_EXPLORE) + (" " + tr("Press F9 for a new run.") if self.copy.live_random else "")

    def _sheet_of(self, key: str) -> str:
        return (self.program.table_of(key) or self.program.model.figures[key]).sheet

    def _explained(self) -> Iterator[str]:
        """In a lab, the keys that it names. Otherwise all answers, and the working on their sheets."""
        if self.copy.is_a_lab:
            yield from self.copy.explained
            return
        for sheet in self.program.model.sheets:
            ruled = {
                key: entry
                for key, entry in self.program.entries.items()
                if entry.rule and self._sheet_of(key) == sheet.name
            }
            answers = {
                key
                for key, entry in ruled.items()
                if entry.role is Role.ANSWER and not (isinstance(entry, Figure) and entry.beneath)
            }
            for key, entry in ruled.items() if sheet.explained or answers else ():
                if key in answers or (isinstance(entry, Column) and entry.role is Role.WORKING):
                    yield key

    def _write_rules(self, keys: list[str]) -> None:
        """Grey neighbours that have the same words share a line."""
        entries = self.program.entries

        def line(key: str) -> tuple[str, str]:
            # Composed words work with an input's value, so where that can change they give its label.
            inputs = self.text.inputs if self.copy.is_a_lab or entries[key].about else None
            look = "scratch" if entries[key].role is Role.WORKING else ""
            return instruction(self.program, key, inputs), look

        for (words, look), alike in groupby(keys, line):
            titles = [entries[key].title for key in alike]
            together = listed(titles) if len(titles) <= _MOST_TITLES else f"{titles[0]} … {titles[-1]}"
            for title in [together] if look else titles:
                self._pair(title, words, look)

    def _heading(self, text: str) -> None:
        if self.row not in self.sheet.heights:
            self.sheet.set_row(self.row, measure.LINE / 2)
        self.sheet.put(self.row + 1, 0, text, self.styles("heading"))
        self.heading_rows.append(self.row + 1)
        self.row += 2

    def _paragraph(self, text: str, look: str = "text") -> None:
        self.sheet.put_across(self.row, 0, 1, None, self.styles(look))
        self._put(0, text, look)
        self.sheet.set_row(self.row, measure.height(self.text.plain(text), sum(_WIDTHS)) + 2)
        self.row += 1

    def _pair(self, title: str, words: str, look: str = "") -> None:
        self.sheet.put(self.row, 0, title, self.styles("label", "bold", look))
        self._put(1, words, "label")
        self.sheet.set_row(self.row, max(map(measure.height, (title, self.text.plain(words)), _WIDTHS)))
        self.row += 1

    def _put(self, column: int, text: str, look: str) -> None:
        # Until an id is typed, the class's workbook shows nobody's own inputs.
        plain = self.text.plain(text, with_values=not self.copy.asks_id)
        if formula := self.text.formula(text):
            self.sheet.put_formula(self.row, column, formula, self.styles(look), plain)
        else:
            self.sheet.put(self.row, column, plain, self.styles(look))
