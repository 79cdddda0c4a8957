"""The same run by time step: a row for each period, with the state at its end."""

import math
from functools import partial

from tablegen.errors import InputError
from tablegen.rules.model import MAIN, Allowed, Chart, Column, Figure, Role, Series, Table, numbering
from tablegen.tables.draft import Draft
from tablegen.tables.limits import MOST_PERIODS
from tablegen.tables.summary.builder import in_service_title, ratio, waiting_at


def add_by_time_step(draft: Draft, step: float, last_event: float) -> None:
    needed = math.ceil(last_event / step) + 1
    if needed > MOST_PERIODS:
        raise InputError(
            f"the run would take {needed:,} steps, and the limit is {MOST_PERIODS:,}.",
            f"Use a step of {math.ceil(last_event / (MOST_PERIODS - 1) * 100) / 100:g} or more, or fewer "
            "customers.",
            key="workbook.time_step",
        )
    rows = min(MOST_PERIODS, int(1.5 * needed))  # spare rows, for a run that edits make longer
    draft.setting("time_step", "Length of a time step", step, Allowed(1e-9))
    inside, serving = waiting_at(draft, "clock")
    left = f"count_if({MAIN}.{draft.leave} <= clock)"
    columns = [
        draft.time("clock", "Clock", "tidy(period * time_step)"),
        Column(name="came", title="Arrivals in the Step", rule="in_system - previous(in_system, 0) + went"),
        Column(name="went", title="Leaving in the Step", rule="gone - previous(gone, 0)"),
        Column(name="gone", title="Left So Far", rule=left),
        Column(name="in_system", title="In System", rule=inside),
        Column(name="busy", title=in_service_title(draft), rule=serving),
        Column(name="in_queue", title="In Queue", rule="in_system - busy"),
    ]
    note = "The clock moves in equal steps. A row shows the state once all events up to its time are over."
    sheet = draft.sheet("By Time Step", "By time step", note)
    columns = [numbering("period", "Step", rows, start=0), *map(draft.working, columns)]
    draft.model.add(Table(name="by_step", sheet=sheet, rows=rows, columns=columns))

    tests = ", ".join(
        ["by_step.clock < end_time", *(["by_step.clock >= warm_up"] if draft.scenario.has_warm_up else [])]
    )
    estimate = ratio(f"sum_if(by_step.in_system, {tests})", f"count_if({tests})")
    covered = '"OK" if max(by_step.clock) >= end_time else "Too short"'
    figure = partial(Figure, section="By time step", role=Role.WORKING)
    draft.model.add(
        figure(
            name="stepped_in_system",
            title="In system, averaged over the steps",
            rule=estimate,
            format="0.000",
        ),
        figure(name="steps_cover", title="The steps cover the run", rule=covered, alert=True),
    )
    series = [Series("In the system", "by_step.in_system")]
    draft.model.charts.append(
        Chart(
            kind="columns",
            title="Number in the system at each step",
            x="by_step.period",
            series=series,
            x_title="Step",
            y_title="Customers",
            sheet=sheet,
        )
    )
