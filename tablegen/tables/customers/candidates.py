"""The sheet of candidates that thinning accepts or rejects."""

from tablegen.engine.thinning import listed_candidates, thin
from tablegen.language import tr
from tablegen.rules.model import Allowed, Column, Figure, Role, Table, numbering
from tablegen.rules.parser import with_argument
from tablegen.scenario.distributions import Source
from tablegen.scenario.timetables import Varying
from tablegen.tables.distributions import INPUTS
from tablegen.tables.draft import FROM_TIME, Draft
from tablegen.tables.limits import MOST_CANDIDATES, too_long

_ACCEPTED = "Accepted"


def add_candidates(draft: Draft, arrivals: Varying, wanted: int) -> str:
    """Returns the figure that counts those accepted."""
    scenario, model = draft.scenario, draft.model
    # Spare rows let an edit lower the rate without the arrivals running out.
    rows = int(1.5 * thin(arrivals, draft.numbers, wanted, scenario).candidates) + 30
    rows = min(rows, listed_candidates(scenario, draft.numbers) or rows)
    if rows > MOST_CANDIDATES:
        raise too_long(MOST_CANDIDATES, "candidates", "a rate that varies")
    if arrivals.max_rate:
        draft.setting("max_rate", "Highest arrival rate", arrivals.max_rate, Allowed(1e-9))
    else:
        draft.add_setting(
            Figure(name="max_rate", title="Highest arrival rate", rule="max(period.rate)", role=Role.SHOWN)
        )
    acceptance = Source(random_numbers=scenario.random_numbers.acceptance)
    verdict = f'"{_ACCEPTED}" if chance < rate / max_rate else "Rejected"'
    working = Role.WORKING
    columns = [
        numbering("candidate", "Candidate", rows),
        draft.random("arrivals", "gap_random", "Gap Random Number", arrivals, range(rows)),
        draft.time("gap", "Gap", "-ln(1 - gap_random) / max_rate", role=working),
        draft.time("time", "Time", "tidy(previous(time) + gap)", first="tidy(gap)", role=working),
        Column(
            name="rate",
            title="Rate at That Time",
            rule=_rate(draft, arrivals),
            about=_rate_in_words(arrivals),
            format="0.000",
            role=working,
        ),
        draft.random("acceptance", "chance", "Acceptance Random Number", acceptance, range(rows)),
        Column(name="verdict", title="Verdict", rule=verdict, role=working),
        Column(
            name="before",
            title="Accepted Before",
            rule=f'previous(before) + (1 if previous(verdict) == "{_ACCEPTED}" else 0)',
            first="0",
            about="how many candidates in the rows above were accepted",
            role=working,
        ),
    ]
    note = "Candidates come at the highest rate. One is accepted if its number is below rate ÷ highest rate."
    model.add(
        Table(
            name="candidates",
            sheet=draft.sheet("Candidates", "Thinning", note, explained=True),
            rows=rows,
            columns=columns,
        )
    )
    check = '"OK" if min(candidates.rate) >= 0 and max(candidates.rate) <= max_rate else "Out of bounds"'
    title = "Rate within 0 and the highest"
    draft.add_setting(Figure(name="rate_check", title=title, rule=check, role=Role.SHOWN, alert=True))
    # By way of `before`, so that LibreOffice has worked that column out by the time it searches it.
    count = f'max(candidates.before) + (1 if index(candidates.verdict, {rows}) == "{_ACCEPTED}" else 0)'
    return draft.helper("accepted", "Candidates accepted", count)


def _rate_in_words(arrivals: Varying) -> str:
    is_in_a_table = arrivals.periods and not arrivals.repeat_every
    return "the rate of the period in which {time} falls, from the table {period}" if is_in_a_table else ""


def _rate(draft: Draft, arrivals: Varying) -> str:
    moment = "time"
    if arrivals.repeat_every:
        draft.setting("repeat_every", "The rates repeat every", arrivals.repeat_every)
        moment = "mod(time, repeat_every)"
    if not arrivals.periods:
        draft.model.notes.append(tr("The arrival rate at time t is {rate}.", rate=arrivals.rate))
        return with_argument(arrivals.rate or "", "t", moment)
    starts, rates = zip(*((period.start, period.rate) for period in arrivals.periods), strict=True)
    columns = [
        Column(
            name="start", title=FROM_TIME, unit=draft.scenario.time_unit, values=starts, allowed=Allowed(0)
        ),
        Column(name="rate", title="Rate", values=rates, allowed=Allowed(0)),
    ]
    if arrivals.repeat_every:
        length = "following(start, repeat_every) - start"
        columns.append(Column(name="length", title="Length", rule=length, role=Role.SHOWN))
    draft.model.add(
        Table(name="period", sheet=INPUTS, title="Arrival Rates", rows=len(starts), columns=columns)
    )
    return f"lookup({moment}, period.start, period.rate)"
