"""Refuses a teacher's own names and rules where the table would come out wrong or too slow."""

from collections import Counter
from collections.abc import Iterator

from tablegen.errors import InputError, Message
from tablegen.rules.functions import RESERVED_NAMES
from tablegen.rules.keys import is_in
from tablegen.rules.model import MAIN, Figure, Model
from tablegen.rules.nodes import Call, Constant, Node, Range, Tally, is_running, parts, references, rewritten
from tablegen.rules.parser import FORMS
from tablegen.rules.program import Program, unreadable_rules
from tablegen.rules.work import steps_of_rule
from tablegen.scenario.own import IS_LAST, Base, OwnTable
from tablegen.tables.limits import COUNTED, MOST_RULE_STEPS, MOST_RULE_TERMS
from tablegen.tables.teachers.columns import list_of


def name_mistakes(model: Model, scenario: Base) -> Iterator[Message]:
    """Names and titles that are used twice. Capitals make no difference, to a spreadsheet or to a rule."""
    yield from _repeated_value_names(model, scenario)
    yield from _repeated_function_names(model, scenario)
    built_in = [column.title for column in model.tables[MAIN].columns]
    yield from _repeated_titles(built_in + [column.label for column in scenario.columns])
    for table in scenario.tables:
        yield from _repeated_titles([column.label for column in table.columns])


def _repeated_value_names(model: Model, scenario: Base) -> Iterator[Message]:
    """Inputs, columns and statistics share one set of names with the model's own cells."""
    used = _built_in_names(model, scenario)
    declared = [
        *(("input", own.name) for own in scenario.inputs),
        *(("column", column.name) for column in scenario.all_columns),
        *(("column", table.counter) for table in scenario.tables),
        *(("statistic", own.name) for own in scenario.statistics),
    ]
    for kind, name in declared:
        if other := used.get(name.casefold()):
            yield _name_is_taken(kind, name, other)
        used.setdefault(name.casefold(), f"the {kind} '{name}'")


def _built_in_names(model: Model, scenario: Base) -> dict[str, str]:
    """What each name stands for before the teacher's parts are added: "the queue's column 'Wait'"."""
    whose = "the queue's " if "events" in model.tables else "the first "
    used = {name.casefold(): f"{whose}figure '{figure.title}'" for name, figure in model.figures.items()}
    for column in model.tables[MAIN].columns:
        used[column.name.casefold()] = f"{whose}column '{column.title}'"
    if isinstance(scenario, OwnTable) and scenario.stop_when:
        used[IS_LAST] = "the column that stop_when adds"
    return used


def _repeated_function_names(model: Model, scenario: Base) -> Iterator[Message]:
    """Distributions and tables share one set of names with the functions, and with the model's tables."""
    used = dict.fromkeys((*RESERVED_NAMES, *FORMS), "a function") | dict.fromkeys(model.tables, "a table")
    for column in scenario.columns:
        if column.when:
            used[list_of(column.name).casefold()] = f"the list of '{column.name}'"
    declared = [
        *(("distribution", name) for name in scenario.distributions),
        *(("table", table.name) for table in scenario.tables),
    ]
    for kind, name in declared:
        if other := used.get(name.casefold()):
            yield _name_is_taken(kind, name, other)
        used.setdefault(name.casefold(), f"a {kind}")


def _name_is_taken(kind: str, name: str, other: str) -> Message:
    return Message(f"the name '{name}' is already that of {other}.", "Choose another.", key=f"{kind}s")


def _repeated_titles(titles: list[str]) -> Iterator[Message]:
    for repeated, count in Counter(map(str.lower, titles)).items():
        if count > 1:
            written = next(title for title in reversed(titles) if title.lower() == repeated)
            yield Message(f"two have the title '{written}'.", "Give each its own.", key="columns")


def clashes_with_distributions(model: Model) -> Iterator[Message]:
    """A distribution brings figures such as demand_mean, which a teacher's own name may repeat."""
    names = Counter(part.name.casefold() for part in model.parts if isinstance(part, Figure))
    for name in (name for name, count in names.items() if count > 1):
        yield Message(f"the name '{name}' is also that of a distribution's own cell.", "Choose another.")


def digit_mistakes(model: Model, scenario: Base) -> Iterator[Message]:
    """Random columns whose digits are not those of the distribution that they are looked up in."""
    digits = {column.name: column.random_digits for column in model.tables[MAIN].columns}
    digits |= {column.name: column.digits or 0 for column in scenario.all_columns if column.random}
    for own in (own for own in scenario.all_columns if own.between):
        digits[own.name] = None  # `run_notes` tells of any number that falls outside the ranges.
    for name, column in scenario.draws:
        distribution, has = scenario.distributions[name], digits.get(column)
        if has is not None and has != (distribution.digits or 0):
            found, wanted = (
                f"digits = {count}" if count else "no digits" for count in (has, distribution.digits)
            )
            yield Message(
                f"'{column}' has {found}, but the distribution '{name}' that reads it has {wanted}.",
                "Make them the same.",
                key="columns",
            )


def refuse_with_rules(model: Model, mistakes: list[Message]) -> None:
    """If there are mistakes, raises one error with them and with any rules that cannot be read."""
    if mistakes:
        raise InputError.of_all([*mistakes, *unreadable_rules(model)])


def _range_mistakes(program: Program) -> Iterator[Message]:
    """Rules that pair up columns of different lengths, as in sum_product(), which is an error to Excel."""
    for key, rules in program.rules.items():
        for part in parts(rules.middle) if rules.is_own else ():
            lengths = {program.entries[column].name: program.rows(column) for column in _side_by_side(part)}
            if len(set(lengths.values())) > 1:
                listed = " and ".join(f"{name} ({rows:,})" for name, rows in lengths.items())
                yield Message(
                    f"the rule of '{program.entries[key].name}' reads columns of different lengths side by "
                    f"side: {listed}.",
                    "Take them from one table.",
                )


def _side_by_side(node: Node) -> list[str]:
    """The whole columns that a function reads row against row."""
    ranges: list[Node | None] = []
    match node:
        case Tally(conditions, summed):
            ranges += [*(test.cells for test in conditions), summed]
        case Call("sum_product", arguments):
            ranges += arguments
    return [cells.key for cells in ranges if isinstance(cells, Range) and cells.part == "all"]


def _searches_the_table(rule: Node) -> bool:
    without_totals = rewritten(rule, lambda part: Constant(0.0) if is_running(part) else part)
    return any(isinstance(read, Range) and is_in(read.key, MAIN) for read in references(without_totals))


def check_own_length(program: Program, scenario: Base) -> None:
    """Refuses a teacher's rules that would take too long to work out.

    A rule that reads a whole column in every row costs the square of the rows. Long rules add up too.
    """
    rows = program.tables[MAIN].rows
    if mistakes := list(_range_mistakes(program)):
        raise InputError.of_all(mistakes)
    for column in scenario.columns:
        rules = program.rules.get(f"{MAIN}.{column.name}")
        if rows > COUNTED and rules and _searches_the_table(rules.middle):
            key = "rows" if isinstance(scenario, OwnTable) else "customers"
            raise InputError(
                f"a table with a rule like that of '{column.name}', which reads a range, holds at most "
                f"{COUNTED:,} {scenario.row_word}s.",
                "Ask for fewer.",
                key=key,
            )
    own = {key for key, entry in program.entries.items() if entry.is_own}
    terms = sum(
        rules.rows * len(list(parts(rules.middle))) for key, rules in program.rules.items() if key in own
    )
    if terms > MOST_RULE_TERMS:
        raise InputError(
            f"the rules have {terms:,} terms over all their rows, and the limit is {MOST_RULE_TERMS:,}.",
            "Use fewer rows or shorter rules.",
        )
    steps = {key: steps_of_rule(program, key) for key in program.rules if key in own}
    if (total := sum(steps.values())) > MOST_RULE_STEPS:
        heaviest = program.entries[max(steps, key=steps.__getitem__)].name
        raise InputError(
            f"the rules would take about {total / MOST_RULE_STEPS:,.1f} times the most work that one table "
            f"may do ({MOST_RULE_STEPS:,} steps), and that of '{heaviest}' takes the most.",
            "Use fewer rows, or work out what is the same in every row once, as a statistic.",
        )
