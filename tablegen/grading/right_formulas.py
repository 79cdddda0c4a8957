"""Writes a formula that would be right in a student's own cell, with their own addresses."""

from dataclasses import replace

from tablegen.grading.follow_through import Judgement
from tablegen.grading.located import Located
from tablegen.grading.task import CellId
from tablegen.language import tr
from tablegen.reading import Book, address, column_letters
from tablegen.rules import nodes
from tablegen.rules.formula import formula
from tablegen.rules.keys import is_column
from tablegen.rules.model import Role
from tablegen.rules.nodes import Node, Reference, keys_read
from tablegen.workbook.layout import sheet_prefix

_MOST_GREY_COLUMNS = 4  # with more, the words of the rule teach it better


class _Unwritable(Exception):
    """The rule reads a cell that the student does not have."""


class RightFormulas:
    def __init__(self, judgement: Judgement, located: Located, book: Book) -> None:
        self._judgement, self._task, self._places = judgement, judgement.task, located.places
        self._has_inputs = located.has_inputs
        # A defined name follows its cells when they are moved.
        self._inputs = {name.casefold(): to for name, to in book.names.items() if "#REF" not in to}

    def at(self, cell: CellId) -> dict[str, str]:
        """By address: the formula for `cell`, then any for the grey cells that it needs."""
        key, row = cell
        routes = [rules.at(row) for rules in (self._task.program.rules[key], *self._task.other_routes(key))]
        for node in sorted(routes, key=lambda node: len(self._grey(node, {}))):
            grey = self._grey(node, {})
            try:
                steps = [(cell, node), *(step for other in grey for step in self._first_rows(other))]
                if len(grey) <= _MOST_GREY_COLUMNS:
                    return {self._address(*at, at[0]): self._spelt(rule, at) for at, rule in steps}
            except _Unwritable:
                continue
        return {}

    def _grey(self, node: Node, found: dict[str, None]) -> dict[str, None]:
        """The working that a rule needs, and that the student has not filled in as the key does."""
        program, judgement = self._task.program, self._judgement
        for key in sorted(keys_read(node) - found.keys()):
            if program.entries[key].role is Role.WORKING and not all(
                judgement.fits(key, judgement.found.get((key, row)), value)
                for row, value in enumerate(judgement.meant[key])
            ):
                found[key] = None
                self._grey(program.rules[key].middle, found)
        return found

    def _first_rows(self, key: str) -> list[tuple[CellId, Node]]:
        rules = self._task.program.rules[key]
        return [((key, row), rules.at(row)) for row in range(1 if rules.first == rules.middle else 2)]

    def _spelt(self, node: Node, cell: CellId) -> str:
        return "=" + formula(nodes.rewritten(node, self._plainer), lambda read: self._reference(read, *cell))

    def _plainer(self, node: Node) -> Node:
        """Without the guards that the key has against a teacher's edits."""
        match node:
            case nodes.Constant(str() as word):
                return nodes.Constant(tr(word))
            case nodes.Tally(conditions, summed):
                return nodes.Tally(
                    tuple(replace(one, wanted=self._plainer(one.wanted)) for one in conditions), summed
                )
            case nodes.Call("tidy", (inner, _)) if not self._task.has_decimals:
                return inner
            case nodes.Defined("{0}", (inner,), _):
                return nodes.rewritten(inner, self._plainer)
            case nodes.Operation("if", (nodes.Operation("==", (digits, nodes.Constant(0.0))), _, same)) if (
                isinstance(same, nodes.Cell) and digits == same and self._holds_no_zero(same.key)
            ):
                return same
        return node

    def _holds_no_zero(self, key: str) -> bool:
        numbers = (self._judgement.found.get((key, row)) for row in range(self._task.program.rows(key)))
        return key in self._task.questions.random_columns and 0 not in numbers

    def _reference(self, read: Reference, key: str, row: int) -> str:
        match read:
            case nodes.Cell(other, shift):
                return self._address(other, row + shift, key)
            case nodes.Across(keys):
                return f"{self._address(keys[0], row, key)}:{self._address(keys[-1], row, key)}"
            case nodes.Range(other, "above" | "so_far" as part):
                above = int(part == "above")
                top = self._address(other, 0, key, fixed=True, up=above)
                return f"{top}:{self._address(other, row, key, up=above)}"
        layout = self._task.questions.layout
        if (read.key, 0) not in self._places:
            is_filled_in = self._task.program.entries[read.key].role in (Role.GIVEN, Role.SHOWN)
            if not self._has_inputs or not is_filled_in or read.key in self._task.questions.left_out:
                raise _Unwritable
            return self._inputs.get(layout.names.get(read.key, "").casefold()) or layout.span(read.key)
        first = self._address(read.key, 0, key, fixed=is_column(key))
        last = self._address(read.key, self._task.program.rows(read.key) - 1, read.key, fixed=is_column(key))
        return f"{first}:{last}" if is_column(read.key) else first

    def _address(self, key: str, row: int, reader: str, *, fixed: bool = False, up: int = 0) -> str:
        """A cell's address in the student's file, as a formula in the column `reader` would write it."""
        home = self._places.get((reader, self._task.program.rows(reader) - 1))
        if (key, row) not in self._places or not home:
            raise _Unwritable
        sheet, place, column = self._places[key, row]
        cell = f"${column_letters(column)}${place - up}" if fixed else address(place - up, column)
        return cell if sheet == home[0] else sheet_prefix(sheet) + cell
