"""Refuses a teacher's own names and rules where the table would come out wrong or too slow."""

import re

from tablegen.errors import InputError
from tablegen.rules.functions import FUNCTIONS
from tablegen.rules.model import MAIN, Figure, Model
from tablegen.rules.nodes import Range, parts, references
from tablegen.rules.parser import FORMS
from tablegen.rules.program import Program
from tablegen.rules.work import steps_of_rules
from tablegen.scenario.own import Base
from tablegen.tables.limits import COUNTED, MOST_RULE_STEPS, MOST_RULE_TERMS, too_long


def check_names(model: Model, scenario: Base) -> None:
    used = {*model.figures, *(column.name for column in model.tables[MAIN].columns)}
    for kind, declared in (
        ("inputs", scenario.inputs),
        ("columns", scenario.columns),
        ("statistics", scenario.statistics),
    ):
        for part in declared:
            if part.name in used or part.name == "u":
                raise InputError(f"{kind}: the name '{part.name}' is already in use. Choose another.")
            used.add(part.name)
    for name in scenario.distributions:
        if name in (*FUNCTIONS, *FORMS, *model.tables):
            raise InputError(f"distributions.{name}: that name is already in use. Choose another.")
    titles = [column.title.lower() for column in model.tables[MAIN].columns]
    for column in scenario.columns:
        if column.label.lower() in titles:
            raise InputError(f"columns: two have the title '{column.label}'. Give each its own.")
        titles.append(column.label.lower())


def check_clashes(model: Model) -> None:
    """A distribution brings figures such as demand_mean, which a teacher's own name may repeat."""
    seen: set[str] = set()
    for part in model.parts:
        if isinstance(part, Figure):
            if part.name in seen:
                raise InputError(
                    f"the name '{part.name}' is also that of a distribution's own cell. Choose another."
                )
            seen.add(part.name)


def check_digits(model: Model, scenario: Base) -> None:
    """A random number means nothing to a distribution that expects another kind."""
    digits = {column.name: column.random_digits for column in model.tables[MAIN].columns}
    rules = " ".join(f"{column.rule} {column.first}" for column in scenario.columns)
    for name, column in re.findall(r"(\w+)\(\s*(\w+)\s*\)", rules):
        distribution, has = scenario.distributions.get(name), digits.get(column)
        if distribution and has is not None and has != (distribution.digits or 0):
            found, wanted = (
                f"digits = {count}" if count else "no digits" for count in (has, distribution.digits)
            )
            raise InputError(
                f"columns: '{column}' has {found}, but the distribution '{name}' that reads it has {wanted}. "
                "Make them the same."
            )


def check_own_length(program: Program, scenario: Base) -> None:
    """A rule that reads a whole column in every row costs the square of the rows. Long rules add up too."""
    rows = program.tables[MAIN].rows
    for column in scenario.columns:
        rules = program.rules.get(f"{MAIN}.{column.name}")
        ranges = [read for read in references(rules.middle) if isinstance(read, Range)] if rules else []
        if rows > COUNTED and any(read.key.startswith(f"{MAIN}.") for read in ranges):
            raise too_long(
                COUNTED,
                "rows",
                f"a rule like that of '{column.name}', which reads a range,",
                could_record=False,
            )
    own = {f"{MAIN}.{one.name}" for one in scenario.columns} | {one.name for one in scenario.statistics}
    terms = sum(
        rules.rows * len(list(parts(rules.middle))) for key, rules in program.rules.items() if key in own
    )
    if terms > MOST_RULE_TERMS:
        raise InputError(
            f"the rules have {terms:,} terms over all their rows, and the limit is {MOST_RULE_TERMS:,}. "
            "Use fewer rows or shorter rules."
        )
    steps = {key: count for key, count in steps_of_rules(program).items() if key in own}
    if (total := sum(steps.values())) > MOST_RULE_STEPS:
        heaviest = program.entries[max(steps, key=steps.__getitem__)].name
        raise InputError(
            f"the rules would take about {total / MOST_RULE_STEPS:,.1f} times the most work that one table "
            f"may do ({MOST_RULE_STEPS:,} steps), and that of '{heaviest}' takes the most. Use fewer rows, "
            "or work out what is the same in every row once, as a statistic."
        )
