"""What a handout holds: what is asked, and what that needs. The key has the rest too, after it."""

from collections.abc import Collection, Container, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from tablegen.grading.scheme import SUMMARY_SHEET, Holding
from tablegen.language import speaking, tr
from tablegen.rules import nodes
from tablegen.rules.keys import is_column, is_in, table_name
from tablegen.rules.model import INPUTS, Column, Figure, Model, Role, Table
from tablegen.rules.parser import with_argument
from tablegen.rules.phrases import keys_named
from tablegen.rules.program import Program
from tablegen.scenario.lab import VISITS
from tablegen.scenario.rule_names import names_in
from tablegen.tables.draft import WORKING

CALENDAR, EVENTS = "by_event", "events"
_written_out = lru_cache(maxsize=1024)(with_argument)  # Every student's lab has the same rules.

if TYPE_CHECKING:
    from tablegen.grading.task import Questions


def reached(start: Iterable[str], links: Mapping[str, Collection[str]], through: Container[str]) -> set[str]:
    """The keys among `through` that the links lead to from `start`."""
    reached, waiting = set[str](), list(start)
    while waiting:
        for key in links.get(waiting.pop(), ()):
            if key in through and key not in reached:
                reached.add(key)
                waiting.append(key)
    return reached


def cited(questions: "Questions") -> dict[str, Collection[str]]:
    """For each rule, the keys that its words speak of."""
    entries = questions.program.entries
    return {
        key: set(keys_named(entries, entries[key].about, key)) if entries[key].about else reads
        for key, reads in questions.reads.items()
    }


def holding_of(questions: "Questions") -> Holding:
    program = questions.program
    held = _held(questions)
    tables = {table_name(key) for key in held if is_column(key)}
    held |= {f"{name}.{program.tables[name].columns[0].name}" for name in tables}
    return Holding(
        tables=sorted(tables),
        columns_left_out=[key for key in program.entries if table_name(key) in tables and key not in held],
        figures=[name for name, figure in program.model.figures.items() if {name, figure.beneath} & held],
    )


def _held(questions: "Questions") -> set[str]:
    entries, asked, reads = questions.program.entries, questions.asked, questions.reads
    # The event calendar holds all that Events does, and could be copied from it.
    has_calendar = any(is_in(key, CALENDAR) for key in asked)
    usable = {key for key in entries if not (has_calendar and is_in(key, EVENTS)) or key in asked}
    needed = reached(asked, reads, entries) & usable
    on_inputs = {key for key in entries if questions.sheet_of(key) == INPUTS}
    held = {*asked, *on_inputs, *(_steps(questions) & usable)}
    if questions.lab.practice:  # The cells that check its answers work every rule out.
        held |= reached(asked, reads, entries)
    held |= {key for key in needed if is_column(key) and entries[key].role in (Role.ANSWER, Role.SHOWN)}
    # What is not asked keeps its formula, and so needs all that this reads.
    filled_in = {key for key in held - asked.keys() if entries[key].role is not Role.WORKING}
    held |= reached(filled_in, reads, entries.keys() - asked.keys())
    held |= _given(questions.program, held, needed)
    # A chart's hidden points would show the times of a calendar, or the waits of a recorded run.
    return (
        held if has_calendar or questions.program.model.recorded else held | _behind_charts(questions, held)
    )


def _steps(questions: "Questions") -> set[str]:
    """What the words of the asked rules lead through, and the working that asked formulas need."""
    program, asked = questions.program, questions.asked
    working = {key for key, entry in program.entries.items() if entry.role is Role.WORKING}
    steps = reached(asked, cited(questions), program.entries)
    steps |= reached(filter(questions.needs_formula, asked), questions.reads, working)
    for run in _runs(program):
        steps.update(() if steps.isdisjoint(run) else run)
    return steps


def _runs(program: Program) -> set[tuple[str, ...]]:
    """The columns that a formula reads as one range, which must stay side by side."""
    reads = (read for rules in program.rules.values() for read in nodes.references(rules.middle))
    return {read.keys for read in reads if isinstance(read, nodes.Across)}


def _given(program: Program, held: set[str], needed: set[str]) -> set[str]:
    """The given columns that are needed, and the labels beside them. A table of mere bookkeeping has none."""
    given = {
        key: entry
        for key, entry in program.entries.items()
        if isinstance(entry, Column)
        and not entry.rule
        and (key in needed or not (entry.unit or entry.allowed))
    }
    data = {key for key, column in given.items() if key in needed and (column.unit or column.allowed)}
    tables = set(map(table_name, held | data))
    return {key for key in given if table_name(key) in tables}


def _behind_charts(questions: "Questions", held: set[str]) -> set[str]:
    """The hidden points of the charts that can be drawn from what is held."""
    entries, points = questions.program.entries, set[str]()
    for chart in questions.program.model.charts:
        lacking = chart.keys - held
        lacking |= reached(lacking, questions.reads, entries.keys() - held)
        if all(
            questions.sheet_of(key) == WORKING and entries[key].role is not Role.WORKING for key in lacking
        ):
            points |= lacking
    return points


def with_held_first(model: Model, holding: Holding, asked: Collection[str]) -> Model:
    """The model with what is left out at the ends, so that a handout has no gaps and its key's addresses."""
    parts = [
        replace(part, columns=sorted(part.columns, key=lambda c: not holding.holds(f"{part.name}.{c.name}")))
        if isinstance(part, Table)
        else part
        for part in model.parts
    ]
    with speaking(model.language):
        parts = list(_with_asked_statistics_first(parts, holding, asked))
    asking = {part.sheet for part in parts if part.name in asked or part.name in map(table_name, asked)}
    places = {INPUTS: -2, SUMMARY_SHEET: 1} | (
        {VISITS: -1} if VISITS in asking else {}
    )  # in the order of work
    asking.add(INPUTS)
    sheets = sorted(model.sheets, key=lambda sheet: (sheet.name not in asking, places.get(sheet.name, 0)))
    return replace(model, parts=parts, sheets=sheets)


def _with_asked_statistics_first(
    parts: list[Table | Figure], holding: Holding, asked: Collection[str]
) -> Iterator[Table | Figure]:
    summary = [part for part in parts if isinstance(part, Figure) and part.sheet == SUMMARY_SHEET]
    lacking = {figure.name: figure for figure in summary if not holding.holds(figure.name)}
    held = [_standing_alone(figure, lacking) for figure in summary if figure.name not in lacking]
    if all(figure.name in asked for figure in summary if figure.role is Role.ANSWER):
        yield from held
    else:
        yield from (replace(figure, section=tr("Statistics")) for figure in held if figure.name in asked)
        others = (figure for figure in held if figure.name not in asked)
        yield from (replace(figure, section=tr("Not marked")) for figure in others)
    moved = {figure.name for figure in held}
    yield from (part for part in parts if isinstance(part, Table) or part.name not in moved)


def _standing_alone(figure: Figure, lacking: Mapping[str, Figure]) -> Figure:
    """With the statistics that a handout lacks written out, so that the key's formula works there too."""
    rule = figure.rule
    for name in sorted(names_in(rule) & lacking.keys()):
        if lacking[name].rule and not (figure.is_own or lacking[name].is_own):
            rule = _written_out(rule, name, _standing_alone(lacking[name], lacking).rule)
    return replace(figure, rule=rule)
