"""Writes one sheet of a model: its title, tables and figures, sized so that nothing is clipped."""

from collections import defaultdict
from dataclasses import replace

from tablegen.language import tr
from tablegen.rules.evaluate import Calculator, Values
from tablegen.rules.keys import is_in
from tablegen.rules.model import INPUTS, Figure, Model, Role, Sheet, Table
from tablegen.rules.parser import parse
from tablegen.workbook import measure
from tablegen.workbook.cells import CellWriter
from tablegen.workbook.copies import Copy
from tablegen.workbook.layout import TOP
from tablegen.workbook.worksheet import ExactSheet

_NARROWEST = 9.0
_NOTE_WIDTH = 120
_HEADING_SIZE = 1.1  # of its larger, bold type


def held_parts(model: Model, sheet: str, copy: Copy) -> list[Table | Figure]:
    """A sheet's tables and figures, without what this copy leaves out."""
    parts: list[Table | Figure] = []
    for part in (part for part in model.parts if part.sheet == sheet):
        if isinstance(part, Figure):
            parts += [] if part.name in copy.left_out else [part]
        elif columns := [
            column for column in part.columns if f"{part.name}.{column.name}" not in copy.left_out
        ]:
            parts.append(replace(part, columns=columns))
    return parts


class SheetWriter:
    def __init__(self, sheet: ExactSheet, about: Sheet, cells: CellWriter, answers: Values) -> None:
        """`answers` sets the widths, so that a handout has the room its key needs."""
        self.sheet, self.about, self.cells, self.styles = sheet, about, cells, cells.styles
        self.layout, self.answers = cells.layout, answers
        parts = held_parts(self.layout.program.model, about.name, cells.copy)
        self.headings = [
            self.layout.headings[part.name] for part in parts if part.name in self.layout.headings
        ]
        tables = [part for part in parts if isinstance(part, Table)]
        self.hidden = [
            f"{table.name}.{one.name}" for table in tables for one in table.columns if one.is_hidden
        ]
        self.tables = [replace(one, columns=[c for c in one.columns if not c.is_hidden]) for one in tables]
        self.figures = [part for part in parts if isinstance(part, Figure)]
        self.widths = self._widths()

    def write(self) -> None:
        for column, width in enumerate(self.widths):
            self.sheet.set_column(column, column, width)
        self._write_top()
        for place, heading in self.headings:
            self.sheet.put(place.row, place.column, heading, self.styles("heading"))
        for table in self.tables:
            self._write_table(table)
        for figure in self.figures:
            self._write_figure(figure)
        for key in self.hidden:
            self.cells.write(self.sheet, key, "cell")
            column = self.layout.place(key).column
            self.sheet.set_column(column, column, _NARROWEST, None, {"hidden": True})
        self._freeze()

    @property
    def starts(self) -> list[int]:
        """The first row of each part that has a heading, and then the row after the last."""
        return [*(at.row for at, _ in self.headings), self.sheet.dim_rowmax + 1]

    def _widths(self) -> list[float]:
        widths: dict[int, float] = defaultdict(lambda: _NARROWEST)

        def need(column: int, width: float) -> None:
            widths[column] = max(widths[column], width)

        for table in self.tables:
            sizes = [
                measure.values_width(self.answers[f"{table.name}.{c.name}"], c.format) for c in table.columns
            ]
            for place, (column, size) in enumerate(zip(table.columns, sizes, strict=True)):
                if table.sideways:
                    need(0, min(measure.WIDEST, measure.text_width(column.header) + 3))
                else:
                    need(place, max(size, measure.header_width(column.header)))
            for place in range(table.rows if table.sideways else 0):
                need(place + 1, max(sizes))
        for figure in self.figures:
            if not figure.sentence:
                size = measure.values_width(self.answers[figure.name], figure.format)
                need(self.layout.place(figure.name).column, size if figure.beneath else max(size, 13))
            if not figure.beneath:
                need(0, min(measure.WIDEST, measure.text_width(figure.header) + 2))
        found = [widths[column] for column in range(max([1, *widths]) + 1)]
        # A heading runs on over the next columns, but is cut off in print after the last.
        longest = max((_HEADING_SIZE * measure.text_width(title) for _, title in self.headings), default=0)
        found[0] += max(0, min(longest, 2 * measure.WIDEST) - sum(found))
        return found

    def _write_top(self) -> None:
        last = len(self.widths) - 1
        while last > 1 and sum(self.widths[:last]) > _NOTE_WIDTH:
            last -= 1
        width = sum(self.widths[: last + 1])
        self.sheet.put_across(0, 0, last, self.about.title, self.styles("title", "text"))
        self.sheet.set_row(0, 1.45 * measure.height(self.about.title, width / 1.55))
        copy = self.cells.copy
        is_fixed = copy.is_a_lab and self.about.name == INPUTS
        about = tr("Leave what is given here as it is.") if is_fixed else self.about.note
        for row, line in enumerate((about, copy.owner), 1):
            if line:
                self.sheet.put_across(row, 0, last, line, self.styles("note"))
                self.sheet.set_row(row, measure.height(line, width))
        if self.about.note_rule:
            rule = parse(self.about.note_rule, self.layout.program.scope)
            note = Calculator(self.layout.program, self.cells.values).formula(rule)(0)
            if not self.about.note:
                self.sheet.put_across(1, 0, last, None, self.styles("note"))
            self.sheet.put_formula(
                1, 0, self.layout.lone_formula(rule, self.sheet.name), self.styles("note", "bold"), note
            )

    def _write_table(self, table: Table) -> None:
        beside_answers = any(column.role is Role.ANSWER for column in table.columns)
        tallest = 0.0
        for column in table.columns:
            key, quiet = f"{table.name}.{column.name}", beside_answers and column.role is Role.WORKING
            header = self.layout.place(key, -1)
            style = self.styles("header", "quiet header" * quiet, "left" if table.sideways else "")
            self.sheet.put(header.row, header.column, column.header, style)
            tallest = max(tallest, measure.height(column.header, self.widths[header.column] - 1))
            long_text = self.widths[header.column] >= measure.WIDEST and not table.sideways
            self.cells.write(self.sheet, key, "cell", "quiet" * quiet, "label" * long_text)
        if not table.sideways:
            self.sheet.set_row(header.row, tallest + 2)
        if any(is_in(figure.beneath, table.name) for figure in self.figures):
            for place in range(len(table.columns)):
                self.sheet.put(
                    header.row + table.rows + 1,
                    place,
                    "" if place else tr("Total"),
                    self.styles("cell", "total"),
                )

    def _write_figure(self, figure: Figure) -> None:
        row = self.layout.place(figure.name).row
        if figure.beneath:
            self.cells.write(self.sheet, figure.name, "cell", "total")
        elif figure.sentence:
            self.sheet.put_across(row, 0, 1, None, self.styles("label"))
            self.cells.write(self.sheet, figure.name, "label")
            # Room for a longer sentence than the one it holds now.
            longest = max(str(self.answers[figure.name][0]), "word " * 21 * bool(figure.rule), key=len)
            self.sheet.set_row(row, measure.height(longest, sum(self.widths[:2])))
        else:
            self._write_label(figure, row)
            self.cells.write(self.sheet, figure.name, "cell")

    def _write_label(self, figure: Figure, row: int) -> None:
        program, style = self.layout.program, self.styles("label")
        if figure.title_rule:
            rule = parse(figure.title_rule, program.scope)
            title = Calculator(program, self.cells.values).formula(rule)(0)
            self.sheet.put_formula(row, 0, self.layout.template(rule, figure.name).format(), style, title)
        else:
            self.sheet.put(row, 0, figure.header, style)
        self.sheet.set_row(row, measure.height(figure.header, self.widths[0]))

    def _freeze(self) -> None:
        if len(self.tables) != 1 or any(not figure.beneath for figure in self.figures):
            self.sheet.freeze_panes(1, 0)
            return
        table = self.tables[0]
        header = TOP + bool(table.title)
        self.sheet.freeze_panes(header + 1, 1)
        if not table.sideways:
            self.sheet.repeat_rows(header)
