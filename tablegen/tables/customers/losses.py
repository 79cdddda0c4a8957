"""Customers who are blocked, balk or give up, and passengers who wait for a taxi."""

from collections.abc import Iterator
from dataclasses import replace

from tablegen.language import Translated, tr, translatable
from tablegen.rules.model import Allowed, Column, Event, Lesson, Moment, Role, Table, numbering
from tablegen.tables.distributions import INPUTS, PROBABILITY
from tablegen.tables.draft import SERVED, Draft, choice, only_if

ABSENT, UNFINISHED = '"Not in"', '"Unfinished"'


def loss_columns(draft: Draft) -> list[Column]:
    """Adds the inputs for losses, and returns what each customer draws for them."""
    scenario, columns = draft.scenario, []
    if capacity := scenario.queue.capacity:
        draft.setting("capacity", "Capacity, counting those in service", capacity, Allowed(1, whole=True))
    if scenario.balking and (chances := scenario.balking.probabilities):
        chance = Column(name="chance", title="Probability of Balking", values=chances, allowed=PROBABILITY)
        table = [numbering("length", "Number Waiting", len(chances), start=0), chance]
        title = "Balking (the last row holds for longer lines)"
        draft.model.add(Table(name="balking", sheet=INPUTS, title=title, rows=len(chances), columns=table))
        columns += draft.fractions("balking", "balking_random", "Balking Random Number")
    elif scenario.balking:
        draft.setting("balk_at", "Balk when this many wait", scenario.balking.at or 0, Allowed(0, whole=True))
    if patience := scenario.patience:
        draft.define("patience", "Patience", patience)
        random, column = ("patience_random", "Patience Random Number"), draft.time("patience", "Patience")
        columns += draft.drawn("patience", patience, "patience", random, column, range(draft.rows))
        columns += only_if(
            draft.present, draft.time("deadline", "Gives Up At", draft.total("arrival + patience"))
        )
    return columns


def refusals(draft: Draft, found: str, waiting: str, must_wait: str, fraction: str) -> list[tuple[str, str]]:
    """The tests that turn an arrival away, each with its outcome."""
    cases = [(f"{found} >= capacity", '"Blocked"')] if draft.scenario.queue.capacity else []
    if balking := draft.scenario.balking:
        chance = f"{fraction} < lookup({waiting}, balking.length, balking.chance)"
        cases.append(
            (f"{must_wait} and {chance if balking.probabilities else f'{waiting} >= balk_at'}", '"Balked"')
        )
    return cases


def outcome_column(draft: Draft, *cases: tuple[str, str], otherwise: str = '"Served"') -> Column:
    rule = choice(*cases, otherwise=otherwise)
    rule = f"({rule}) if {draft.present} else {ABSENT}" if draft.present else rule
    lesson = Lesson.CHOOSE if draft.scenario.loses_customers else Lesson.STEP
    about = Translated(tr("; otherwise ").join([*_outcomes_in_words(draft), f'"{tr("Served")}"']))
    return Column(
        name="outcome", title="Outcome", rule=rule, about=about, lesson=lesson, known=Moment(0, Event.BEGINS)
    )


def _outcomes_in_words(draft: Draft) -> Iterator[str]:
    scenario = draft.scenario
    if draft.present and draft.closes:
        yield tr('"Not in" if they have no {arrival}, or it is later than {close_at}')
    elif draft.present:
        yield tr('"Not in" if they have no {arrival}')
    if scenario.queue.capacity:
        yield tr('"Blocked" if they find {capacity} in the system')
    if scenario.balking and scenario.balking.probabilities:
        yield tr(
            '"Balked" if they would have to wait, and {balking_random} is less than the {balking.chance} for '
            "the number already waiting"
        )
    elif scenario.balking:
        yield tr('"Balked" if they would have to wait and {balk_at} or more are waiting already')
    if scenario.patience:
        yield tr('"Reneged" if their service could begin only after {deadline}, and not just at it')
    if scenario.leaves_unfinished:
        yield tr('"Unfinished" if their service could begin only after the statistics stop')


def leave_column(draft: Draft) -> Column:
    about = (
        translatable("{end} for one who is served, {deadline} for one who reneges, and otherwise {arrival}")
        if draft.scenario.patience
        else translatable("{end} for one who is served, and otherwise {arrival}")
    )
    if not (draft.scenario.turns_away or draft.scenario.balking or draft.scenario.leaves_unfinished):
        about = translatable("{end} for one who is served, and {deadline} for one who reneges")
    return draft.time("leave", "Time Leaves", leaving_rule(draft, "end"), about=about)


def leaving_rule(draft: Draft, if_served: str) -> str:
    reneged = 'outcome == "Reneged"' if draft.scenario.patience else ""
    return choice((SERVED, if_served), (reneged, "deadline"), otherwise="arrival")


def add_taxis(draft: Draft) -> None:
    taxis = draft.scenario.taxis
    if not taxis:
        return
    draft.define("taxi_gap", "Time Between Taxis", taxis)
    random, gap = ("random", "Taxi Random Number"), draft.time("gap", "Time Between Taxis")
    columns = [
        numbering("taxi", "Taxi", draft.rows),
        *draft.drawn("taxis", taxis, "taxi_gap", random, gap, range(draft.rows)),
        draft.time(
            "arrival", "Taxi Arrives", draft.total("previous(arrival) + gap"), first=draft.total("gap")
        ),
    ]
    sheet = draft.sheet("Taxis", "Taxis", "Taxis take passengers in the order they come.", explained=True)
    working = [replace(column, role=Role.WORKING) for column in columns]
    draft.model.add(Table(name="taxis", sheet=sheet, rows=draft.rows, columns=working))
