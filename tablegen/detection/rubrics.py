"""From a scenario to what it asks of a table that a student lays out alone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from tablegen.detection import thresholds
from tablegen.detection.headers import QUEUE, ROLES, TITLES
from tablegen.detection.queue_models import Losses
from tablegen.detection.statistics import SUMMED
from tablegen.detection.stock_columns import DEFINING_ROLES
from tablegen.detection.summary_cells import name_of
from tablegen.errors import InputError
from tablegen.grading.task import Task, task_of
from tablegen.rules.keys import is_column
from tablegen.rules.model import MAIN
from tablegen.scenario.distributions import Constant, Distribution
from tablegen.scenario.features import Support, unsupported
from tablegen.scenario.model import AnyScenario, Scenario
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.own import OwnTable
from tablegen.tables.customers.station import column_name

# Without a handout nobody has seen a list of columns, so only these are needed unless [lab] names some.
_NEEDED = ("arrival", "service", "begin", "end", "wait", "outcome")
_SAME_AS = {
    "system_state": "idle",
    "customer_state": "wait",
    "arrival_clock": "arrival",
    "begin_clock": "begin",
    "end_clock": "end",
}
_NAMED_STATISTICS = (
    "waited",
    "probability_of_waiting",
    "probability_of_idle",
    "utilisation",
    "mean_wait_of_those_who_wait",
)
_HAND_IT_OUT = "For this scenario, hand the lab out with: tablegen assign"


@dataclass(frozen=True)
class Draw:
    """How the lab gives the values of one column."""

    tables: Sequence[Distribution]
    owners: Sequence[str] = ()  # with several tables, the server or kind of day that each is for
    settled: Sequence[float] = ()  # the values, if the scenario gives them or their random numbers
    numbers: Sequence[float] = ()  # random numbers that it gives, whichever table they are looked up in

    @property
    def is_given(self) -> bool:
        return not any(table.is_random for table in self.tables)


@dataclass(frozen=True)
class Demands:
    """What is asked of one stage of a queue, or of the whole of another table."""

    weights: dict[str, float]  # of the columns that earn marks, by role
    needed: Sequence[str]  # those that cost marks by being absent
    draws: dict[str, Draw]
    title: str = ""  # of the stage, if there are several


@dataclass(frozen=True)
class Rubric:
    scenario: AnyScenario
    kind: str
    task: Task  # the lab as its handout would ask it
    rows: int | None
    stages: Sequence[Demands]
    losses: Losses = field(default_factory=Losses)
    # The keys of those that are needed, by the name that their labels give. None marks any that are there.
    statistics: dict[str, str] | None = None
    events: bool = False


def rubric_for(scenario: AnyScenario) -> Rubric:
    """Raises InputError for a scenario whose tables cannot be marked without a key."""
    scenario = scenario.as_usual.model_copy(update={"lab": scenario.lab.for_own_tables})
    rubric = _of_a_queue(scenario) if isinstance(scenario, Scenario) else _of_stock(scenario)
    if not any(any(stage.weights.values()) for stage in rubric.stages):
        raise InputError(
            f"names no column that can be found without a handout. {_HAND_IT_OUT}", key="lab.columns"
        )
    return rubric if scenario.lab.statistics is None else replace(rubric, statistics=_statistics(rubric.task))


def _of_a_queue(scenario: Scenario) -> Rubric:
    losses, lab, task = _losses(scenario), scenario.lab, task_of(scenario, Numbers(scenario.seed))
    stages = [_stage(scenario, task, number) for number in range(len(scenario.server_counts))]
    events = lab.events and ("events" in lab.model_fields_set or "events" in map(str.lower, lab.weights))
    if (events and losses != Losses()) or (len(stages) > 1 and (events or lab.statistics)):
        raise InputError(
            "without handouts, events can be asked only of one stage that nobody leaves, and statistics "
            f"only of one stage. {_HAND_IT_OUT}",
            key="lab",
        )
    return Rubric(scenario, QUEUE, task, scenario.count, stages, losses, events=events)


def _of_stock(scenario: OwnTable) -> Rubric:
    kind, task = _stock_kind(scenario), task_of(scenario, Numbers(scenario.seed))
    return Rubric(scenario, kind, task, scenario.rows, [_stock(scenario, task, kind)])


def _losses(scenario: Scenario) -> Losses:
    queue, balking, patience = scenario.queue, scenario.balking, scenario.patience
    losses = Losses(
        queue.capacity,
        balking.at if balking else None,
        patience.value if isinstance(patience, Constant) else None,
    )
    causes = sum(map(bool, (queue.capacity, balking, patience)))
    is_fixed = causes == sum(limit is not None for limit in vars(losses).values()) <= 1
    if (
        not is_fixed
        or unsupported(scenario, Support.NO_HANDOUT)
        or max(scenario.server_counts) > thresholds.MOST_SERVERS
        or (causes and scenario.stages)
    ):
        raise InputError(
            "without handouts, a queue must have customers of one kind who come one by one to a first-come "
            f"line. It may have stages in series, or one fixed limit at which they leave. {_HAND_IT_OUT}"
        )
    return losses


def _stock_kind(scenario: OwnTable) -> str:
    names = {column.name for column in scenario.columns if column.rule}
    for kind, roles in DEFINING_ROLES.items():
        if names.issuperset(roles) and _demand_tables(scenario):
            return kind
    raise InputError(
        "without handouts, a table of your own must have the columns of the inventory or newsvendor "
        f"template. {_HAND_IT_OUT}"
    )


def _demand_tables(scenario: OwnTable) -> dict[str, Distribution]:
    rule = next((column.rule or "" for column in scenario.columns if column.name == "demand"), "")
    return {name: table for name, table in scenario.distributions.items() if name in re.findall(r"\w+", rule)}


def _weights(task: Task, names: dict[str, str]) -> dict[str, float]:
    """`names` are the roles by the names that the scenario's own table has for them."""
    asked = {key.removeprefix(f"{MAIN}."): weight for key, weight in task.questions.weights.items()}
    stand_ins = {_SAME_AS[name]: weight for name, weight in asked.items() if name in _SAME_AS}
    return {names[name]: weight for name, weight in (stand_ins | asked).items() if name in names}


def _values(task: Task, name: str) -> list[float]:
    return [value if isinstance(value, float) else 0.0 for value in task.key[f"{MAIN}.{name}"]]


def _stage(scenario: Scenario, task: Task, stage: int) -> Demands:
    left_out = {"time_in_system"} if scenario.stages else set()
    names = {
        role: column_name(role, stage, len(scenario.stages))
        for role in (*TITLES, "outcome")
        if role not in left_out
    }
    del names["arrival"], names["interarrival"]
    draws = {"service": _service_draw(scenario, task, stage, names["service"])}
    if not stage:
        names |= {"arrival": "arrival", "interarrival": "interarrival"}
        draws["interarrival"] = _draw(task, "interarrival", scenario.arrivals)
    weights = _weights(task, {name: role for role, name in names.items()})
    needed = [role for role in weights if role in _NEEDED or scenario.lab.columns is not None]
    return Demands(weights, needed, draws, scenario.stages[stage].name if scenario.stages else "")


def _service_draw(scenario: Scenario, task: Task, stage: int, name: str) -> Draw:
    if scenario.service_by_server:
        numbers = scenario.service_numbers.random_numbers or ()
        return Draw(scenario.service_tables, scenario.server_names, numbers=numbers)
    return _draw(
        task, name, scenario.stages[stage].service if scenario.stages else scenario.service_tables[0]
    )


def _draw(task: Task, name: str, table: Distribution) -> Draw:
    is_settled = table.random_numbers or not table.is_random
    return Draw([table], settled=_values(task, name) if is_settled else ())


def _stock(scenario: OwnTable, task: Task, kind: str) -> Demands:
    weights, tables = _weights(task, {role: role for role in ROLES[kind]}), _demand_tables(scenario)
    sources = random_sources(task, f"{MAIN}.demand")
    is_settled = all(one.random_numbers for one in scenario.columns if f"{MAIN}.{one.name}" in sources)
    draw = Draw(list(tables.values()), list(tables), _values(task, "demand") if is_settled else ())
    needed = [role for role in weights if role in DEFINING_ROLES[kind] or scenario.lab.columns is not None]
    return Demands(weights, needed, {"demand": draw})


def random_sources(task: Task, key: str) -> set[str]:
    """The columns of random numbers that a column rests on."""
    found, questions = {key}, task.questions
    while more := set().union(*(questions.reads.get(one, ()) for one in found)) - found:
        found |= more
    return found & questions.random_columns.keys()


def _statistics(task: Task) -> dict[str, str]:
    found = {}
    for key in (key for key in task.questions.asked if not is_column(key)):
        if task.questions.sheet_of(key) == "Summary":
            names = (name for name in (key, name_of(task.program.entries[key].title)) if _can_be_found(name))
            if not (name := next(names, "")):
                raise InputError(
                    f"'{key}' cannot be found without a handout.", "Leave it out.", key="lab.statistics"
                )
            found[name] = key
    return found


def _can_be_found(name: str) -> bool:
    """Whether some label names this statistic."""
    kind, _, subject = name.partition("_")
    return name in _NAMED_STATISTICS or (kind in ("total", "mean", "max") and subject in SUMMED)
