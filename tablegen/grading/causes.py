"""Tells a wrong rule, which forfeits its column, from a slip; and finds one cause behind several columns."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from tablegen.grading.diagnoses import Diagnoser
from tablegen.grading.event_order import EVENT_KEYS
from tablegen.grading.follow_through import Verdict
from tablegen.grading.formula_trials import Trials
from tablegen.grading.located import Located
from tablegen.grading.matching import is_constant
from tablegen.grading.task import EVENTS, CellId
from tablegen.grading.turns import BEGIN
from tablegen.reading import Book
from tablegen.reading.formulas import outline, references
from tablegen.rules.keys import is_column, is_in
from tablegen.rules.model import Lesson, Role
from tablegen.rules.slips import Slip

FEWEST_CELLS = 3  # fewer than this show no rule
_FEWEST_WRONG = 2  # without trials, one wrong cell may be a slip
_WRONG_WORKING = "a grey column"  # a cause, and the key of no column
# These say what is wrong with a cell, and not what the student misunderstood.
UNEXPLAINED = (Slip.OTHER, Slip.ERROR, Slip.FILLER, Slip.CIRCULAR)


@dataclass(frozen=True)
class WrongRule:
    key: str
    cells: frozenset[CellId]  # they forfeit their marks, even those that are right by chance
    slip: Slip
    cause: str  # the same for all columns that have one cause
    is_charged: bool = True  # false where a dearer column pays for that cause


class Causes:
    """`verdicts` are the final ones, in which formulas that only carry a mistake are excused."""

    def __init__(
        self,
        diagnoser: Diagnoser,
        verdicts: Mapping[CellId, Verdict],
        located: Located,
        trials: Trials,
        book: Book,
    ) -> None:
        self._diagnoser, self._verdicts, self._located, self._trials = diagnoser, verdicts, located, trials
        self._judgement, self._book = diagnoser.judgement, book
        self._questions = self._judgement.task.questions

    def wrong_rules(self) -> list[WrongRule]:
        columns: dict[str, list[CellId]] = {}
        for cell, verdict in self._verdicts.items():
            if verdict not in (Verdict.VOID, Verdict.BLANK):
                columns.setdefault(cell[0], []).append(cell)
        unsorted = list(self._unsorted(columns))
        for rule in unsorted:
            del columns[rule.key]
        rules = list(filter(None, (self._wrong_rule(key, cells) for key, cells in columns.items())))
        rules = [replace(rule, cause=self._shown_in(rule, rules).cause) for rule in rules]
        payers: dict[str, str] = {}
        for rule in sorted(rules, key=lambda rule: -self._questions.weights[rule.key] * len(rule.cells)):
            payers.setdefault(rule.cause, rule.key)
        return [replace(rule, is_charged=payers[rule.cause] == rule.key) for rule in rules] + unsorted

    def _shown_in(self, rule: WrongRule, rules: list[WrongRule]) -> WrongRule:
        """The rule that this one shows in, where two columns were worked out the other way round.

        A wait without MAX gives a wrong start if the start is the arrival plus that wait. It is one mistake.
        """
        for other in rules if not self._wrong(list(rule.cells)) else ():
            is_reversed = other.key in self._questions.reads[rule.key] and other.key != rule.key
            cell = max(other.cells)
            if is_reversed and cell in self._located.live and self._located.reads(cell).get(rule.key):
                return other
        return rule

    def _unsorted(self, columns: dict[str, list[CellId]]) -> Iterator[WrongRule]:
        """A rule for each column of Events, if the list as a whole earns nothing."""
        if slip := self._fault_of_the_list(columns):
            for key, cells in columns.items():
                if is_in(key, EVENTS):
                    yield WrongRule(key, frozenset(cells), slip, EVENTS)

    def _fault_of_the_list(self, columns: dict[str, list[CellId]]) -> Slip | None:
        if not (events := self._judgement.events):
            return None
        kinds, customers, times = (columns.get(key, []) for key in EVENT_KEYS)
        if events.is_unsorted and self._wrong([*kinds, *customers, *times]):
            return Slip.UNSORTED
        typed_wrongly = [cell for cell in self._wrong(times) if cell not in self._located.live]
        # With the order right, the times may only be in another unit.
        is_of_other_times = 2 * len(typed_wrongly) > len(times) and self._wrong([*kinds, *customers])
        return Slip.OTHER_EVENTS if is_of_other_times else None

    def _wrong(self, cells: list[CellId]) -> list[CellId]:
        return [cell for cell in cells if self._verdicts[cell] is Verdict.WRONG]

    def _wrong_rule(self, key: str, cells: list[CellId]) -> WrongRule | None:
        if not is_column(key):
            return self._wrong_count(key, cells)
        wrong = self._wrong(cells)
        if len(cells) < FEWEST_CELLS or not (wrong or self._trials.faulty.intersection(cells)):
            return None
        dragged = self._dragged_wrongly(cells)
        slip = self._diagnoser.column_slip(key, cells) if self._may_show_a_rule(cells, dragged) else None
        is_filler = self._is_filler(cells)
        is_whole_column = slip or is_filler or self._is_mostly_wrong(cells, dragged)
        if not (forfeited := frozenset(cells if is_whole_column else dragged)):
            return None
        if dragged and not slip and self._reads_wrong_working(max(dragged)):
            return WrongRule(key, forfeited, Slip.OTHER, _WRONG_WORKING)
        slip = Slip.FILLER if is_filler and not dragged else slip or self._commonest_slip(wrong, forfeited)
        return WrongRule(key, forfeited, slip, self._cause(key, slip, dragged))

    def _wrong_count(self, statistic: str, cells: list[CellId]) -> WrongRule | None:
        """Dividing by a wrong count is one cause, however many statistics it spoils."""
        if self._wrong(cells) and self._diagnoser.slip(cells[0]) is Slip.WRONG_COUNT:
            return WrongRule(statistic, frozenset(cells), Slip.WRONG_COUNT, Slip.WRONG_COUNT.name)
        return None

    def _dragged_wrongly(self, column: list[CellId]) -> set[CellId]:
        """The column's cells over which a formula with a wrong rule was dragged."""
        suspect = self._trials.faulty.union(self._wrong(column)) & self._located.live
        groups = {self._located.dragged(cell) for cell in suspect if cell[0] == column[0][0]}
        wrong_groups = [group for group in groups if self._is_wrong_formula(group, column)]
        return set(column) & set().union(*wrong_groups)

    def _may_show_a_rule(self, column: list[CellId], dragged: set[CellId]) -> bool:
        # One choice out of turn may be the only one in which the discipline made a difference.
        is_out_of_turn = column[0][0] == BEGIN and bool(self._judgement.out_of_turn)
        return len(self._wrong(column)) >= _FEWEST_WRONG or bool(dragged) or is_out_of_turn

    def _is_filler(self, column: list[CellId]) -> bool:
        """Whether one value was poured down a column whose right values differ."""
        return (
            bool(self._wrong(column))
            and is_constant([self._judgement.found.get(cell) for cell in column])
            and not is_constant([self._judgement.task.key[key][row] for key, row in column])
            and self._located.live.isdisjoint(set(column) - self._trials.faulty)
        )

    def _is_mostly_wrong(self, column: list[CellId], dragged: set[CellId]) -> bool:
        wrong = self._wrong(column)
        # In a column that is mostly 0, such as the orders placed, only the other rows show the rule.
        others_right = sum(bool(self._judgement.found.get(cell)) for cell in {*column} - {*wrong})
        fails_where_it_matters = len(wrong) >= FEWEST_CELLS and len(wrong) > others_right
        return fails_where_it_matters or 2 * max(len(wrong), len(dragged)) > len(column)

    def _is_wrong_formula(self, group: frozenset[CellId], column: list[CellId]) -> bool:
        """Whether one formula, dragged over `group`, has a wrong rule, and does not just pass a slip on."""
        key, wrong = column[0][0], self._wrong([cell for cell in column if cell in group])
        # A link to pasted values stands still on other numbers, but so does a rule that ignores them.
        ignores_them = len(wrong) >= _FEWEST_WRONG and self._reads_only_the_lab(max(group))
        ignores_them &= not self._questions.scheme.is_lenient
        is_pasted = key in self._trials.frozen and not ignores_them and not self._diagnoser.slid(group)
        if len(group) < FEWEST_CELLS or is_pasted:
            return False
        if not self._trials.were_run:
            return len(wrong) >= _FEWEST_WRONG
        # Formulas picked row by row can all be right, where each would be wrong on other numbers.
        is_shown = bool(wrong) or group.issuperset(cell for cell in column if cell[1])
        is_fed_by_hand = self._reads_typed_scratch(group) and not self._diagnoser.slid(group)
        return group <= self._trials.faulty and is_shown and not is_fed_by_hand

    def _reads_only_the_lab(self, cell: CellId) -> bool:
        home = self._located.places[cell][0]
        return all(
            (read.sheet or home, read.rows[-1], read.columns[0]) in self._located.keys
            for read in references(self._located.formulas[cell])
        )

    def _reads_typed_scratch(self, group: frozenset[CellId]) -> bool:
        """Numbers typed beside the table stay as they are in a trial, so what reads them fails it."""
        cell, ours = max(group), self._located.keys
        sheets = {sheet.name: sheet for sheet in self._book.sheets}
        for read in references(self._located.formulas[cell]):
            sheet, at = (
                sheets.get(read.sheet or self._located.places[cell][0]),
                (read.rows[0], read.columns[0]),
            )
            is_typed = sheet and at in sheet.values and at not in sheet.formulas
            if sheet and read.moves and is_typed and (sheet.name, *at) not in ours:
                return True
        return False

    def _commonest_slip(self, wrong: list[CellId], forfeited: frozenset[CellId]) -> Slip:
        failures = self._trials.failures
        slips = [self._diagnoser.slip(cell) for cell in wrong if cell in forfeited] or [
            Diagnoser(failures[cell], self._located, self._book).slip(cell)
            for cell in forfeited & failures.keys()
        ]
        if Slip.SLID in slips:
            return Slip.SLID
        slip, count = next(iter(Counter(slips).most_common()), (Slip.OTHER, 0))
        return slip if 2 * count > len(slips) and slip is not Slip.BLANK else Slip.OTHER

    def _cause(self, key: str, slip: Slip, dragged: set[CellId]) -> str:
        if slip not in UNEXPLAINED:
            return slip.name
        # One wrong way to draw, or to show a clock, is apt to be copied to the next such column.
        lesson = self._judgement.task.program.entries[key].lesson
        if dragged and lesson in (Lesson.DRAW, Lesson.RESTATE):
            return f"{lesson.name} {outline(self._located.formulas[max(dragged)])}"
        return key

    def _reads_wrong_working(self, cell: CellId) -> bool:
        """A mistake in a grey column shows in each blue one that reads it."""
        judgement, entries = self._judgement, self._judgement.task.program.entries
        return any(
            isinstance(found := judgement.found.get((key, row)), float)
            and not judgement.fits(key, found, value)
            for key in self._located.reads(cell)
            if entries[key].role is Role.WORKING
            for row, value in enumerate(judgement.meant[key])
        )
