"""The recorded times when servers are away, and the statistics of shifts and breakdowns."""

import numpy as np

from tablegen.engine.summary import summarise
from tablegen.engine.ticks import TICKS
from tablegen.engine.trace import Trace
from tablegen.language import tr
from tablegen.rules.model import Column, Figure, Table, numbering
from tablegen.tables.customers.restricted_servers import shifts_table
from tablegen.tables.draft import FROM_TIME, TO_TIME, Draft, only_if
from tablegen.tables.limits import MOST_RECORDED_ROWS, too_long


def add_absences(draft: Draft, trace: Trace) -> None:
    scenario, away = draft.scenario, trace.away
    if scenario.breakdowns or scenario.limited_stages:
        # One who is interrupted or blocked waits again, from a time that is no row of Events.
        draft.longest_queue = summarise(trace, scenario)["max_in_queue"]
    has_a_sheet = (scenario.shifts or scenario.breakdowns) and not scenario.stages
    if not has_a_sheet or not away or away.server is None:
        return
    if len(away.begin) > MOST_RECORDED_ROWS:
        raise too_long(MOST_RECORDED_ROWS, "absences of servers", "a recorded table", could_record=False)
    order = np.argsort(away.begin, kind="stable")
    start = "max(begin, warm_up)" if scenario.has_warm_up else "begin"
    counted = draft.time(
        "length",
        "Length That Counts",
        f"max(0, min(end, end_time) - {start})",
        about="how much of the time from {begin} to {end} lies before {end_time}, and after any warm-up",
    )
    columns = [
        numbering("absence", "Absence", max(1, len(order))),
        Column(name="server", title="Server", values=(away.server[order] + 1).tolist()),
        draft.time("begin", FROM_TIME, values=(away.begin[order] / TICKS).tolist()),
        draft.time("end", TO_TIME, values=(away.end[order] / TICKS).tolist()),
        *only_if("is_number(begin)", draft.working(counted)),
    ]
    if scenario.shifts:
        draft.model.add(shifts_table(draft))
        if cycle := scenario.queue.shifts_repeat_every:
            unit = scenario.time_unit
            draft.add_setting(
                Figure(name="shift_cycle", title="The shifts repeat every", value=cycle, unit=unit)
            )
        name, note = "Off Duty", tr("Recorded: when each server is off duty and serves nobody.")
    else:
        name, note = "Breakdowns", tr("Recorded: when each server is broken down.")
    sheet = draft.sheet(name, name, note, explained=True)
    draft.model.add(Table(name="away", sheet=sheet, rows=max(1, len(order)), columns=columns))
