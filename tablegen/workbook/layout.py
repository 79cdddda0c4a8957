"""Where each cell of a model stands in its workbook, and how formulas refer to it."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from xlsxwriter.utility import xl_col_to_name

from tablegen.errors import InputError
from tablegen.rules import nodes
from tablegen.rules.formula import formula
from tablegen.rules.keys import is_column, is_in
from tablegen.rules.model import Figure, Table
from tablegen.rules.nodes import Node, Reference
from tablegen.rules.program import Program

TOP = 3  # above it stand the title, a note and a gap
ID_NAME = "student_id"  # of the cell where a student types their id, in the class's workbook
_NAMED_SHEETS = ("Inputs", "Data", "Working")
_LONGEST_FORMULA = 8192
# They stand for this row, the one before and the one after until a formula is filled in.
_ROW_MARKS = {0: "\x01", -1: "\x02", 1: "\x03"}
# A name may not look like a cell. In R1C1 notation each language has its own letters for row and column
# (Microsoft's article Q111393): Z1S1 in German, L1C1 in French, F1C1 in Spanish, W1K1 in Polish.
_ROW_AND_COLUMN = ("rc", "rk", "rs", "zs", "lc", "fc", "wk", "so")
_R1C1 = "|".join(rf"({pair[0]}\d*)?({pair[1]}\d*)?" for pair in _ROW_AND_COLUMN)
_RESERVED_NAME = re.compile(rf"[a-z]{{1,3}}\d+|true|false|{ID_NAME}|{_R1C1}", re.IGNORECASE)
_STARTS_AS_CELL = re.compile(rf"[{''.join(_ROW_AND_COLUMN)}]\d", re.IGNORECASE)


@dataclass(frozen=True)
class Place:
    """A cell, counted from 0."""

    sheet: str
    row: int
    column: int

    @property
    def address(self) -> str:
        return f"{xl_col_to_name(self.column)}{self.row + 1}"

    @property
    def fixed(self) -> str:
        return f"${xl_col_to_name(self.column)}${self.row + 1}"


def sheet_prefix(sheet: str) -> str:
    return (
        f"{sheet}!"
        if sheet.isalpha() and not _RESERVED_NAME.fullmatch(sheet)
        else "'" + sheet.replace("'", "''") + "'!"
    )


class Layout:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.headings: dict[str, tuple[Place, str]] = {}  # by the name of the part that each stands over
        self._first: dict[str, Place] = {}
        for sheet in program.model.sheets:
            self._lay_out(sheet.name)
        for figure in program.model.figures.values():
            if figure.beneath:
                self._first[figure.name] = self.place(figure.beneath, program.rows(figure.beneath))
        self.names = self._names()

    def place(self, key: str, row: int = 0) -> Place:
        """Where a figure, or a row of a column, stands. Row -1 is the column's header."""
        first, table = self._first[key], self.program.table_of(key)
        if table and table.sideways:
            return Place(first.sheet, first.row, first.column + row)
        return Place(first.sheet, first.row + row, first.column)

    def span(self, key: str, rows: int | None = None) -> str:
        """A column's fixed range, or a figure's fixed cell, with its sheet."""
        first = self.place(key)
        last = f":{self.place(key, (rows or self.program.rows(key)) - 1).fixed}" if is_column(key) else ""
        return f"{sheet_prefix(first.sheet)}{first.fixed}{last}"

    def formulas(self, key: str) -> Callable[[int], str]:
        """A function from a row to its formula, without the "="."""
        rules, first, table = self.program.rules[key], self.place(key), self.program.table_of(key)
        middle = self.template(rules.middle, key).format
        edges = {row: self.template(rules.at(row), key).format for row in (0, rules.rows - 1)}
        if table and table.sideways:
            left = first.column
            return lambda row: edges.get(row, middle)(
                *(xl_col_to_name(left + row + shift) for shift in _ROW_MARKS)
            )
        top = first.row + 1
        if table and table.unthreaded:
            bracketed = f"({self.template(rules.middle, key)})".format
            edges = {**dict.fromkeys(range(1, table.rows, 2), bracketed), **edges}
        return lambda row: edges.get(row, middle)(top + row, top + row - 1, top + row + 1)

    def lone_formula(self, node: Node, sheet: str) -> str:
        """The formula of a rule that belongs to no entry, such as a note's."""
        return formula(node, lambda read: self._address(read, sheet))

    def template(self, node: Node, key: str) -> str:
        """The formula of a rule that stands at `key`, ready for str.format."""
        table, sheet = self.program.table_of(key), self.place(key).sheet
        spelt = formula(
            node, lambda read: self._address(read, sheet), sideways=bool(table and table.sideways)
        )
        if len(spelt) > _LONGEST_FORMULA - 200:
            raise InputError(
                f"the formula for '{self.program.entries[key].title}' would pass Excel's limit of "
                f"{_LONGEST_FORMULA:,} characters.",
                "Use a shorter rule, or fewer tables of service times.",
            )
        spelt = spelt.replace("{", "{{").replace("}", "}}")
        for place, mark in enumerate(_ROW_MARKS.values()):
            spelt = spelt.replace(mark, f"{{{place}}}")
        return spelt

    def _address(self, read: Reference, sheet: str) -> str:
        match read:
            case nodes.Cell(key, shift):
                return self._moving(key, shift)
            case nodes.Across(keys):
                return f"{self._moving(keys[0])}:{self._moving(keys[-1])}"
            case nodes.Range(key, "above"):
                return f"{self.place(key, -1).fixed}:{self._moving(key, -1)}"
            case nodes.Range(key, "so_far"):
                return f"{self.place(key).fixed}:{self._moving(key)}"
        return self.names.get(read.key) or self.span(read.key).removeprefix(sheet_prefix(sheet))

    def _moving(self, key: str, shift: int = 0) -> str:
        first, table = self._first[key], self.program.table_of(key)
        if table and table.sideways:
            return f"{_ROW_MARKS[shift]}{first.row + 1}"
        return f"{xl_col_to_name(first.column)}{_ROW_MARKS[shift]}"

    def _lay_out(self, sheet: str) -> None:
        row, heading, label = TOP, None, self.program.model.label(sheet)
        parts = [part for part in self.program.model.parts if part.sheet == sheet]
        # Hidden columns stand clear of every table on the sheet.
        tables = (part for part in parts if isinstance(part, Table))
        width = max((sum(not column.is_hidden for column in table.columns) for table in tables), default=0)
        for part in parts:
            if isinstance(part, Figure) and part.beneath:
                continue
            title = part.title if isinstance(part, Table) else part.section
            if isinstance(part, Table) or title != heading:
                row += heading is not None
                if title:
                    self.headings[part.name] = Place(label, row, 0), title
                    row += 1
                heading = title
            row = (
                self._lay_out_table(part, label, row, width)
                if isinstance(part, Table)
                else self._lay_out_figure(part, label, row)
            )

    def _lay_out_figure(self, figure: Figure, sheet: str, row: int) -> int:
        self._first[figure.name] = Place(sheet, row, 0 if figure.sentence else 1)
        return row + 1

    def _lay_out_table(self, table: Table, sheet: str, row: int, width: int) -> int:
        shift = width - sum(not column.is_hidden for column in table.columns)
        for place, column in enumerate(table.columns):
            place += shift if column.is_hidden else 0
            cell = (row + place, 1) if table.sideways else (row + 1, place)
            self._first[f"{table.name}.{column.name}"] = Place(sheet, *cell)
        if table.sideways:
            return row + len(table.columns)
        figures = self.program.model.figures.values()
        return row + 1 + table.rows + any(is_in(figure.beneath, table.name) for figure in figures)

    def _names(self) -> dict[str, str]:
        names: dict[str, str] = {}
        for key in self._first:
            sheet = (self.program.table_of(key) or self.program.model.figures[key]).sheet
            if sheet in _NAMED_SHEETS and (sheet != "Working" or not is_column(key)):
                name = key.replace(".", "_")
                while name.casefold() in map(str.casefold, names.values()) or _RESERVED_NAME.fullmatch(name):
                    name += "_"
                names[key] = f"_{name}" if _STARTS_AS_CELL.match(name) else name
        return names
