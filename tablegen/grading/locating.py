"""Finds a lab's cells in a student's file by their headers and labels, wherever they have moved."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

from tablegen.grading.located import InAnotherLanguage, Located
from tablegen.grading.matching import as_number, folded, matches
from tablegen.grading.task import EVENTS, CellId, Task
from tablegen.reading import Book, Position, Sheet
from tablegen.recalculation.workbook import Workbook
from tablegen.rules.keys import is_in
from tablegen.rules.model import Entry, Figure, Table
from tablegen.tables.distributions import INPUTS

Name = TypeVar("Name")

_LONGEST_HEADER = 300
_MOST_INSERTED_COLUMNS = 8
_UNIT = re.compile(r"\s*[(\[][^()]*[)\]]\s*$")


@dataclass(frozen=True)
class _Block:
    """One place where a table, or a sheet's statistics, may be."""

    sheet: Sheet
    cells: dict[CellId, Position]


def locate(task: Task, workbook: Workbook) -> Located:
    questions, finder, located = task.questions, _Finder(task.as_printed, workbook.book), Located()
    if task.as_printed is not task:
        located.notation = InAnotherLanguage(task)
    needed = [*questions.asked, *questions.drawn]
    for table in task.program.tables.values():
        if any(is_in(key, table.name) for key in needed):
            _add(located, finder.best(table.sheet, finder.tables(table)))
    figures = [figure for name, figure in task.program.model.figures.items() if name in questions.asked]
    for name in dict.fromkeys(figure.sheet for figure in figures):
        _add(located, finder.best(name, finder.statistics([one for one in figures if one.sheet == name])))
    lost: dict[str, list[str]] = {}
    for key, rows in questions.asked.items():
        if rows and not any((key, row) in located.places for row in rows):
            lost.setdefault(questions.sheet_of(key), []).append(task.program.entries[key].title)
    for name, titles in lost.items():
        listed = ", ".join(titles[:4]) + " and more" * (len(titles) > 4)
        located.doubts.append(f"Not found, and so counted as empty: {listed} (of the {name} sheet).")
    return located


def locate_inputs(task: Task, book: Book) -> tuple[Sheet | None, dict[CellId, Position]]:
    """The Inputs sheet, if it has kept its name, and where its settings and tables stand on it."""
    model = task.program.model
    if not (sheets := [sheet for sheet in book.sheets if sheet.name == model.label(INPUTS)]):
        return None, {}
    finder, places = _Finder(task.as_printed, Book(book.kind, sheets)), dict[CellId, Position]()
    tables = [table for table in model.tables.values() if table.sheet == INPUTS]
    found = [finder.best(INPUTS, finder.tables(table)) for table in tables]
    if figures := [figure for figure in model.figures.values() if figure.sheet == INPUTS]:
        found.append(finder.best(INPUTS, finder.statistics(figures)))
    for block in filter(None, found):
        places |= block.cells
    return sheets[0], places


def _add(located: Located, block: _Block | None) -> None:
    if block:
        for cell, position in block.cells.items():
            located.add(cell, block.sheet, position)


@lru_cache(maxsize=10_000)
def _forms(text: str) -> frozenset[str]:
    """A header with its unit and without."""
    return frozenset({folded(text), folded(_UNIT.sub("", text))} - {""}) or frozenset({text})


class _Finder:
    def __init__(self, task: Task, book: Book) -> None:
        self._task, self._sheets = task, book.sheets
        self._label = task.program.model.label
        self._texts: dict[str, dict[str, list[Position]]] = {}
        for sheet in book.sheets:
            texts = self._texts[sheet.name] = {}
            for position, value in sheet.values.items():
                if type(value) is str and 0 < len(value) < _LONGEST_HEADER:
                    for form in _forms(value):
                        texts.setdefault(form, []).append(position)

    def best(self, name: str, blocks: list[_Block]) -> _Block | None:
        """Where a sheet was copied, the copy that was worked in."""

        def merit(block: _Block) -> tuple[int, int, bool]:
            asked = {cell: at for cell, at in block.cells.items() if cell[0] in self._task.questions.asked}
            formulas = sum(position in block.sheet.formulas for position in asked.values())
            # Lookup tables have the same headers, and are told apart by what is given in them.
            given = {cell: at for cell, at in block.cells.items() if cell[0] not in self._task.program.rules}
            agreement = self._agreement(block.sheet, asked | given if name == INPUTS else asked)
            return agreement, formulas, block.sheet.name == self._label(name)

        return max(blocks, key=merit) if len(blocks) > 1 else next(iter(blocks), None)

    def _agreement(self, sheet: Sheet, cells: Mapping[CellId, Position]) -> int:
        # A formula that was never calculated may well be right.
        return sum(
            matches(sheet.values[at], self._task.key[key][row])
            if at in sheet.values
            else at in sheet.formulas
            for (key, row), at in cells.items()
        )

    def _where(self, sheet: Sheet, entry: Entry) -> list[Position]:
        texts = self._texts[sheet.name]
        return texts.get(folded(entry.header) or entry.header) or texts.get(folded(entry.title), [])

    def tables(self, table: Table) -> list[_Block]:
        questions, blocks = self._task.questions, []
        # The place of a column that the handout lacks is free for scratch work.
        entries = {f"{table.name}.{column.name}": column for column in table.columns}
        keys = [key for key in entries if key not in questions.left_out]
        vital = {keys[0], *(key for key in keys if key in questions.asked or key in questions.drawn)}
        for sheet in self._sheets:
            rows: dict[int, dict[str, list[int]]] = {}
            for key in keys:
                for row, column in self._where(sheet, entries[key]):
                    rows.setdefault(row, {}).setdefault(key, []).append(column)
            for row, headers in rows.items():
                if len(headers) > 1 and 2 * len(vital & headers.keys()) > len(vital) - (
                    sheet.name == self._label(table.sheet)
                ):
                    blocks.append(self._table(sheet, row, keys, headers))
        return blocks

    def _table(self, sheet: Sheet, top: int, keys: list[str], headers: dict[str, list[int]]) -> _Block:
        count = self._task.program.rows(keys[0])

        def column_merit(key: str, column: int) -> int:
            return self._agreement(sheet, {(key, row): (top + 1 + row, column) for row in range(count)})

        columns = _aligned({key: place for place, key in enumerate(keys)}, headers, column_merit, 1)
        asked = [column for key, column in columns.items() if key in self._task.questions.asked]

        def row_merit(_: int, row: int) -> int:
            return any((row, column) in sheet.values or (row, column) in sheet.formulas for column in asked)

        numbered = self._numbered_rows(sheet, top, keys[0], columns.get(keys[0]))
        rows = _aligned({row: row for row in range(count)}, numbered, row_merit, top + 1)
        if is_in(keys[0], EVENTS):
            # Sorting the list by time takes the events' numbers along. It is their order that counts.
            rows = dict(zip(rows, sorted(rows.values()), strict=True))
        return _Block(
            sheet, {(key, n): (row, column) for key, column in columns.items() for n, row in rows.items()}
        )

    def _numbered_rows(self, sheet: Sheet, top: int, key: str, column: int | None) -> dict[int, list[int]]:
        """The sheet's rows that bear each row's number, such as the customer's."""
        numbers = {number: place for place, number in enumerate(self._task.key[key])}
        found: dict[int, list[int]] = {}
        if key not in self._task.program.rules and len(numbers) == len(self._task.key[key]):
            for (row, at), value in sheet.values.items():
                if at == column and row > top and (number := as_number(value)) in numbers:
                    found.setdefault(numbers[number], []).append(row)
        return found

    def statistics(self, figures: Sequence[Figure]) -> list[_Block]:
        blocks, home = [], self._label(figures[0].sheet)
        for sheet in self._sheets:
            columns: dict[int, dict[str, list[int]]] = {}
            for figure in figures:
                for row, column in self._where(sheet, figure):
                    columns.setdefault(column, {}).setdefault(figure.name, []).append(row)
            for column, labels in columns.items():
                # A label that is a formula has no text in a file that was never calculated.
                unread = sorted(r for r, c in sheet.formulas if c == column and not sheet.value(r, c))
                changing = [figure.name for figure in figures if figure.title_rule]
                if len(unread) == len(changing):
                    labels |= {name: [row] for name, row in zip(changing, unread, strict=True)}
                if 2 * len(labels) > len(figures) - (sheet.name == home):
                    blocks.append(self._statistics(sheet, column, figures, labels))
        return [block for block in blocks if block.sheet.name == home or not _explains(block)]

    def _statistics(
        self, sheet: Sheet, left: int, figures: Sequence[Figure], labels: dict[str, list[int]]
    ) -> _Block:
        def merit(column: int) -> tuple[int, bool]:
            cells = {(name, 0): (rows[-1], column) for name, rows in labels.items()}
            return self._agreement(sheet, cells), any(sheet.number(*at) is not None for at in cells.values())

        column = max(range(left + 1, left + 2 + _MOST_INSERTED_COLUMNS), key=merit)
        layout = self._task.questions.layout
        rows = _aligned(
            {figure.name: layout.place(figure.name).row for figure in figures},
            labels,
            lambda _, row: (row, column) in sheet.values or (row, column) in sheet.formulas,
            1,
        )
        return _Block(sheet, {(name, 0): (row, column) for name, row in rows.items()})


def _explains(block: _Block) -> bool:
    """The Lab sheet lists the same labels, each with a sentence."""
    values = [block.sheet.values.get(position) for position in block.cells.values()]
    return 2 * sum(isinstance(value, str) and value.endswith(".") for value in values) > len(values)


def _aligned(
    home: Mapping[Name, int], found: Mapping[Name, list[int]], merit: Callable[[Name, int], int], usual: int
) -> dict[Name, int]:
    """Each name's place along a row or column. `home` is where it stood, less `usual`, in the handout.

    A name that is found twice, or not at all, is placed by how far its neighbours have moved.
    """
    placed = _found_once(found)
    moves = sorted((home[name], place - home[name]) for name, place in placed.items())
    taken = set(placed.values())
    for name in sorted(home.keys() - placed.keys(), key=lambda name: (name not in found, home[name])):
        near = _moves_of_neighbours(moves, home[name]) or [usual]
        likely = home[name] + near[0]
        # A name that was not found is placed only if both its neighbours moved alike.
        guessed = [likely] if len(set(near)) == 1 else []
        options = [place for place in found.get(name, guessed) if place not in taken]
        if options and min(options) > 0:
            placed[name] = max(options, key=lambda place: (merit(name, place), -abs(place - likely)))
            taken.add(placed[name])
    return {name: placed[name] for name in home if name in placed}


def _found_once(found: Mapping[Name, list[int]]) -> dict[Name, int]:
    """The names that were found in one place, where no other such name was."""
    single = {name: places[0] for name, places in found.items() if len(places) == 1}
    claims = Counter(single.values())
    return {name: place for name, place in single.items() if claims[place] == 1}


def _moves_of_neighbours(moves: list[tuple[int, int]], home: int) -> list[int]:
    """How far the next placed name has moved, and the one before. `moves` has each one's home and move."""
    before = [move for other, move in moves if other < home]
    after = [move for other, move in moves if other >= home]
    return [*after[:1], *before[-1:]]
