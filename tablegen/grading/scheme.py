"""What an assignment records of its handouts and its marking, so that no later release changes either."""

from pydantic import BaseModel

from tablegen.rules.keys import is_column, table_name
from tablegen.rules.model import Column, Entry, Lesson
from tablegen.rules.slips import Slip

# How much of a table's work each kind of column is. `weight_of` starts from these.
LESSON_WEIGHTS = {
    Lesson.RESTATE: 0.25,
    Lesson.STEP: 1.0,
    Lesson.DRAW: 2.0,
    Lesson.ACCUMULATE: 2.0,
    Lesson.CHOOSE: 2.0,
    Lesson.BEGIN: 5.0,
}
# A wrong rule in a column must cost more than a mistyped statistic. Who serves, or who is lost, is what
# most labs beyond the first are set for.
_COLUMN_WEIGHTS = LESSON_WEIGHTS | {Lesson.STEP: 2.0, Lesson.CHOOSE: 3.0}
# These two make nonsense of what a queue is simulated for: when customers come, and how long they wait.
_GRAVER_IDEAS = {Slip.NOT_CUMULATIVE: 4.0, Slip.WAIT_WITH_SERVICE: 3.0}
MAIN_SHEET, SUMMARY_SHEET = "Simulation", "Summary"
MAIN_WEIGHT, OTHER_WEIGHT = 3.0, 1.0
# A Summary with fewer statistics than this weighs less, or one of them would count as much as a column.
FULL_SUMMARY = 12


def weight_of(entry: Entry) -> float:
    """What a column or statistic weighs within its sheet, in a new assignment."""
    weight = (_COLUMN_WEIGHTS if isinstance(entry, Column) else LESSON_WEIGHTS)[entry.lesson]
    return max([weight, *(_GRAVER_IDEAS.get(mistake.slip, 0.0) for mistake in entry.mistakes)])


class Heading(BaseModel, frozen=True):
    title: str
    unit: str = ""


class Holding(BaseModel, frozen=True):
    """What the handouts hold. A table is named whole, since some have more columns for one student."""

    tables: list[str]
    columns_left_out: list[str]  # of those tables
    figures: list[str]

    def holds(self, key: str) -> bool:
        if is_column(key):
            return table_name(key) in self.tables and key not in self.columns_left_out
        return key in self.figures


class Scheme(BaseModel, frozen=True):
    headings: dict[str, Heading]  # as the handouts print them, by key
    weights: dict[str, float]  # of each column and statistic that is asked, within its sheet
    sheet_weights: dict[str, float]
    # Whether a weight is that of each cell, so that a column with fewer cells to fill in counts for less.
    by_cell: bool = False
    # Whether the Lab sheet says what to do on a tie. If not, every reading is accepted.
    states_ties: bool = True
    # Up to format 2, a mean could count a 0 written where no value applies; and typed draws that were
    # rounded wrongly, or a formula that ignores the random numbers, cost only their wrong cells.
    is_lenient: bool = True
    holding: Holding | None = None  # up to format 2, a handout held the whole model
