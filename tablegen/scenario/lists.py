"""The lists in a scenario whose entries a run takes in turn, and a note for each that has some left over."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from tablegen.errors import Message
from tablegen.scenario.distributions import Coded, Given, Source
from tablegen.scenario.model import AnyScenario, Scenario
from tablegen.scenario.own import OwnColumn, OwnTable
from tablegen.scenario.parts import CHOICES
from tablegen.scenario.timetables import Appointments, Varying

Path: TypeAlias = tuple[str | int, ...]

_ONE_FOR_EACH_CUSTOMER = ("patience", "server", "line", "balking", "classes", "column")
_FIRST_GOES_UNUSED = (
    "The first customer comes at 0, so the first entry was taken for the second customer. If it is the "
    'first customer\'s and goes unused, write first = "skipped" under [arrivals]. If the first customer '
    'comes after that gap, write first = "drawn".'
)
_FIRST_COMES_AT_ZERO = (
    "The first of the listed gaps was taken for the first customer. If the first customer comes at 0, "
    'and the gaps are those of the others, write first = "zero" under [arrivals].'
)


class Listed(NamedTuple):
    key: str  # as a message names it
    path: Path  # where it stands in the scenario's data
    purpose: str  # what takes its entries, such as "service"
    entries: Sequence[Any]

    @property
    def holds_random_numbers(self) -> bool:
        return "random_numbers" in (self.path[0], self.path[-1])

    @property
    def is_own(self) -> bool:
        """Whether it is in a column of the teacher's own."""
        return self.path[0] in ("columns", "tables")

    @property
    def stage(self) -> int:
        return int(self.path[1]) if self.path[0] == "stages" else 0


def goes_by_customer(purpose: str, scenario: AnyScenario) -> bool:
    """Whether a list's first entry is the first customer's, its second the second's, and so on."""
    if purpose == "service" and isinstance(scenario, Scenario):
        return not scenario.as_needed
    return purpose in _ONE_FOR_EACH_CUSTOMER


def lists_of(scenario: AnyScenario) -> Iterator[Listed]:
    """Each list of draws: given values, codes, appointments and random numbers."""
    for place, column in enumerate(scenario.columns):
        yield from _of_column(column, ("columns", place), "column")
    for number, table in enumerate(scenario.tables):
        for place, column in enumerate(table.columns):
            yield from _of_column(column, ("tables", number, "columns", place), "second table")
    if not isinstance(scenario, Scenario):
        return
    for key, path, purpose, source in sources_of(scenario):
        name = _name_of_list(source)
        if entries := getattr(source, name):
            yield Listed(f"{key}: {name}", (*path, name), purpose, entries)
    if scenario.customer_classes:
        yield Listed("customer_classes", ("customer_classes",), "classes", scenario.customer_classes)
    for choice in (*CHOICES, "acceptance"):
        if entries := getattr(scenario.random_numbers, choice):
            yield Listed(f"random_numbers.{choice}", ("random_numbers", choice), choice, entries)


def _of_column(column: OwnColumn, path: Path, purpose: str) -> Iterator[Listed]:
    purpose = "some rows" if column.when or column.every > 1 else purpose
    for name in ("values", "random_numbers"):
        if entries := getattr(column, name):
            yield Listed(f"column {column.name}: {name}", (*path, name), purpose, entries)


def _name_of_list(source: Source) -> str:
    if isinstance(source, Given):
        return "codes" if isinstance(source, Coded) else "values"
    return "times" if isinstance(source, Appointments) and source.limit else "random_numbers"


def sources_of(scenario: Scenario) -> Iterator[tuple[str, Path, str, Source]]:
    """Each distribution with its key, its path and its purpose."""
    for key in ("arrivals", "service", "patience", "lateness", "group_size", "taxis"):
        if source := getattr(scenario, key):
            yield key, (key,), key, source
    for key in ("servers", "classes", "stages"):
        for place, owner in enumerate(getattr(scenario, key)):
            if owner.service:
                yield f"{owner.name}: service", (key, place, "service"), "service", owner.service
    for key in ("running", "repair") if scenario.breakdowns else ():
        yield f"breakdowns.{key}", ("breakdowns", key), key, getattr(scenario.breakdowns, key)


def has_given_values(scenario: Scenario) -> bool:
    """Whether the queue takes listed values, which no other seed would change. Appointments do not count."""
    is_given = any(
        not (listed.is_own or listed.holds_random_numbers or listed.path[-1] == "times")
        for listed in lists_of(scenario)
    )
    return is_given or any(column.values for column in scenario.columns_behind_times)


def holder_of(data: Any, listed: Listed) -> Any:
    """The table of the scenario's data that holds the list."""
    for step in listed.path[:-1]:
        data = data[step]
    return data


def unused_values(scenario: AnyScenario, told: Collection[str] = ()) -> list[str]:
    """The notes on entries left over that need no run, since the scenario says how many rows it has."""
    rows = scenario.count if isinstance(scenario, Scenario) else scenario.rows
    if not rows or (isinstance(scenario, OwnTable) and scenario.stop_when):
        return []
    return left_over(scenario, rows, lambda listed: taken_by_rows(listed, scenario, rows), told)


def taken_by_rows(listed: Listed, scenario: AnyScenario, rows: int) -> int | None:
    """How many entries so many customers or rows take, or None where only the run can tell."""
    if goes_by_customer(listed.purpose, scenario):
        if isinstance(scenario, Scenario) and listed.purpose == "service":
            return rows - len(scenario.under_way_at(listed.stage))
        return rows
    if listed.is_own:
        table = scenario.tables[int(listed.path[1])] if listed.path[0] == "tables" else None
        column = (table or scenario).columns[int(listed.path[-2])]
        return None if column.when else len(column.rows_with_numbers(table.rows if table else rows))
    if not isinstance(scenario, Scenario) or scenario.group_size or isinstance(scenario.arrivals, Varying):
        return None
    if listed.purpose == "arrivals" and not scenario.runs_to_its_stop:
        return rows + scenario.running_at_opening - scenario.at_opening
    return rows if listed.purpose in ("lateness", "taxis") else None


def left_over(
    scenario: AnyScenario, rows: int, taken: Callable[[Listed], int | None], told: Collection[str]
) -> list[str]:
    """A sentence for each list that is longer than the run, which often means that it is off by one.

    `told` are the keys of lists that nothing takes from, which have their note already.
    """
    notes: list[str] = []
    for listed in lists_of(scenario):
        used = None if listed.key in told else taken(listed)
        if used is None or (spare := len(listed.entries) - used) <= 0:
            continue
        last = "the last entry is" if spare == 1 else f"the last {spare:,} entries are"
        takes = "" if used == rows else f" and takes {used:,}"
        if listed.path[0] == "tables":
            reason = f"its table's rows take {used:,}"
        else:
            reason = f"the run has {rows:,} {scenario.row_word}(s){takes}"
        fix = _other_start(listed, scenario) if spare == 1 and isinstance(scenario, Scenario) else ""
        notes.append(Message(f"{last} not used, since {reason}.", fix, key=(listed.key,)))
    return notes


def _other_start(listed: Listed, scenario: Scenario) -> str:
    """Advice on `first` for a list with one entry left over; empty if `first` cannot be the cause.

    Books differ on whether the first customer has a gap, and the wrong reading leaves one entry over.
    """
    arrivals = scenario.arrivals
    if isinstance(arrivals, Appointments | Varying) or scenario.queue.population or scenario.queue.present:
        return ""
    is_given = isinstance(arrivals, Given)
    starts_at_zero = not arrivals.listed[0] if is_given else not scenario.first_is_drawn
    if listed.purpose == "arrivals":
        return _FIRST_GOES_UNUSED if starts_at_zero else ""
    is_open = is_given and not starts_at_zero and not arrivals.first
    return _FIRST_COMES_AT_ZERO if is_open and listed.purpose == "service" else ""
