"""The teacher's workbook as the proof runs it: only the lifted formulas, with cells in place of RAND()."""

import re
from collections.abc import Callable, Iterator
from functools import partial

from tablegen.lifting.calculation import may_run, workbook_of
from tablegen.lifting.draft import Draft
from tablegen.lifting.parts import Column, Part, of_kind
from tablegen.lifting.source import Block
from tablegen.lifting.trials import Trial, key_of
from tablegen.reading import ErrorValue, Value, address
from tablegen.reading.addresses import shifted
from tablegen.reading.formulas import TOKEN, Place, references

_DRAWS = "tablegen_draws"  # the sheet that holds the random numbers
_RANDOM_CALL = re.compile(r'"[^"]*"|(?:_xlfn\.)?\b(RAND\(\s*\)|RANDBETWEEN\()', re.IGNORECASE)
_BRACKET_OR_COMMA = re.compile(r'"[^"]*"|\'[^\']*\'|[(),]')


class WorkbookCopy:
    """It has only the lab's rows. If it `is_mended`, each slip follows its column's pattern."""

    def __init__(self, draft: Draft, parts: list[Part], *, is_mended: bool) -> None:
        self._draft, self._source = draft, draft.source
        self.parts = [part for part in parts if not (part.is_frozen or part.is_added)]
        self._draws: dict[tuple[Part, int], int] = {}  # the column of each on the sheet of draws
        is_cut = draft.lab_rows < len(draft.main.rows)
        self._cut = [column.block for column in draft.main.columns.values()] if is_cut else []
        self.values: dict[Place, Value] = dict(self._stored_values())
        self.formulas: dict[Place, str] = {}
        for part in self.parts:
            self._add_formulas(part)
        for column in of_kind(Column, self.parts) if is_mended else ():
            self._mend(column)

    def places(self, part: Part) -> list[Place]:
        return part.block.cut_to(self._draft.length(part.table) if isinstance(part, Column) else 1).places

    def content(self, first: Trial) -> bytes:
        return workbook_of([*self._source.sheets, _DRAWS], self.formulas, self.values | self.edits(first))

    def edits(self, trial: Trial) -> dict[Place, Value]:
        """The cells that hold a trial's random numbers."""
        edits: dict[Place, Value] = {}
        for (part, number), column in self._draws.items():
            edits |= {(_DRAWS, row, column): u for row, u in enumerate(trial.fractions(part, number), 1)}
        for part in (part for part in self.parts if "random_numbers" in part.keys):
            places = self.places(part)
            edits |= {places[row]: number for row, number in trial.given[key_of(part)].items()}
        return edits

    def _stored_values(self) -> Iterator[tuple[Place, Value]]:
        """The typed cells, and what is stored for formulas, which stands where they are not run."""
        cut = {(block.sheet, block.columns.start): block.rows[self._draft.lab_rows :] for block in self._cut}
        for name, sheet in self._source.sheets.items():
            for (row, column), value in sheet.values.items():
                if row not in cut.get((name, column), ()) and not isinstance(value, ErrorValue):
                    yield (name, row, column), value

    def _add_formulas(self, part: Part) -> None:
        slips = part.pattern.slips if isinstance(part, Column) and part.pattern else []
        barred = {row for form in slips if form.formula and not may_run(form.formula) for row in form.rows}
        for row, place in enumerate(self.places(part)):
            if row not in barred and (formula := self._source.formula(place)):
                self._put(part, row, place, formula)

    def _mend(self, column: Column) -> None:
        if not (pattern := column.pattern):
            return
        usual, places = pattern.usual, self.places(column)
        for row in (row for row in pattern.slipped_rows if row < len(places)):
            if usual.formula:
                self._put(
                    column, row, places[row], shifted(usual.formula, places[row][1] - usual.sheet_row, 0)
                )
            else:
                self.formulas.pop(places[row], None)
                self.values[places[row]] = usual.tree if isinstance(usual.tree, float | str) else ""

    def _put(self, part: Part, row: int, place: Place, formula: str) -> None:
        def cell_for(number: int) -> str:
            column = self._draws.setdefault((part, number), len(self._draws) + 1)
            return f"{_DRAWS}!{address(row + 1, column)}"

        self.formulas[place] = without_chance(self._to_last_row(formula, place[0]), cell_for)

    def _to_last_row(self, formula: str, home: str) -> str:
        """The formula reading the lab's last row, where it read the last of a longer table."""
        for block in self._cut:
            if str(block.rows[-1]) in formula:
                formula = TOKEN.sub(partial(self._moved_up, block, home), formula)
        return formula

    def _moved_up(self, column: Block, home: str, token: re.Match[str]) -> str:
        last, kept = column.rows[-1], column.rows[self._draft.lab_rows - 1]
        for read in references(token[0]) if token["area"] else ():
            if column.meets(Block(self._source.sheet_named(read.sheet or home), read.rows, read.columns)):
                return re.sub(rf"(?<=[A-Z$]){last}\b(?!.*!)", str(kept), token[0])
        return token[0]


def without_chance(formula: str, cell_for: Callable[[int], str]) -> str:
    """The formula with `cell_for` each of its random numbers, which are counted from 0, as a fraction."""
    calls = [call for call in _RANDOM_CALL.finditer(formula) if call[1]]
    for number, call in reversed(
        list(enumerate(calls))
    ):  # From the right, the places of the others stay true.
        new, end = cell_for(number), call.end()
        if not call[1].endswith(")"):
            comma, end = _comma_and_end(formula, end)
            low, high = formula[call.end() : comma], formula[comma + 1 : end - 1]
            new = f"(({low})+INT({new}*(({high})-({low})+1)))"
        formula = formula[: call.start()] + new + formula[end:]
    return formula


def _comma_and_end(formula: str, start: int) -> tuple[int, int]:
    """For a call whose two arguments begin at `start`: the place of its comma, and that after its bracket."""
    depth, comma = 0, start
    for sign in _BRACKET_OR_COMMA.finditer(formula, start):
        depth += (sign[0] == "(") - (sign[0] == ")")
        if depth < 0:
            return comma, sign.end()
        comma = sign.start() if sign[0] == "," and not depth else comma
    return comma, len(formula)
