"""Withdraws follow-through where it rests on empty cells, or on numbers that make the task trivial."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import Enum

from tablegen.grading.causes import UNEXPLAINED, WrongRule
from tablegen.grading.follow_through import Judgement, Verdict
from tablegen.grading.located import Located
from tablegen.grading.matching import as_number, is_constant, is_error, is_nothing
from tablegen.grading.scheme import LESSON_WEIGHTS
from tablegen.grading.task import EVENTS, CellId, Task
from tablegen.reading.formulas import functions
from tablegen.rules import nodes
from tablegen.rules.evaluate import Values, evaluate
from tablegen.rules.keys import is_column, is_in, table_name

_MOST_FORGOTTEN = 2  # so many empty cells in a column are slips
# Where nobody waits, more than this share of a queue's table is lost; where no server idles, far less.
_TRIVIAL_SHARE = 1 / 6


class Reason(Enum):
    EMPTY = "These are worked out from cells that were left empty, so their values earn nothing."
    TRIVIAL = (
        "These follow from numbers of your own that leave next to nothing to work out, such as a queue in "
        "which nobody waits. So their values earn nothing."
    )
    FOREIGN = "These answer other random numbers than those of your handout, so they earn nothing."


def unearned(
    judgement: Judgement,
    verdicts: Mapping[CellId, Verdict],
    rules: Sequence[WrongRule],
    located: Located,
    *,
    is_foreign: bool,
) -> tuple[Reason, set[CellId]]:
    """The cells that are not wrong and yet earn nothing for their values, and the chief reason."""
    reason, task = Reason.EMPTY, judgement.task
    made_up = _made_up(judgement, rules, located)
    if is_foreign:
        reason = Reason.FOREIGN
        made_up = {key for key in task.questions.asked if task.questions.reads[key] & {*task.questions.drawn}}
    elif made_up and _is_trivial(judgement, made_up):
        reason = Reason.TRIVIAL
    else:
        made_up = set()
    sources = {
        cell for cell in judgement.expected if cell[0] in made_up and verdicts[cell] is not Verdict.BLANK
    }
    reached = _Spreader(judgement, verdicts, set(_empty_cells(judgement, located)), sources).baseless()
    return reason, {cell for cell in reached if verdicts.get(cell) in (Verdict.RIGHT, Verdict.CARRIED)}


def _made_up(judgement: Judgement, rules: Sequence[WrongRule], located: Located) -> set[str]:
    """The wrong columns that were made up: typed in, or one value throughout, or a copy of another."""
    unexplained = [rule for rule in rules if rule.slip in UNEXPLAINED and _is_of_a_table(rule.key)]
    plain = _plain_columns(judgement.task, _numbers(judgement)) if unexplained else set()
    return {
        rule.key
        for rule in unexplained
        if (rule.key in plain and not _is_a_try(judgement.task, rule, located))
        or 2 * len(rule.cells & located.live) < len(rule.cells)
    }


def _is_a_try(task: Task, rule: WrongRule, located: Located) -> bool:
    """Whatever it gives, a formula tries the rule if it has a test, two columns, or one of the rule's own."""
    if (cell := max(rule.cells)) not in located.live:
        return False
    reads = located.reads(cell).keys()
    has_a_part = not reads.isdisjoint(task.questions.reads[rule.key] - task.questions.random_columns.keys())
    return has_a_part or len(reads) > 1 or "IF" in functions(located.formulas[cell])


def _is_of_a_table(key: str) -> bool:
    """The list of events only restates the customer table."""
    return is_column(key) and not is_in(key, EVENTS)


def _numbers(judgement: Judgement) -> Values:
    """The student's cells, with what the rule gives in place of empty ones and errors."""
    return {
        key: [
            meant if written is None or is_error(written) else written
            for written, meant in zip(cells, judgement.meant[key], strict=True)
        ]
        for key, cells in judgement.literal.items()
    }


def _is_trivial(judgement: Judgement, made_up: set[str]) -> bool:
    task, numbers = judgement.task, _numbers(judgement)
    own = evaluate(task.program, {key: dict(enumerate(numbers[key])) for key in made_up})
    columns = [key for key in task.questions.asked if _is_of_a_table(key)]
    weights = {key: LESSON_WEIGHTS[task.program.entries[key].lesson] for key in columns}
    lost = _plain_columns(task, own) - _plain_columns(task, task.key)
    return sum(weights.get(key, 0) for key in lost) > _TRIVIAL_SHARE * sum(weights.values())


def _plain_columns(task: Task, values: Values) -> set[str]:
    """The columns that hold one value throughout, or only repeat a column to their left."""
    plain, seen = set(), set()
    tables = {table_name(key) for key in task.questions.asked if _is_of_a_table(key)}
    for key in task.program.entries:
        if (table := table_name(key)) in tables:
            cells = values[key][1:]
            if is_constant(cells) or (table, repr(cells)) in seen:
                plain.add(key)
            seen.add((table, repr(cells)))
    return plain


def _empty_cells(judgement: Judgement, located: Located) -> Iterator[CellId]:
    """The asked cells with nothing usable in them, unless only a few were forgotten or 0 was meant."""
    columns: dict[str, list[CellId]] = {}
    for cell, expected in judgement.expected.items():
        found = judgement.found.get(cell)
        is_unusable = isinstance(expected, float) and as_number(found) is None and cell not in located.live
        if expected != 0 and (is_nothing(found) or is_unusable):
            columns.setdefault(cell[0], []).append(cell)
    for key, cells in columns.items():
        if len(cells) > _MOST_FORGOTTEN or len(cells) == len(judgement.task.questions.asked[key]):
            yield from cells


class _Spreader:
    """Follows empty cells, and values with no basis, through the rules."""

    def __init__(
        self,
        judgement: Judgement,
        verdicts: Mapping[CellId, Verdict],
        empty: set[CellId],
        baseless: set[CellId],
    ) -> None:
        self._judgement, self._verdicts = judgement, verdicts
        self._empty, self._baseless = _by_column(empty), _by_column(baseless)
        self._is_made_up = bool(baseless)

    def baseless(self) -> set[CellId]:
        task = self._judgement.task
        for stage in task.questions.stages if self._empty or self._baseless else ():
            for row in range(task.program.rows(stage[0])):
                for key in stage:
                    if row not in self._empty.get(key, ()):
                        self._spread_to(key, row)
        return {(key, row) for key, rows in self._baseless.items() for row in rows}

    def _spread_to(self, key: str, row: int) -> None:
        judgement, verdict = self._judgement, self._verdicts.get((key, row))
        reads = list(nodes.references(judgement.task.program.rules[key].at(row)))
        on_baseless, on_empty = (
            any(_reads(read, row, cells) for read in reads) for cells in (self._baseless, self._empty)
        )
        if not on_baseless and not on_empty:
            return
        found = judgement.understood(key, row)
        if verdict is None:
            if not on_baseless and judgement.literal[key][row] != judgement.meant[key][row]:
                self._empty.setdefault(key, set()).add(row)
            is_baseless = on_baseless and key not in judgement.task.questions.asked
        elif verdict is Verdict.RIGHT:
            # It is right by chance if the rule gives it from those cells too. Of a half-filled column,
            # the rule may have read only sound rows; there, only a 0 gives chance away.
            asked = (read for read in reads if isinstance(read, nodes.Cell | nodes.Single))
            direct = any(
                _reads(read, row, self._baseless)
                for read in asked
                if read.key in judgement.task.questions.asked
            )
            is_baseless = (self._is_made_up or direct or as_number(found) == 0) and judgement.fits(
                key, found, judgement.as_written.cell(key, row)
            )
        else:
            is_baseless = on_baseless or not judgement.fits(key, found, judgement.as_meant.cell(key, row))
        if is_baseless:
            self._baseless.setdefault(key, set()).add(row)


def _by_column(cells: Iterable[CellId]) -> dict[str, set[int]]:
    columns: dict[str, set[int]] = {}
    for key, row in cells:
        columns.setdefault(key, set()).add(row)
    return columns


def _reads(read: nodes.Reference, row: int, cells: Mapping[str, set[int]]) -> bool:
    match read:
        case nodes.Cell(key, shift):
            return row + shift in cells.get(key, ())
        case nodes.Across(keys):
            return any(row in cells.get(key, ()) for key in keys)
    return read.key in cells
