"""What in one student's work another would hardly have by chance. `pairs` compares it across the class."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum

from tablegen.grading.located import Located
from tablegen.grading.marks import Marks
from tablegen.grading.matching import Kind, near
from tablegen.grading.task import CellId, Task
from tablegen.reading import Book, Position, address
from tablegen.reading.formulas import functions, outline
from tablegen.rules.keys import is_in
from tablegen.rules.model import MAIN, Lesson
from tablegen.rules.slips import Slip

# What textbooks, and Excel's own help, would lead a student to use in a simulation table.
_ORDINARY_FUNCTIONS = frozenset(
    """ABS ANCHORARRAY AND AVERAGE AVERAGEIF AVERAGEIFS CEILING CHOOSE COUNT COUNTA COUNTIF COUNTIFS EXP
    FALSE FILTER FLOOR HLOOKUP HSTACK IF IFERROR IFNA IFS INDEX INT ISBLANK ISNUMBER LAMBDA LARGE LET LN
    LOOKUP MATCH MAX MAXIFS MIN MINIFS MOD NOT OR POWER RANK ROUND ROUNDDOWN ROUNDUP ROW ROWS SCAN SEQUENCE
    SINGLE SMALL SORT SQRT SUM SUMIF SUMIFS SUMPRODUCT SWITCH TIME TRUE TRUNC VLOOKUP VSTACK XLOOKUP
    XMATCH""".split()  # noqa: SIM905
)
# Steps that change nothing: +0, *1, 0* and a doubled sign. Between tests, as in --(a>b), those make numbers.
_IDLE_STEP = re.compile(r"(?<![)\d])(?:[-+]0|[*/^]1)(?![\d.])|(?<![\d.])0\*|--(?!\()|\+-|-\+|-M(?:IN|AX)\(-")
_TELLING_DIGITS = 4  # different ones; two students may both mistype 14 as 41, but not as 41.73
_FEWEST_WORDS = 4  # a shorter remark, such as "helper column", could be anyone's
_FEWEST_TYPED = 5  # different wrong numbers in a column; fewer could fit a classmate's by chance
_LONGEST_QUOTE = 120


class Sort(Enum):
    """Each with its weight. It takes `ENOUGH` to show a pair, so one odd formula or one slip never does."""

    ODD_FORMULA = "unusual formula", 2
    WRONG_FORMULA = "wrong formula", 2
    ODD_WRONG_FORMULA = "unusual wrong formula", 4
    TYPED_OVER = "wrong number typed among formulas", 2
    TELLING_NUMBER = "unusual wrong number", 4
    REMARK = "remark", 2
    ORDINARY_FORMULA = "formula", 0

    @property
    def words(self) -> str:
        return self.value[0]

    @property
    def weight(self) -> int:
        return self.value[1]


ENOUGH = 4


@dataclass(frozen=True)
class Trait:
    sort: Sort
    content: str  # equal in two files that have the same thing in the same place
    idea: str = field(compare=False)  # the same for one formula in several columns, which counts once
    where: str = field(compare=False)
    quote: str = field(compare=False)


@dataclass(frozen=True)
class TypedColumn:
    """Typed numbers, of which many are wrong for their owner."""

    title: str
    numbers: dict[CellId, float]


@dataclass(frozen=True)
class Traits:
    found: frozenset[Trait] = frozenset()
    typed: tuple[TypedColumn, ...] = ()
    numbers_of: frozenset[str] = frozenset()  # the classmates whose id or numbers the file has


def traits_of(task: Task, book: Book, located: Located, marks: Marks, numbers_of: set[str]) -> Traits:
    sheets = {sheet.name: sheet for sheet in book.sheets}
    asked = [cell for cell in task.questions.cells() if cell in located.places]
    values = {cell: sheets[located.places[cell][0]].number(*located.places[cell][1:]) for cell in asked}
    typed = {cell: value for cell, value in values.items() if value is not None and cell not in located.live}
    slips = {(mistake.sheet, mistake.cell): mistake.slip for mistake in marks.mistakes}
    wrong = {cell: slips[located.where(cell)] for cell in asked if slips and located.where(cell) in slips}
    found = [
        *_formulas(task, located, asked, wrong),
        *_wrong_numbers(task, located, {cell: typed[cell] for cell in wrong if cell in typed}, wrong),
        *_remarks(task, book),
    ]
    return Traits(frozenset(found), tuple(_typed_columns(task, typed)), frozenset(numbers_of))


def _formulas(
    task: Task, located: Located, asked: list[CellId], wrong: dict[CellId, Slip]
) -> Iterator[Trait]:
    """One for each different formula of a column."""
    dragged: dict[tuple[str, str], list[CellId]] = {}
    for cell in asked:
        if cell in located.live:
            dragged.setdefault((cell[0], located.form(cell)), []).append(cell)
    for (key, form), cells in dragged.items():
        formula, slips = located.formulas[cells[0]], [wrong[cell] for cell in cells if cell in wrong]
        # A slip that has a name is one that many make by themselves.
        is_wrong = bool(slips) and all(slip is Slip.OTHER for slip in slips)
        if _is_odd(task, key, formula):
            sort = Sort.ODD_WRONG_FORMULA if is_wrong else Sort.ODD_FORMULA
        else:
            sort = Sort.WRONG_FORMULA if is_wrong else Sort.ORDINARY_FORMULA
        yield Trait(sort, f"{key} {form}", outline(formula), _where(task, located, cells[0]), _quote(formula))


def _is_odd(task: Task, key: str, formula: str) -> bool:
    """Whether it has a step or a function that neither the lab's rule nor the usual ways would lead to."""
    unusual = functions(formula) - _ORDINARY_FUNCTIONS
    has_idle_step = bool(_IDLE_STEP.search(outline(formula).replace(".", "x")))
    if not unusual and not has_idle_step:
        return False
    ours = task.questions.layout.formulas(key)(task.program.rows(key) - 1)
    # Excel has two names for many functions, such as NORM.INV and NORMINV.
    needs_its_own = bool(functions(ours) - _ORDINARY_FUNCTIONS) or task.questions.kinds[key] is Kind.CLOCK
    # The rule for a draw may say to add its lowest value, even if that is 0.
    is_suggested = (
        bool(_IDLE_STEP.search(outline(ours).replace(".", "x")))
        or task.program.entries[key].lesson is Lesson.DRAW
    )
    return (bool(unusual) and not needs_its_own) or (has_idle_step and not is_suggested)


def _wrong_numbers(
    task: Task, located: Located, numbers: dict[CellId, float], slips: dict[CellId, Slip]
) -> Iterator[Trait]:
    with_formulas = {key for key, row in located.live if row}
    for cell, number in numbers.items():
        digits = set(f"{number:.6g}") - set("-.0")
        if slips[cell] is not Slip.OTHER or task.questions.kinds[cell[0]] is Kind.CLOCK:
            continue
        if len(digits) >= _TELLING_DIGITS:
            sort = Sort.TELLING_NUMBER
        elif cell[0] in with_formulas and number not in (0, 1):
            sort = Sort.TYPED_OVER
        else:
            continue
        yield Trait(sort, f"{cell} {number}", str(cell), _where(task, located, cell), f"{number:g}")


def _remarks(task: Task, book: Book) -> Iterator[Trait]:
    """Sentences that the student wrote beside the handout's cells, or on a sheet of their own."""
    model, layout = task.program.model, task.questions.layout
    widths = {model.label("Lab"): 2}
    for key in task.program.entries.keys() - task.questions.left_out:
        last = layout.place(key, task.program.rows(key) - 1)
        widths[last.sheet] = max(widths.get(last.sheet, 2), last.column + 1)
    texts: dict[tuple[str, Position], str] = {
        (sheet.name, at): value
        for sheet in book.sheets
        for at, value in sheet.values.items()
        if type(value) is str and not sheet.hidden and at not in sheet.formulas
    }
    ours = {text for (sheet, at), text in texts.items() if at[1] <= widths.get(sheet, 0)}
    ours |= {entry.header for entry in task.program.entries.values()}
    has_our_sheets = widths.keys() - {model.label("Working")} <= {sheet.name for sheet in book.sheets}
    for (sheet, at), text in texts.items() if has_our_sheets else ():
        if text not in ours and len(text.split()) >= _FEWEST_WORDS:
            yield Trait(Sort.REMARK, f"{at} {text}", text, f"{sheet} {address(*at)}", f'"{_quote(text)}"')


def _typed_columns(task: Task, typed: dict[CellId, float]) -> Iterator[TypedColumn]:
    """The statistics count as one column. Lists of customers and counts are too alike to tell an owner by."""
    columns: dict[str, dict[CellId, float]] = {}
    for (key, row), number in typed.items():
        entry = task.program.entries[key]
        if task.program.table_of(key) is None:
            columns.setdefault("the statistics", {})[key, row] = number
        elif (entry.unit or is_in(key, MAIN)) and task.questions.kinds[key] is not Kind.CLOCK:
            sheet = task.program.model.label(task.questions.sheet_of(key))
            columns.setdefault(f"{entry.title} on {sheet}", {})[key, row] = number
    for title, numbers in columns.items():
        wrong = {number for (key, row), number in numbers.items() if not fits(number, task.key[key][row])}
        if len(wrong) >= _FEWEST_TYPED:
            yield TypedColumn(title, numbers)


def fits(typed: float, value: object) -> bool:
    return isinstance(value, float) and near(typed, value)


def _where(task: Task, located: Located, cell: CellId) -> str:
    return f"{task.program.entries[cell[0]].title}, {' '.join(located.where(cell))}"


def _quote(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}…"
