"""`tablegen.generate`: writes a scenario's workbook."""

import os
import re
from dataclasses import replace
from pathlib import Path

from tablegen.commands.load import ScenarioLike, load, naming
from tablegen.errors import InputError, Sentence, Setting
from tablegen.files import write_whole
from tablegen.rules.model import Model
from tablegen.rules.program import Program
from tablegen.scenario.model import AnyScenario, Scenario
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.validation import changed, validate
from tablegen.tables.build import build_model
from tablegen.tables.faults import refuse_faults
from tablegen.tables.finishing.double_zero import with_double_zero_last
from tablegen.tables.finishing.translation import as_printed
from tablegen.tables.theory.sheet import with_theory
from tablegen.workbook.book import render
from tablegen.workbook.copies import Copy


def generate(
    scenario: ScenarioLike,
    output: str | os.PathLike[str] | None = None,
    *,
    seed: int | None = None,
    customers: int | None = None,
    random: str = "fixed",
    student: bool = False,
    recorded: bool = False,
    encoding: str | None = None,
    force: bool = False,
) -> Path:
    """Write a scenario's workbook, or its paper form if `output` ends in .html, and return its path.

    `random` is "fixed" for the seed's numbers or "live" for RAND(). `student` leaves the answers empty.
    `recorded` writes the engine's decisions as values. `force` replaces a file that differs.
    `encoding` is that of a scenario or data file that is not Unicode.
    """
    loaded = changed(load(scenario, encoding=encoding), seed=seed, customers=customers)
    path = Path(output) if output is not None else default_path(scenario, student)
    is_paper = path.suffix.lower() in (".html", ".htm")
    if path.suffix.lower() != ".xlsx" and not is_paper:
        raise InputError(
            "a workbook's name must end in .xlsx, or for paper in .html.",
            Sentence("Try ", Setting("output"), f" {path.stem or 'lab'}.xlsx"),
            file=path,
        )
    if is_paper and random == "live":
        raise InputError(
            Sentence(Setting("random"), " live: paper cannot draw again."),
            Sentence("Use another ", Setting("seed"), " instead."),
        )
    if random not in ("fixed", "live"):
        raise InputError(f"cannot be '{random}'.", "Choose fixed or live.", key="random")
    with naming(scenario):
        loaded = _as_recorded(loaded) if recorded else loaded
        content = _paper(loaded, student) if is_paper else _workbook(loaded, random == "live", student)
    write_whole(path, content, force=force)
    return path


def default_path(scenario: ScenarioLike, student: bool) -> Path:
    if isinstance(scenario, AnyScenario):
        name = scenario.title.lower()
    else:
        name = Path(scenario).stem if os.path.isfile(scenario) else str(scenario)
    stem = re.sub(r"[^\w.-]+", "-", name).strip(".-")[:80] or "lab"
    return Path(f"{stem}{'-student' * student}.xlsx")


def _as_recorded(scenario: AnyScenario) -> AnyScenario:
    if not isinstance(scenario, Scenario):
        raise InputError(
            Sentence(Setting("recorded"), " is for queues. A table of your own is always live; leave it out.")
        )
    data = scenario.data()
    return validate(data | {"workbook": data.get("workbook", {}) | {"recorded": True}})


def _workbook(scenario: AnyScenario, live_random: bool, student: bool) -> bytes:
    model = build_model(scenario, Numbers(scenario.seed))
    if live_random and model.recorded:
        raise InputError(
            Sentence(Setting("random"), " live: this table is recorded, so F9 could not redo it."),
            Sentence("Use another ", Setting("seed"), " instead."),
        )
    if student:
        return _handout(with_double_zero_last(model, scenario), scenario, live_random)
    program = Program(as_printed(with_double_zero_last(with_theory(model, scenario), scenario)))
    copy = Copy(instructions=scenario.lab.instructions, live_random=live_random)
    return render(program, copy, refuse_faults(program))


def _handout(model: Model, scenario: AnyScenario, live_random: bool) -> bytes:
    from tablegen.grading.handout import handout, handout_workbook
    from tablegen.grading.task import task_on

    task = task_on(model, scenario.lab).as_printed
    refuse_faults(task.program)
    copy = handout(task)
    # Under RAND(), worked rows must stay formulas to stay right.
    return handout_workbook(
        task, replace(copy, live_random=live_random, typed={} if live_random else copy.typed)
    )


def _paper(scenario: AnyScenario, student: bool) -> bytes:
    from tablegen.classroom.assigning.paper import paper
    from tablegen.grading.task import task_of

    task = task_of(scenario, Numbers(scenario.seed))
    refuse_faults(task.program)
    return paper([(task.as_printed, "")], is_key=not student)
