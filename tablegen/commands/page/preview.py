"""A lab's table, statistics and charts, as its workbook would show them."""

from functools import cached_property
from typing import NamedTuple

from tablegen.commands.page.drawings import Drawing, drawing
from tablegen.engine.cautions import cautions
from tablegen.engine.work import expected_customers
from tablegen.grading.pictures import formatted
from tablegen.grading.task import Questions, Task
from tablegen.language import is_right_to_left
from tablegen.rules.keys import entry_name
from tablegen.rules.model import MAIN, Role
from tablegen.rules.program import Program
from tablegen.scenario.model import AnyScenario, Scenario
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.validation import changed
from tablegen.tables.build import build_model
from tablegen.tables.faults import refuse_faults
from tablegen.tables.finishing.double_zero import with_double_zero_last
from tablegen.tables.teachers.run_notes import run_notes

MOST_ROWS = 100  # more would not keep up with typing


class Shown(NamedTuple):
    key: str
    heading: str
    kind: str  # "input", "asked" or ""
    cells: list[str]

    @property
    def name(self) -> str:
        return entry_name(self.key)


class Preview:
    def __init__(self, scenario: AnyScenario) -> None:
        self.notes = cautions(scenario)
        if (expected_customers(scenario) if isinstance(scenario, Scenario) else scenario.rows) > MOST_ROWS:
            scenario = (
                changed(scenario, customers=MOST_ROWS)
                if isinstance(scenario, Scenario)
                else scenario.model_copy(update={"rows": MOST_ROWS})  # [allowed] may hold an input to `rows`.
            )
            self.notes.append(
                f"This is a run of only {MOST_ROWS} rows. The files that you download have all."
            )
        self.scenario = scenario
        # In the model's own order, so that ticking a column does not move it.
        program = Program(with_double_zero_last(build_model(scenario, Numbers(scenario.seed)), scenario))
        questions, answers = Questions(program, scenario.lab), refuse_faults(program)
        self.notes += run_notes(scenario, program, answers)
        self.task = Task(questions, answers).as_printed
        self.model = self.task.program.model
        self.direction = "rtl" if is_right_to_left(scenario.language) else "ltr"

    def _shown(self, key: str) -> Shown:
        entry = self.task.program.entries[key]
        kind = "asked" if key in self.task.questions.asked else "input" if entry.allowed else ""
        return Shown(key, entry.header, kind, [formatted(value, entry) for value in self.task.key[key]])

    @cached_property
    def columns(self) -> list[Shown]:
        columns = self.model.tables[MAIN].columns
        return [
            self._shown(f"{MAIN}.{one.name}")
            for one in columns
            if one.role is not Role.WORKING and not one.is_hidden
        ]

    @cached_property
    def statistics(self) -> list[Shown]:
        figures = self.model.figures.values()
        return [
            self._shown(one.name) for one in figures if one.sheet == "Summary" and one.role is Role.ANSWER
        ]

    @property
    def names(self) -> set[str]:
        """Every way to name a column, a statistic or a sheet under [lab] and [layout], in small letters."""
        program = self.task.program
        words = [word for entry in program.entries.values() for word in (entry.name, entry.title)]
        return {word.casefold() for word in (*words, *program.tables, "Summary", "Inputs", "Visits")}

    def can_be_asked(self, shown: Shown) -> bool:
        return self.task.program.entries[shown.key].role is Role.ANSWER

    @cached_property
    def charts(self) -> list[Drawing]:
        return [drawing(chart, self.task.key) for chart in self.model.charts]
