"""Says why a cell loses marks: with the student's own numbers, and their formula beside a right one."""

import re
from collections.abc import Iterator
from functools import cached_property

from tablegen.grading import turns
from tablegen.grading.diagnoses import Diagnoser
from tablegen.grading.event_order import EVENT_KEYS
from tablegen.grading.follow_through import Judgement
from tablegen.grading.formula_trials import Trials
from tablegen.grading.located import Located, Notation
from tablegen.grading.matching import Kind, is_nothing
from tablegen.grading.mistakes import Mistake, plain
from tablegen.grading.pictures import MOST_ROWS, Picture
from tablegen.grading.right_formulas import RightFormulas
from tablegen.grading.task import CellId
from tablegen.language import tr, translatable
from tablegen.reading import column_letters
from tablegen.recalculation.workbook import Workbook
from tablegen.rules import nodes
from tablegen.rules.evaluate import Values
from tablegen.rules.keys import is_in
from tablegen.rules.model import MAIN, Entry, Role
from tablegen.rules.nodes import keys_read
from tablegen.rules.phrases import clock_text, heading, is_input
from tablegen.rules.slips import ERROR_CAUSES, Slip
from tablegen.rules.values import Value
from tablegen.rules.words import describe, shown, written_words

_LONGEST_RULE = 320
_MOST_INPUTS = 6
_OF_THE_WHOLE_LIST = (Slip.UNSORTED, Slip.OTHER_EVENTS)


class Explainer:
    def __init__(self, diagnoser: Diagnoser, located: Located, trials: Trials, workbook: Workbook) -> None:
        self._diagnoser, self._located, self._trials, self._workbook = diagnoser, located, trials, workbook
        self._judgement, self._task = diagnoser.judgement, diagnoser.judgement.task
        self._own = _Numbers(self._judgement, located.notation)
        self._right_formulas = RightFormulas(self._judgement, located, workbook.book)
        self._told: set[object] = set()

    def wrong_value(self, cell: CellId, slip: Slip | None) -> Mistake:
        """Explains a wrong cell. `slip` is the kind of mistake, if the whole column has a wrong rule."""
        slip = slip or self._diagnoser.slip(cell)
        key, row = cell
        follows = cell in self._judgement.expected and slip is not Slip.FILLER
        expected = self._own.shown(
            key, self._judgement.expected[cell] if follows else self._task.key[key][row]
        )
        if key == turns.BEGIN and row in self._judgement.out_of_turn:
            told = tr(
                "At that time it is the turn of customer {number}.",
                number=self._judgement.out_of_turn[row] + 1,
            )
        else:
            rule = self._own.rule(key, row) if follows else ""
            told = _with_rule(tr("It should be {value}", value=shown(expected)), rule)
        return self._mistake(cell, slip, expected, self._detail(cell, slip), told)

    def right_by_chance(self, cell: CellId, slip: Slip) -> Mistake:
        """A right value in a column whose rule is wrong."""
        trial = self._on_other_numbers(cell)
        told = tr("The value is right here, but by chance: the column's rule is wrong.")
        if slip in _OF_THE_WHOLE_LIST:
            told = ""
        return self._mistake(cell, slip, self._meant(cell), self._detail(cell, slip), told, trial)

    def unsound(self, cell: CellId, slip: Slip) -> Mistake:
        """A right value that is typed, or whose formula is right only for these numbers."""
        told = self._on_other_numbers(cell) if slip is Slip.FRAGILE else ""
        rule = "" if told else self._own.rule(*cell)
        return self._mistake(
            cell, slip, self._meant(cell), told or (rule and tr("The rule is: {rule}.", rule=rule))
        )

    def _meant(self, cell: CellId) -> Value:
        return self._own.shown(cell[0], self._judgement.meant[cell[0]][cell[1]])

    def _mistake(self, cell: CellId, slip: Slip, expected: Value, *sentences: str) -> Mistake:
        key, places = cell[0], self._located.places
        formula, right_formulas, trial = "", {}, self._trials.failures.get(cell)
        if cell in self._located.formulas:
            formula = self._workbook.formula_as_typed(places[cell])
        wants_formula = (formula or self._task.questions.needs_formula(key)) and cell in places
        may_show = self._task.lab.show_formulas and self._located.notation.is_the_models
        if wants_formula and may_show and slip not in _OF_THE_WHOLE_LIST:
            right_formulas = self._right_formulas.at(cell)
        is_first = (
            trial is not None and cell not in self._judgement.expected and (key, slip) not in self._told
        )
        if is_first:
            self._told.add((key, slip))
        return Mistake(
            *(self._located.where(cell) if cell in places else (tr(self._task.questions.sheet_of(key)), "")),
            column=self._task.program.entries[key].title,
            found=plain(_in_their_words(self._own.shown(key, self._judgement.found.get(cell)))),
            expected=plain(_in_their_words(expected)),
            why=" ".join(filter(None, (slip.advice, *sentences))),
            slip=slip,
            formula=formula,
            right_formulas=right_formulas,
            other_numbers=self._picture(cell, trial) if trial and is_first else None,
        )

    def _detail(self, cell: CellId, slip: Slip) -> str:
        if slip is Slip.ERROR:
            return tr(ERROR_CAUSES.get(str(self._judgement.found.get(cell)), ""))
        if slip is Slip.WRONG_COUNT and (counts := self._diagnoser.wrong_count(cell)):
            return tr(
                "It divides by {wrong}, not by {right}.", wrong=f"{counts[0]:g}", right=f"{counts[1]:g}"
            )
        if (
            slip is Slip.SLID
            and cell in self._located.live
            and (moved := self._diagnoser.slid(self._located.dragged(cell)))
        ):
            fixed = re.sub(r"\$?\b([A-Z]{1,3})\$?(\d+)\b(?!.*!)", r"$\1$\2", moved[0])
            return tr(
                "{was} became {became} in the next row; write {fixed}.",
                was=moved[0],
                became=moved[1],
                fixed=fixed,
            )
        return ""

    def _on_other_numbers(self, cell: CellId) -> str:
        if not (trial := self._trials.failures.get(cell)):
            return ""
        numbers, (key, row) = _Numbers(trial, self._located.notation), cell
        gave, right = (
            shown(numbers.shown(key, value)) for value in (trial.found[cell], trial.expected[cell])
        )
        rule = numbers.rule(key, row)
        return _with_rule(
            tr("On other random numbers it gives {wrong} in place of {right}", wrong=gave, right=right), rule
        )

    def _picture(self, cell: CellId, trial: Judgement) -> Picture:
        """The other random numbers, to be typed in, with what the rule reads and gives on them."""
        questions, numbers, (key, row) = self._task.questions, _Numbers(trial, self._located.notation), cell
        wanted = {*questions.drawn, *questions.reads[key].intersection(questions.asked), key}
        columns = [k for k in self._task.program.entries if k in wanted and is_in(k, MAIN)]
        columns = [other for other in columns if (other, 0) in self._located.places]
        rows = [
            r
            for r in range(trial.task.program.rows(f"{MAIN}."))
            if columns and (columns[0], r) in self._located.places
        ]
        rows = rows[: row + 1][-MOST_ROWS:] if key in columns else rows[:MOST_ROWS]

        def text(other: str, at: int) -> tuple[str, str]:
            value = trial.found.get((other, at), trial.task.key[other][at])
            return ("" if is_nothing(value) else shown(numbers.shown(other, value))), "wrong" if (
                other,
                at,
            ) == cell else ""

        return Picture(
            tr("On other random numbers"),
            [column_letters(self._located.places[other, 0][2]) for other in columns],
            [self._task.program.entries[other].title for other in columns],
            [
                (self._located.places[columns[0], at][1], [text(other, at) for other in columns])
                for at in rows
            ],
        )


def _in_their_words(value: Value) -> Value:
    return tr(value) if type(value) is str else value


def _is_worth_quoting(entry: Entry) -> bool:
    """Not bookkeeping, nor an input, whose value the rule's own words give."""
    is_bookkeeping = entry.name in ("event", "outcome") or (entry.role is Role.WORKING and not entry.unit)
    return bool(entry.title.strip()) and not is_bookkeeping and not is_input(entry)


def _with_rule(sentence: str, rule: str) -> str:
    return f"{sentence}: {rule}." if rule else f"{sentence}."


class _Numbers:
    """Says a rule in words with the student's own numbers in it: End (12) − Arrival (8)."""

    def __init__(self, judgement: Judgement, notation: Notation) -> None:
        self._judgement, self._task, self._notation = judgement, judgement.task, notation

    def shown(self, key: str, value: Value) -> Value:
        if not isinstance(value, float):
            return value
        is_clock = self._task.questions.kinds[key] is Kind.CLOCK
        return clock_text(value) if is_clock else self._notation.show(key, value)

    def rule(self, key: str, row: int) -> str:
        program, events = self._task.program, self._judgement.events
        about, rule = written_words(program, key, self._task.key), program.rules[key].at(row)
        if key in EVENT_KEYS and events and isinstance(events.event(row).time, float):
            kind, customer, time = map(shown, events.event(row))
            words = translatable(
                "by the times in your Simulation sheet, this event is {kind}, customer {who}, at {time}"
            )
            return tr(words, kind=kind, who=customer, time=time)
        if isinstance(rule, nodes.Constant) or key in EVENT_KEYS:
            return about
        if about:
            # Such a rule is hard to read word for word, so its sentence is given, and then what it reads.
            inputs = list(dict.fromkeys(self._inputs(key, rule, row)))
            return (
                tr("{rule}. Here {values}", rule=about, values=tr(", ").join(inputs))
                if 0 < len(inputs) <= _MOST_INPUTS
                else about
            )
        match rule:
            case nodes.Operation("if", (test, then, nodes.Constant(""))):
                rule = then if self._judgement.as_meant.formula(test)(row) is True else rule
        words = describe(program, key, row, self._quoted, rule)
        return words if len(words) <= _LONGEST_RULE else ""

    def _inputs(self, owner: str, rule: nodes.Node, row: int) -> Iterator[str]:
        """The cells and statistics that a rule reads, each with its value."""
        program, left_out = self._task.program, self._task.questions.left_out
        for read in nodes.references(rule):
            shift = read.shift if isinstance(read, nodes.Cell) else 0
            for key in () if isinstance(read, nodes.Range) else sorted(keys_read(read) - left_out):
                value = self._quoted[key][0 if isinstance(read, nodes.Single) else row + shift]
                is_itself = not shift and program.entries[key].title == program.entries[owner].title
                if _is_worth_quoting(program.entries[key]) and not is_itself and not is_nothing(value):
                    name = heading(program, key, owner)
                    name = tr("the previous {0}").format(name) if shift < 0 else name
                    yield tr("{0} is {1}").format(name, shown(value))

    @cached_property
    def _quoted(self) -> Values:
        values = self._judgement.meant
        kinds, is_plain = self._task.questions.kinds, self._notation.is_the_models
        others = [key for key, kind in kinds.items() if kind is Kind.CLOCK or not is_plain]
        return values | {key: [self.shown(key, value) for value in values[key]] for key in others}
