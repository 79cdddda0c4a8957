"""Tells the teacher where a handout shows an answer that it asks for."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import groupby

from tablegen.errors import Message
from tablegen.grading.handout import handout
from tablegen.grading.holding import reached
from tablegen.grading.task import Task
from tablegen.rules.evaluate import Values, evaluate
from tablegen.rules.keys import is_column
from tablegen.rules.model import INPUTS, MAIN, Lesson
from tablegen.rules.values import Value

_OUTCOME = f"{MAIN}.outcome"
_SHARE_SHOWN = 0.8  # of a column's values, in their order; a calendar has a row before and after the events
_FEWEST_VALUES = 4  # any two columns of heads and tails change alike
_FEWEST_CHANGES = 6  # a shorter run of small numbers is met by chance


def giveaways(task: Task) -> Iterator[Message]:
    """A note for each asked sheet that can be copied from what is not asked, and for counts of outcomes."""
    questions, entries = task.questions, task.program.entries
    if task.lab.practice:
        return
    for sheet in dict.fromkeys(map(questions.sheet_of, filter(is_column, questions.asked))):
        if copied := next(_copied_on(task, sheet), None):
            asked, shown = copied
            yield Message(
                f"Students can copy {entries[asked].title} on {sheet} from {entries[shown].title} on "
                f"{questions.sheet_of(shown)}, which their handout shows.",
                "To leave it out of the marks, give it the weight 0.",
            )
    if _OUTCOME in entries and not entries[_OUTCOME].rule:
        counts = [key for key in questions.asked if not is_column(key) and _OUTCOME in questions.reads[key]]
        if counts:
            yield Message(
                "This lab is recorded, so its handout shows each Outcome, and students only have to count "
                f"them for {', '.join(entries[key].title for key in counts)}."
            )


def _copied_on(task: Task, sheet: str) -> Iterator[tuple[str, str]]:
    """Each asked column of the sheet that an unasked one repeats before any of the sheet is filled in."""
    questions, entries = task.questions, task.program.entries
    own = [key for key in questions.asked if questions.sheet_of(key) == sheet]
    shown = {key: _changes(cells) for key, cells in _shown_without(task, own).items()}
    for key in own:
        answers = _changes(task.key[key])
        is_telling = len(answers) >= _FEWEST_CHANGES and len(set(answers)) >= _FEWEST_VALUES
        if is_telling and entries[key].lesson is not Lesson.RESTATE:
            yield from ((key, other) for other, cells in shown.items() if _repeats(cells, answers))


def _shown_without(task: Task, own: list[str]) -> Values:
    """The unasked columns of a handout in which all is filled in that can be without the keys `own`."""
    questions, program = task.questions, task.program
    unknown = {*own, *reached(own, questions.readers, program.entries)}
    copy = handout(task)
    empty = {key: rows for key, rows in copy.fixed.items() if key in unknown}
    counters = {f"{table.name}.{table.columns[0].name}" for table in program.tables.values()}
    unseen = {*copy.blank, *questions.left_out, *counters}
    return {
        key: cells
        for key, cells in evaluate(program, empty).items()
        if is_column(key) and key not in unseen and questions.sheet_of(key) != INPUTS
    }


def _changes(cells: Sequence[Value]) -> list[Value]:
    """The values without empty cells and repeats: [2, 2, "", 5] gives [2, 5]."""
    values = (round(cell, 6) if isinstance(cell, float) else cell for cell in cells if cell not in ("", None))
    return [value for value, _ in groupby(values)]


def _repeats(cells: list[Value], answers: list[Value]) -> bool:
    is_a_count = answers == [float(number) for number in range(1, len(answers) + 1)]
    run = SequenceMatcher(None, cells, answers, autojunk=False).find_longest_match()
    return not is_a_count and run.size >= _SHARE_SHOWN * len(answers)
