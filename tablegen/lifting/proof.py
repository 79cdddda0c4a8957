"""Runs the workbook and the scenario on the same random numbers, and compares every cell."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from tablegen.lifting.calculation import may_run, workbook_of
from tablegen.lifting.draft import Draft
from tablegen.lifting.parts import Column, Distribution, Part
from tablegen.lifting.patterns import is_blank
from tablegen.lifting.trials import Trial, key_of
from tablegen.reading import ErrorValue, Value, address
from tablegen.reading.addresses import shifted
from tablegen.reading.formulas import TOKEN, Place, references
from tablegen.recalculation import built_in, office
from tablegen.recalculation.cells import Cells, Edits, NotCalculated, same
from tablegen.rules.values import Value as OurValue

_DRAWS = "tablegen_draws"  # the sheet whose cells take the place of each RAND()
_RANDOM_OR_BRACKET = re.compile(r'"[^"]*"|(?:_xlfn\.)?\bRAND(BETWEEN)?\((?:\s*\))?|[(),]', re.IGNORECASE)

Calculator = Callable[[bytes, Sequence[Edits], Sequence[Place]], list[Cells]]


@dataclass
class Proof:
    sets: int = 0
    compared: int = 0  # cells, over all the sets
    agreeing: int = 0
    errors: set[Place] = field(default_factory=set)  # cells in which the workbook gives an error value
    differing: set[Place] = field(default_factory=set)  # in any set, besides those
    unexplained: set[Place] = field(default_factory=set)  # those that differ even with the slips mended
    first_set: Cells = field(default_factory=dict)  # the workbook's values
    failure: str = ""  # why nothing could be compared


def proved(draft: Draft, parts: list[Part], trials: list[Trial]) -> Proof:
    """The built-in calculator goes first. LibreOffice, if installed, has the last word on a difference."""
    copy, proofs = _Copy(draft, parts, trials), list[Proof]()
    for calculator in (built_in.runs, *([office.runs] if office.program() else [])):
        try:
            proofs.append(proof := copy.compared(calculator, is_mended=False))
            if proof.differing and copy.has_slips:
                proof.unexplained = copy.compared(calculator, is_mended=True).differing
            if not proof.unexplained and not (
                proof.errors and not any(part.is_covered for part in parts) and not copy.has_slips
            ):
                return proof
        except NotCalculated as cause:
            proofs.insert(0, Proof(failure=str(cause)))
    return proofs[-1]


def agrees(theirs: Value | None, ours: OurValue) -> bool:
    if is_blank(theirs) and theirs != "":
        return ours in (None, "", 0) or ours == theirs
    if isinstance(theirs, str) and isinstance(ours, float):
        return False
    return not isinstance(ours, Exception) and same(theirs, ours)


class _Copy:
    """The workbook with only the formulas that were lifted, cut to the trials' rows."""

    def __init__(self, draft: Draft, parts: list[Part], trials: list[Trial]) -> None:
        self._draft, self._source, self._trials = draft, draft.source, trials
        self._rows = trials[0].program.tables["simulation"].rows
        self._parts = [
            part for part in parts if not (part.is_frozen or part.is_added or isinstance(part, Distribution))
        ]
        self._draws: dict[tuple[Part, int], int] = {}  # the column of each on the sheet of draws
        self.has_slips = any(
            isinstance(part, Column) and part.pattern and part.pattern.slips for part in parts
        )

    def _places(self, part: Part) -> list[Place]:
        is_cut = isinstance(part, Column) and part.table is self._draft.main
        return replace(part, rows=part.rows[: self._rows]).places if is_cut else part.places

    def compared(self, calculator: Calculator, *, is_mended: bool) -> Proof:
        formulas, values = dict(self._formulas(is_mended)), dict(self._values())
        if is_mended:
            values |= {
                place: form
                for place, form in self._mended()
                if not isinstance(form, _Formula) and form is not None
            }
        edits = list(map(self._edits, self._trials))
        content = workbook_of([*self._source.sheets, _DRAWS], formulas, {**values, **edits[0]})
        proof = Proof(len(self._trials))
        for trial, typed, results in zip(
            self._trials, edits, calculator(content, edits, list(formulas)), strict=True
        ):
            cells: Cells = {**values, **typed, **results}
            proof.first_set = proof.first_set or cells
            self._compare(proof, trial, cells)
        proof.unexplained = set(proof.differing)
        return proof

    def _compare(self, proof: Proof, trial: Trial, cells: Cells) -> None:
        for part in self._parts:
            is_typed = "random_numbers" in part.keys or "value" in part.keys
            for place, ours in (
                zip(self._places(part), trial.values[key_of(part)], strict=True) if not is_typed else ()
            ):
                theirs = cells.get(place)
                proof.compared += 1
                if isinstance(theirs, ErrorValue):
                    proof.errors.add(place)
                elif agrees(theirs, ours) or (ours is None and theirs == 0):
                    proof.agreeing += 1
                else:
                    proof.differing.add(place)

    def _values(self) -> Iterator[tuple[Place, Value]]:
        """The typed cells, and what is stored for formulas that are not run."""
        main = self._draft.main
        cut = {
            (column.sheet, column.columns.start): column.rows[self._rows :]
            for column in main.columns.values()
        }
        for name, sheet in self._source.sheets.items():
            for (row, column), value in sheet.values.items():
                if row not in cut.get((name, column), ()) and not isinstance(value, ErrorValue):
                    yield (name, row, column), value

    def _mended(self) -> Iterator[tuple[Place, "_Formula | Value | None"]]:
        """What each slip's cell would hold if it followed its column."""
        for column in self._parts:
            if isinstance(column, Column) and (pattern := column.pattern):
                usual, places = pattern.usual, self._places(column)
                for place in (
                    places[row] for form in pattern.slips for row in form.rows if 0 < row < len(places)
                ):
                    if usual.formula:
                        yield place, _Formula(shifted(usual.formula, place[1] - usual.sheet_row, 0))
                    else:
                        yield place, usual.tree if isinstance(usual.tree, float | str) else 0.0

    def _formulas(self, is_mended: bool) -> Iterator[tuple[Place, str]]:
        mended = dict(self._mended()) if is_mended else {}
        for part in self._parts:
            forms = part.forms if isinstance(part, Column) else []
            barred = {
                row for form in forms if form.formula and not may_run(form.formula) for row in form.rows
            }
            for row, place in enumerate(self._places(part)):
                formula = mended.get(place, _Formula("" if row in barred else self._source.formula(place)))
                if formula and isinstance(formula, _Formula):
                    yield place, self._with_draws(self._to_last_row(formula, place), part, row)

    def _to_last_row(self, formula: str, place: Place) -> str:
        """The formula reading the last row that is kept, where it read the last of a long table."""
        region = self._draft.region
        last, kept = str(region.rows[-1]), str(region.rows[self._rows - 1])

        def moved(token: re.Match[str]) -> str:
            reads = references(token[0]) if token["area"] else []
            if any(
                region.meets(self._source.sheet_named(read.sheet or place[0]) or "", read.rows, read.columns)
                for read in reads
            ):
                return re.sub(rf"(?<=[A-Z$]){last}\b(?!.*!)", kept, token[0])
            return token[0]

        return TOKEN.sub(moved, formula) if last != kept and last in formula else formula

    def _with_draws(self, formula: str, part: Part, row: int) -> str:
        """The formula with a cell of the sheet of draws in place of each random number."""
        if "RAND" not in formula.upper():
            return formula
        pieces, open_calls, at, count = [""], list[str](), 0, 0
        for found in _RANDOM_OR_BRACKET.finditer(formula):
            pieces[-1] += formula[at : found.start()]
            at, text = found.end(), found[0]
            if "RAND" in text.upper() and text[0] != '"':
                column = self._draws.setdefault((part, count), len(self._draws) + 1)
                text, count = f"{_DRAWS}!{address(row + 1, column)}", count + 1
                if found[1]:
                    open_calls.append(text)
                    pieces.append("")
                    continue
            elif text == "(":
                open_calls.append("")
            elif text == "," and open_calls and open_calls[-1]:
                pieces.append("")
                continue
            elif text == ")" and (draw := open_calls.pop()):
                high, low = pieces.pop(), pieces.pop()
                text = f"(({low})+INT({draw}*(({high})-({low})+1)))"
            pieces[-1] += text
        return pieces[0] + formula[at:]

    def _edits(self, trial: Trial) -> dict[Place, Value]:
        edits: dict[Place, Value] = {
            (_DRAWS, row, column): fraction
            for (part, number), column in self._draws.items()
            for row, fraction in enumerate(trial.fractions(part, number), 1)
        }
        for part in (part for part in self._parts if "random_numbers" in part.keys):
            given = trial.given.get(key_of(part), {})
            edits |= {part.places[row]: value for row, value in given.items() if isinstance(value, float)}
        return edits


class _Formula(str):
    """A formula, as opposed to a text that is typed."""
