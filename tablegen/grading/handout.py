"""What a handout leaves empty, and what it shows worked."""

from collections.abc import Iterable, Iterator

from tablegen.grading.holding import reached
from tablegen.grading.practice import with_practice
from tablegen.grading.task import Questions, Task
from tablegen.language import listed, speaking, tr, translatable
from tablegen.rules.model import Model, Role
from tablegen.rules.phrases import quoted
from tablegen.tables.draft import WORKING
from tablegen.workbook.book import render
from tablegen.workbook.copies import Copy

_MOST_NAMED = 8  # statistics that one sentence can list
_FILL_IN = translatable("Fill in the blue cells on {sheets}.")
_STEPS_FIRST = translatable("Start with the grey cells on {sheets}: they earn no marks, but you need them.")
_FORMULAS = translatable(
    "Formulas carry {share} of the marks: they must still be right when your own numbers on this handout "
    "change, so refer to their cells."
)
_MARKING = translatable(
    "One wrong cell costs only itself, and what follows from it keeps its marks. The same mistake down a "
    "column costs that column. If you round, keep at least two decimals."
)
_PRACTICE = translatable(
    "This copy is for practice. A cell turns green if it follows from your earlier cells, and red if it does "
    "not. List events at one instant with departures first."
)


def handout(task: Task) -> Copy:
    """Worked rows are values, or they could be dragged down. What is held but not asked keeps its formula."""
    questions, lab, program = task.questions, task.lab, task.program
    # The cells that check a practice handout need all the working.
    empty, as_values = (set[str](), set[str]()) if lab.practice else _without_formulas(questions)
    typed = {key: range(program.rows(key)) for key in as_values} | questions.worked
    explained = _explained(questions, empty)
    with speaking(program.model.language):
        return Copy(
            blank={key: range(program.rows(key)) for key in empty} | questions.asked,
            typed={key: {row: task.key[key][row] for row in rows} for key, rows in typed.items() if rows},
            left_out=questions.left_out,
            task=" ".join(_task(questions, explained)),
            instructions="\n".join([lab.instructions, " ".join(_marking(task))]).strip(),
            explained=explained,
            has_rules=lab.rules,
        )


def _without_formulas(questions: Questions) -> tuple[set[str], set[str]]:
    """Of what is held but not asked: the keys that are left empty, and those that are given as values."""
    reads, readers, left_out = questions.reads, questions.readers, questions.left_out
    roles = {key: entry.role for key, entry in questions.program.entries.items()}
    working = {key for key, role in roles.items() if role is Role.WORKING}
    unasked = {key for key, role in roles.items() if role is Role.ANSWER} - questions.asked.keys() - left_out
    after_answers = reached(questions.asked, readers, roles)
    # Working that needs no answer but leads to one, such as a grid of decisions, would give it away.
    telling = reached(questions.asked, reads, working) - after_answers
    stranded = reached(telling, readers, working) & working
    cut_off = {key for key in unasked if not reads[key].isdisjoint(telling | stranded)}
    kept = reached(unasked - cut_off, reads, working)
    return (working - kept - left_out) | (cut_off & after_answers), cut_off - after_answers


def _explained(questions: Questions, empty: set[str]) -> list[str]:
    """The keys that a student fills in. Sheets with answers come first, and on each the order is its own."""
    program = questions.program
    keys = [
        key
        for key, entry in program.entries.items()
        if key in questions.asked
        or (key in empty and questions.sheet_of(key) != WORKING and not getattr(entry, "beneath", ""))
    ]
    sheets = list(dict.fromkeys(map(questions.sheet_of, [*questions.asked, *keys])))
    return sorted(keys, key=lambda key: sheets.index(questions.sheet_of(key)))


def _task(questions: Questions, explained: list[str]) -> Iterator[str]:
    asking = dict.fromkeys(map(questions.sheet_of, questions.asked))
    yield tr(_FILL_IN, sheets=_sheet_names(asking))
    if others := [
        sheet for sheet in dict.fromkeys(map(questions.sheet_of, explained)) if sheet not in asking
    ]:
        yield tr(_STEPS_FIRST, sheets=_sheet_names(others))
    yield from to_find(questions)


def _sheet_names(sheets: Iterable[str]) -> str:
    return listed([quoted(tr(sheet)) for sheet in sheets])


def to_find(questions: Questions) -> Iterator[str]:
    """A sentence that names the asked statistics, unless they are too many."""
    figures = questions.program.model.figures
    titles = [quoted(figures[key].title) for key in questions.asked if key in figures]
    if 0 < len(titles) <= _MOST_NAMED:
        yield tr("Find {statistics}.", statistics=listed(titles))


def handout_workbook(task: Task, copy: Copy) -> bytes:
    """`task` is as printed, and `copy` its handout."""
    if not task.lab.practice:
        return render(task.program, copy, task.key)
    return render(*model_handed_out(task, copy))


def model_handed_out(task: Task, copy: Copy) -> tuple[Model, Copy]:
    """The same, with the hidden cells that check a practice handout."""
    with speaking(task.program.model.language):
        return with_practice(task, copy) if task.lab.practice else (task.program.model, copy)


def _marking(task: Task) -> Iterator[str]:
    questions, lab = task.questions, task.lab
    typed = [key for key in questions.asked if not (questions.needs_formula(key) and lab.formula_share)]
    if len(typed) == len(questions.asked):
        yield tr("Typed values earn as much as formulas.")
    else:
        yield tr(_FORMULAS, share=f"{lab.formula_share:.0%}")
        if sheets := list(dict.fromkeys(map(questions.sheet_of, typed))):
            yield tr("On {sheets}, typed values are enough.", sheets=_sheet_names(sheets))
    yield tr(_MARKING)
    if lab.practice:
        yield tr(_PRACTICE)
