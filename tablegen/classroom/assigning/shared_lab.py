"""shared.xlsx: merges a class's handouts into one, and makes sure that it gives each student their own."""

import ast
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from tablegen.grading.handout import handout, model_handed_out
from tablegen.grading.holding import reached
from tablegen.grading.task import Task
from tablegen.language import speaking, tr, translatable
from tablegen.rules.evaluate import Calculator, Values
from tablegen.rules.functions import LONGEST_CELL
from tablegen.rules.keys import table_name
from tablegen.rules.model import MAIN, Column, Figure, Model, Sheet, Table
from tablegen.rules.nodes import keys_read
from tablegen.rules.program import Program
from tablegen.rules.values import Value
from tablegen.tables.draft import WORKING
from tablegen.workbook.book import render
from tablegen.workbook.copies import Copy
from tablegen.workbook.layout import Layout
from tablegen.workbook.measure import values_width
from tablegen.workbook.shared.overlay import NO_ID, UNKNOWN_ID, Overlay

# Every student hands the whole class's numbers back. Students × characters at this limit are about 450 MB.
MOST_CHARACTERS_HANDED_IN = 10**9
# The students whose labs set the widths, and are tried in the merged workbook. A rule that cannot bear an
# empty row fails for nearly anyone who has one.
_FEWEST_SAMPLES, _MOST_SAMPLES = 5, 20
_LITERAL = re.compile(r"""("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|(?<![\w.])\d+(?:\.\d+)?(?![\w.]))""")
_SPARE_ROWS = translatable("Some tables are longer for other students. Leave the rows below yours empty.")

RuleName = tuple[str, str]  # an entry's key or a sheet's name, and which of its fields holds the rule


class CannotShare(Exception):
    """Why one workbook cannot serve this class."""


@dataclass(frozen=True)
class Particulars:
    """All of a handout that may differ between students."""

    cells: Values  # what is typed in, by key, from the first row
    rows: dict[str, int]  # by table
    rules: dict[RuleName, str]
    words: str  # of its headings and its Lab sheet


def particulars(task: Task) -> Particulars:
    task = task.as_printed
    model, copy = model_handed_out(task, handout(task))
    entries = model.entries()
    cells = {key: task.key[key] for key, entry in entries.items() if not entry.rule}
    for key, typed in copy.typed.items():
        cells[key] = [None if value == "" else value for value in typed.values()]
    rules = {(sheet.name, "note_rule"): sheet.note_rule for sheet in model.sheets}
    for key, entry in entries.items():
        other = "first" if isinstance(entry, Column) else "title_rule"
        rules[key, "rule"], rules[key, other] = entry.rule, getattr(entry, other)
    words = [*model.problem, *model.notes, *sorted(entry.title + entry.about for entry in entries.values())]
    rows = {name: table.rows for name, table in model.tables.items()}
    return Particulars(cells, rows, {name: rule for name, rule in rules.items() if rule}, "\n".join(words))


def shared_workbook(
    everyone: Mapping[str, Particulars], accepted: Mapping[str, str], task_of: Callable[[str], Task]
) -> bytes:
    """`everyone` goes by the student's id. `accepted` has that id for each one that they may type."""
    # In the order of their numbers, since that of the roster would tell whose they are.
    order = sorted(everyone, key=lambda id_: repr(everyone[id_].cells))
    everyone = {id_: everyone[id_] for id_ in order}
    samples = {id_: task_of(id_).as_printed for id_ in _samples(everyone)}
    longest = max(samples.values(), key=lambda task: task.program.tables[MAIN].rows)
    with speaking(longest.program.model.language):
        merger = _Merger(*model_handed_out(longest, handout(longest)), list(everyone.values()))
        numbers = {id_: number for number, id_ in enumerate(everyone, 1)}
        overlay = merger.overlay({typed: numbers[id_] for typed, id_ in accepted.items()})
        _refuse_if_too_large(overlay, merger.program, len(everyone))
        for id_, task in samples.items():
            _refuse_if_unfaithful(merger, overlay, numbers[id_] - 1, task)
        widest = _widest(merger.program, [task.key for task in samples.values()])
        copy = replace(merger.copy, own_inputs={*overlay.own_cells, *overlay.waiting})
        return render(merger.program, copy, widest, overlay.lay_over)


def _samples(everyone: Mapping[str, Particulars]) -> list[str]:
    """Those with the longest and the shortest tables, and others whose empty cells lie differently."""
    by_length = sorted(everyone, key=lambda id_: everyone[id_].rows[MAIN])
    by_pattern: dict[object, str] = {}
    for id_, own in everyone.items():
        pattern = tuple(value is None for values in own.cells.values() for value in values)
        by_pattern.setdefault(pattern, id_)
        if len(by_pattern) == _MOST_SAMPLES:
            break
    return list(dict.fromkeys([by_length[-1], *by_length[: _FEWEST_SAMPLES - 1], *by_pattern.values()]))


class _Merger:
    """One model for everyone: each table is as long as the longest student's."""

    def __init__(self, model: Model, copy: Copy, everyone: Sequence[Particulars]) -> None:
        if len({(own.words, frozenset(own.rules)) for own in everyone}) > 1:
            raise CannotShare("the students' handouts differ in more than their numbers")
        self._everyone = everyone
        # For each key, by row, every student's value.
        self._cells = {
            key: list(zip_longest(*(own.cells[key] for own in everyone))) for key in everyone[0].cells
        }
        self._common_rows = {
            name: min(lengths)
            for name, table in model.tables.items()
            # The hidden sheet's tables only feed charts and counts, and stop by themselves.
            if len(lengths := {own.rows[name] for own in everyone}) > 1 and table.sheet != WORKING
        }
        self.program = Program(self._with_values(self._with_common_rules(self._at_full_length(model))))
        self.copy = self._copy(copy)

    def overlay(self, students: Mapping[str, int]) -> Overlay:
        held = self.program.entries.keys() - self.copy.left_out
        own_cells = {
            key: rows for key in self._cells if key in held and (rows := self._rows_that_differ(key))
        }
        readers: dict[str, set[str]] = {}
        for key, rules in self.program.rules.items():
            for read in keys_read(rules.first) | keys_read(rules.middle) | keys_read(rules.last):
                readers.setdefault(read, set()).add(key)
        waiting = reached([*own_cells, *self.copy.blank], readers, held)
        tables = set(map(table_name, held))
        common_rows = {name: rows for name, rows in self._common_rows.items() if name in tables}
        return Overlay(students, own_cells, waiting, common_rows)

    def _rows_that_differ(self, key: str) -> dict[int, Sequence[Value]]:
        table = self.program.table_of(key)
        may_run_on = table and table.sheet == WORKING
        return {
            row: values
            for row, values in enumerate(self._cells[key])
            if len(set(values) - {None} if may_run_on else set(values)) > 1
        }

    def _at_full_length(self, model: Model) -> Model:
        parts = [
            replace(part, rows=max(own.rows[part.name] for own in self._everyone))
            if isinstance(part, Table)
            else part
            for part in model.parts
        ]
        return replace(model, parts=parts)

    def _with_common_rules(self, model: Model) -> Model:
        """A number or a text in which the students' rules differ becomes a cell of the hidden sheet."""
        known = set(self._cells)
        changes: dict[str, dict[str, str]] = {}
        for owner, field in self._everyone[0].rules:
            if len(set(rules := [own.rules[owner, field] for own in self._everyone])) > 1:
                changes.setdefault(owner, {})[field] = "".join(self._common_pieces(rules))
        model = model.with_changes(changes)
        model.sheets = [replace(sheet, **changes.get(sheet.name, {})) for sheet in model.sheets]  # type: ignore[arg-type]
        added = [
            Figure(name=key, title=tr("Own value"), sheet=WORKING) for key in self._cells if key not in known
        ]
        if added and all(sheet.name != WORKING for sheet in model.sheets):
            model.sheets.append(Sheet(WORKING, tr(WORKING)))
        model.add(*added)
        return model

    def _common_pieces(self, rules: Sequence[str]) -> Iterator[str]:
        for place, pieces in enumerate(zip_longest(*map(_LITERAL.split, rules))):
            if len(set(pieces)) == 1:
                yield pieces[0]
            elif place % 2 and None not in pieces:
                name = f"_own_{len(self._cells)}"
                self._cells[name] = [tuple(map(_literal_value, pieces))]
                yield name
            else:
                raise CannotShare("the students' handouts have different formulas")

    def _with_values(self, model: Model) -> Model:
        """Any student's value stands in each cell, until the overlay replaces those that differ."""
        changes: dict[str, dict[str, object]] = {}
        for key, entry in model.entries().items():
            if not entry.rule:
                values = self._any_values(key)
                changes[key] = {"values": values} if isinstance(entry, Column) else {"value": values[0]}
        return model.with_changes(changes)

    def _any_values(self, key: str) -> list[Value]:
        return [next((value for value in row if value is not None), None) for row in self._cells[key]]

    def _copy(self, copy: Copy) -> Copy:
        blank = {
            key: range(min(rows, default=self.program.rows(key)), self.program.rows(key))
            for key, rows in copy.blank.items()
        }
        typed = {key: dict(enumerate(self._any_values(key))) for key in copy.typed}
        asks_spare_rows = any(
            table and table.name in self._common_rows for table in map(self.program.table_of, blank)
        )
        instructions = "\n".join([copy.instructions, *[tr(_SPARE_ROWS)] * asks_spare_rows])
        longest_status = max(tr(NO_ID), tr(UNKNOWN_ID), key=len)
        return replace(
            copy, blank=blank, typed=typed, instructions=instructions, owner=longest_status, asks_id=True
        )


def _literal_value(text: str) -> Value:
    value = ast.literal_eval(text)
    return value if isinstance(value, str) else float(value)


def _refuse_if_too_large(overlay: Overlay, program: Program, students: int) -> None:
    for key, pack in overlay.packs.items():
        if len(pack.texts[0]) > LONGEST_CELL:
            raise CannotShare(f"the column {program.entries[key].title} is too long. Use fewer rows")
    handed_in = students * sum(pack.characters for pack in overlay.packs.values())
    if handed_in > MOST_CHARACTERS_HANDED_IN:
        most = int(students * (MOST_CHARACTERS_HANDED_IN / handed_in) ** 0.5)
        raise CannotShare(
            f"the class is too large: every student would hand in the numbers of all {students:,}. "
            f"For this lab, assign it in parts of at most {most:,}"
        )


def _refuse_if_unfaithful(merger: _Merger, overlay: Overlay, student: int, task: Task) -> None:
    """A lookup cannot leave a cell empty, only show nothing, and some rules can tell the two apart."""
    shown = _worked_in_full(merger, overlay, student, task.key)
    for key, right in task.key.items():
        is_seen = task.questions.sheet_of(key) != WORKING and key not in task.questions.left_out
        for row, value in enumerate(right) if is_seen else ():
            if not _shows_as(shown[key][row], value):
                title = task.program.entries[key].title
                raise CannotShare(
                    f"{title} would come out wrong where a student has an empty cell that others have filled"
                )


def _shows_as(found: Value, own: Value) -> bool:
    """A formula on empty cells gives 0 in an own handout, where showing nothing does no harm."""
    if isinstance(found, float) and isinstance(own, float):
        return math.isclose(found, own, abs_tol=1e-9)
    return str(found) == str(own) or (found in ("", None) and own in ("", None, 0))


def _worked_in_full(merger: _Merger, overlay: Overlay, student: int, answers: Values) -> Values:
    """The merged workbook's cells, once a student has typed their id and filled in the right answers."""
    program, copy, layout = merger.program, merger.copy, Layout(merger.program)
    values = _widest(program, [answers])
    for key, entry in program.entries.items():
        if isinstance(entry, Column) and not entry.rule:
            values[key] = list(entry.values)
        for row, everyones in overlay.own_cells.get(key, {}).items():
            values[key][row] = "" if everyones[student] is None else everyones[student]
    calculator, fixed = Calculator(program, values), copy.fixed
    for stage in program.stages:
        for row in range(program.rows(stage[0])):
            for key in (key for key in stage if row not in fixed.get(key, ()) and key not in copy.left_out):
                marker = overlay.row_marker(layout, key, row)
                values[key][row] = "" if marker and values[marker][row] == "" else calculator.cell(key, row)
    return values


def _widest(program: Program, samples: Sequence[Values]) -> Values:
    """For each key, the sample's values that need most room, with empty cells up to the full length."""
    widest: Values = {}
    for key, entry in program.entries.items():
        cells = max(
            (sample.get(key, []) for sample in samples), key=lambda cells: values_width(cells, entry.format)
        )
        widest[key] = [*cells, *[None] * (program.rows(key) - len(cells))]
    return widest
