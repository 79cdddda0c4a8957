"""A recorded run as a lab: the order of the visits is given, and their times follow from it by rules."""

from dataclasses import replace

import numpy as np

from tablegen.engine.ticks import TICKS
from tablegen.engine.trace import Trace, Visits
from tablegen.errors import InputError
from tablegen.rules.model import (
    MAIN,
    ON_LEAVING,
    Column,
    Event,
    Lesson,
    Moment,
    Role,
    Table,
    UsualMistake,
    numbering,
)
from tablegen.rules.slips import Slip
from tablegen.scenario.features import Support, unsupported
from tablegen.scenario.lab import VISITS
from tablegen.tables.draft import Busy, Draft, only_if

_NOTE = "One row for each service, in the order they begin. Who goes where is recorded; the times follow."


class VisitsByHand:
    """Visits are numbered from 1 in the order they begin, and 0 stands for none."""

    def __init__(self, draft: Draft, trace: Trace) -> None:
        if feature := unsupported(draft.scenario, Support.VISITS):
            raise InputError(
                f"{VISITS} cannot be asked with {feature}, where a start or an end does not follow from the "
                "visits before it.",
                "Leave it out.",
                key="lab.sheets",
            )
        self._draft, self._trace = draft, trace
        visits = trace.visits or _one_each(trace)
        order = np.lexsort((visits.end, visits.begin))
        self._visits = Visits(*(values[order] for values in vars(visits).values()))
        self._of: dict[int, list[int]] = {}
        for number, customer in enumerate(self._visits.customer.tolist(), 1):
            self._of.setdefault(customer, []).append(number)
        # In a finite population, each comes some time after their own last visit.
        self._came_after, last = list[int](), dict[float, int]()
        for customer, machine in enumerate(trace.labels.get("machine", np.arange(draft.rows)).tolist()):
            self._came_after.append(last.get(machine, 0))
            last[machine] = self._of.get(customer, [0])[-1]

    def _since(self, visits: list[int], times: np.ndarray) -> list[float]:
        gaps: list[float] = ((times - np.append(0.0, self._visits.end)[visits]) / TICKS).tolist()
        return gaps

    def add_table(self) -> None:
        draft, visits, scenario = self._draft, self._visits, self._draft.scenario
        own, by_server, last = [], [], dict[int, int]()
        for number, (customer, server) in enumerate(
            zip(visits.customer.tolist(), visits.server.tolist(), strict=True), 1
        ):
            theirs = [self._came_after[customer], *self._of[customer]]
            own.append(theirs[theirs.index(number, 1) - 1])
            by_server.append(last.get(server, 0))
            last[server] = number

        def end_of(column: str) -> str:
            return f"sum_if(above(end), above(visit) == {column})"

        columns = [
            numbering("visit", "Visit", len(own)),
            Column(name="customer", title="Customer", values=(visits.customer + 1).tolist()),
        ]
        if scenario.queue.population:
            machines = self._trace.labels["machine"][visits.customer].tolist()
            columns.append(Column(name="machine", title="Machine", values=machines))
        if scenario.stages:
            names = [scenario.stages[stage].name for stage in visits.stage]
            columns.append(Column(name="stage", title="Stage", values=(visits.stage + 1).tolist()))
            columns.append(Column(name="title", title="Stage Name", values=names))
        columns += [
            Column(name="server", title="Server", values=(visits.server + 1).tolist()),
            Column(name="own_last", title="Own Last Visit", values=own),
            draft.time("away", "Time Away", values=self._since(own, visits.arrival)),
            Column(name="server_last", title="Server's Last Visit", values=by_server),
            draft.time("service", "Time Served", values=(visits.service / TICKS).tolist()),
            draft.time(
                "arrival",
                "Reaches Stage",
                f"tidy({end_of('own_last')} + away)",
                about=(
                    "the {end} of the visit whose number is under {own_last}, or 0 if there is none, + this "
                    "row's {away}"
                ),
                lesson=Lesson.ACCUMULATE,
            ),
            draft.time(
                "begin",
                "Starts",
                f"max(arrival, {end_of('server_last')})",
                about=(
                    "the later of {arrival} and the {end} of the visit whose number is under "
                    "{server_last}, if there is one"
                ),
                lesson=Lesson.BEGIN,
                mistakes=[
                    UsualMistake(Slip.IGNORES_SERVER, "arrival"),
                    UsualMistake(Slip.IGNORES_ARRIVAL, end_of("server_last")),
                ],
            ),
            draft.time(
                "end",
                "Finishes",
                "tidy(begin + service)",
                mistakes=[UsualMistake(Slip.END_FROM_ARRIVAL, "arrival + service")],
            ),
            draft.working(draft.time("wait", "Wait", "tidy(begin - arrival)")),
        ]
        sheet = draft.sheet(VISITS, "Visits", _NOTE)
        draft.model.add(
            Table(name="visits", sheet=sheet, rows=max(1, len(own)), columns=columns, unthreaded=True)
        )
        draft.busy.append(
            Busy("visits", "begin", "end", "service", "server", range(sum(scenario.server_counts)))
        )

    def derive_customers(self) -> None:
        """Makes the customers' recorded times follow from the visits, so that they give nothing away."""
        draft, main = self._draft, self._draft.model.tables[MAIN]
        theirs = [self._of.get(customer, [0]) for customer in range(draft.rows)]
        given = [
            Column(
                name="first_visit",
                title="First Visit",
                values=[visits[0] for visits in theirs],
                known=Moment(0, Event.BEGINS),
            ),
            Column(
                name="last_visit",
                title="Last Visit",
                values=[visits[-1] for visits in theirs],
                known=ON_LEAVING,
            ),
        ]
        rules = {
            "free": "sum_if(visits.end, visits.visit == index(visits.server_last, first_visit))",
            "begin": "index(visits.begin, first_visit)",
            "end": "index(visits.end, last_visit)",
        }
        columns = {column.name: column for column in main.columns}
        for name, rule in rules.items():
            columns[name] = only_if(draft.served, _shown(columns[name], rule))[0]
        if draft.scenario.queue.population:
            given.append(Column(name="came_after", title="Comes After Visit", values=self._came_after))
            given.append(
                draft.time("away", "Time Away", values=self._since(self._came_after, self._trace.arrival))
            )
            arrival = "tidy(sum_if(visits.end, visits.visit == came_after) + away)"
            columns["arrival"] = _shown(columns["arrival"], arrival)
            columns["interarrival"] = _shown(columns["interarrival"], "arrival - previous(arrival, 0)")
        draft.model.replace_table(replace(main, columns=[*columns.values(), *given]))

    def ending_at(self, customer: int, time: float) -> int:
        """The customer's visit that ends at this time."""
        return next(number for number in self._of[customer] if self._visits.end[number - 1] / TICKS == time)


def _shown(column: Column, rule: str) -> Column:
    return replace(column, rule=rule, first="", values=(), role=Role.SHOWN, about="", also=(), mistakes=())


def _one_each(trace: Trace) -> Visits:
    served = np.flatnonzero(~np.isnan(trace.begin))
    times = (trace.arrival, trace.begin, trace.leave, trace.service, trace.leave)
    return Visits(
        served, np.zeros(len(served), np.intp), trace.servers[served], *(time[served] for time in times)
    )
