"""Builds the model of any scenario."""

import math

from tablegen.engine.arrivals import listed_arrivals
from tablegen.engine.run import run
from tablegen.engine.ticks import TICKS
from tablegen.engine.trace import Trace
from tablegen.errors import InputError
from tablegen.language import ENGLISH, Translated, speaking, spoken, tr
from tablegen.rules.model import MAIN, Allowed, Column, Figure, Model, Role, Sheet, Table, numbering
from tablegen.rules.program import Program
from tablegen.scenario.lab import VISITS
from tablegen.scenario.lists import lists_of
from tablegen.scenario.model import AnyScenario, Scenario
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.overtaking import follows_appointments, in_order_of_arrival
from tablegen.scenario.own import OwnTable
from tablegen.scenario.time_rules import listed_rows
from tablegen.tables import limits
from tablegen.tables.customers.clock import clock_columns
from tablegen.tables.customers.live import add_live_customers
from tablegen.tables.customers.overtaking import follow_appointments
from tablegen.tables.customers.server_columns import in_blocks
from tablegen.tables.customers.time_rules import with_rule_times
from tablegen.tables.customers.totals import add_totals
from tablegen.tables.distributions import INPUTS, with_ranges_asked
from tablegen.tables.draft import WORKING, Draft
from tablegen.tables.finishing.arrangement import Arrangement
from tablegen.tables.finishing.lab_notes import conventions
from tablegen.tables.finishing.nouns import noun, with_own_nouns
from tablegen.tables.finishing.problem import problem
from tablegen.tables.finishing.translation import translated
from tablegen.tables.recorded.absences import add_absences
from tablegen.tables.recorded.trace_tables import add_drawn_from, add_recorded_customers, add_recorded_events
from tablegen.tables.recorded.visits_by_hand import VisitsByHand
from tablegen.tables.summary.by_group import add_statistics_by_group
from tablegen.tables.summary.charts import add_charts
from tablegen.tables.summary.load import add_load
from tablegen.tables.summary.spread import add_spread
from tablegen.tables.summary.statistics import add_statistics
from tablegen.tables.teachers.checks import check_own_length
from tablegen.tables.teachers.parts import add_own_parts, own_model
from tablegen.tables.teachers.places import check_story, check_words, with_settings
from tablegen.tables.teachers.span import keep_to_span
from tablegen.tables.timeline.by_event import add_by_event
from tablegen.tables.timeline.by_time_step import add_by_time_step
from tablegen.tables.timeline.events import add_live_events
from tablegen.tables.timeline.taxi_rank import add_taxi_rank

_CLOCKS = {"arrival": "Arrival Clock", "begin": "Begin Clock", "end": "End Clock"}
_EVENTS = "Every arrival and departure in order, with the state just after it."
_IN_ORDER = "The order is recorded."
_RECORDED = "Recorded: the times and decisions of this run are given. Waits and statistics follow from them."
_BY_HAND = (
    "Recorded: who is served where, and for how long, is given. The times follow from the Visits sheet."
)


def build_model(scenario: AnyScenario, numbers: Numbers) -> Model:
    with speaking(scenario.language):
        model = (
            own_model(scenario, numbers)
            if isinstance(scenario, OwnTable)
            else _queue_model(scenario, numbers)
        )
        if any(isinstance(part, Table) and part.sheet == "Data" for part in model.parts):
            model.sheets.append(Sheet("Data", "Observations", "The values that draws are resampled from."))
        if scenario.columns or scenario.statistics or scenario.tables:
            check_own_length(Program(model), scenario)
        if scenario.lab.asks(INPUTS):
            model = with_ranges_asked(model)
        check_words(model, scenario)
        model.problem[:0] = filter(None, [Translated(tr(scenario.lab.story.strip()))])
        if scenario.layout.model_fields_set:
            arrangement = Arrangement(model, scenario)
            model = arrangement.with_headings(translated(arrangement.arranged()))
        else:
            model = translated(model)
        check_story(model, scenario)
        return with_settings(model, scenario)


def _queue_model(scenario: Scenario, numbers: Numbers) -> Model:
    numbers = with_rule_times(scenario, numbers)
    model = _empty_model(scenario)
    trace = _run_within_limit(scenario, numbers, model.recorded)
    last_event = float(trace.leave[trace.leave < math.inf].max(initial=trace.stop or 0)) / TICKS
    if not model.recorded:
        # COUNTIF compares with a time written in 15 digits, one of which is kept for edits to grow into.
        model.decimals = max(0, min(model.decimals, 14 - len(str(int(last_event)))))
    draft = Draft(scenario, numbers, _customer_rows(scenario, numbers, trace, model.recorded), model)
    _add_settings(draft, trace)
    _add_customers_and_events(draft, trace)
    _add_summary(draft)
    if scenario.layout.servers == "blocks":
        in_blocks(draft)
    add_totals(draft)
    add_charts(draft)
    _add_timelines(draft, last_event)
    draft.sheet(WORKING, "Working", "Counts that other sheets use, and the points of the charts.")
    # The long tables of the Working sheet go last, where they hide nothing.
    model.parts.sort(key=lambda part: part.rows if isinstance(part, Table) and part.sheet == WORKING else 0)
    _add_own_parts(draft, trace)
    model.notes += conventions(draft)
    model.problem.append(problem(draft))
    return with_own_nouns(model, scenario.lab.nouns)


def _empty_model(scenario: Scenario) -> Model:
    """A model with the four sheets of every queue. Their notes say whether it is live or recorded."""
    reason, is_by_hand = limits.why_recorded(scenario), scenario.lab.asks(VISITS)
    model = Model(scenario.title, recorded=bool(reason) or scenario.workbook.recorded or is_by_hand)
    if model.recorded:
        note = on_customers = tr(_BY_HAND if is_by_hand else _RECORDED)
        if reason and spoken() == ENGLISH:  # It is for the teacher, who has it in the manual too.
            note += f" Formulas cannot follow {reason}."
        on_inputs = note
        on_events: str = Translated(f"{tr(_EVENTS)} {tr(_IN_ORDER)}")
    else:
        on_inputs = "Change a yellow cell and everything follows."
        on_customers = tr("One row for each {thing}.", thing=noun(scenario.lab.nouns.customer))
        on_events = _EVENTS
    model.sheets += [
        Sheet(INPUTS, "Inputs", on_inputs),
        Sheet("Simulation", scenario.title, on_customers),
        Sheet("Events", "Events", on_events),
        Sheet("Summary", "Summary", scenario.title),
    ]
    return model


def _customer_rows(scenario: Scenario, numbers: Numbers, trace: Trace, is_recorded: bool) -> int:
    """The length of the customer table. A live one that ends by the clock gets rows to spare."""
    came = len(trace.arrival)
    if is_recorded:
        if not came:
            raise InputError(
                "nobody arrives by then, so there is nothing to record.", "Close later.", key="close_at"
            )
        return came
    booked = int(trace.labels["appointment"].max(initial=0)) if "appointment" in trace.labels else came
    return scenario.count or _with_spare_rows(scenario, numbers, booked)


def _add_customers_and_events(draft: Draft, trace: Trace) -> None:
    if draft.model.recorded:
        add_drawn_from(draft)
        by_hand = VisitsByHand(draft, trace) if draft.scenario.lab.asks(VISITS) else None
        add_recorded_customers(draft, trace, by_hand)
        add_recorded_events(draft, trace, by_hand)
        add_absences(draft, trace)
    else:
        add_live_customers(draft)
        add_live_events(draft)
    draft.extend(MAIN, clock_columns(draft, _CLOCKS, bool(draft.served)))


def _add_summary(draft: Draft) -> None:
    add_load(draft)
    statistics = add_statistics(draft)
    add_statistics_by_group(statistics)
    add_spread(statistics)
    _add_row_check(draft)


def _add_timelines(draft: Draft, last_event: float) -> None:
    """The further views of the run that the scenario asks for: by taxi, by event and by time step."""
    if draft.scenario.taxis:
        add_taxi_rank(draft)
    if draft.scenario.has_by_event:
        add_by_event(draft)
    if step := draft.scenario.workbook.time_step:
        add_by_time_step(draft, step, last_event)


def _add_own_parts(draft: Draft, trace: Trace) -> None:
    scenario, model, built_in = draft.scenario, draft.model, set(draft.model.entries())
    is_overtaken = follows_appointments(scenario)
    if is_overtaken and model.recorded:
        scenario = in_order_of_arrival(scenario, (trace.labels["appointment"] - 1).astype(int).tolist())
    add_own_parts(model, scenario, draft.numbers, draft.present, draft.served)
    own_keys = [key for key in model.entries() if key not in built_in]
    if is_overtaken and not model.recorded:
        follow_appointments(draft)
    if scenario.own_statistics == "span":
        keep_to_span(draft, own_keys)


def _run_within_limit(scenario: Scenario, numbers: Numbers, recorded: bool) -> Trace:
    limit, kind = limits.most_customers(scenario, recorded)
    trace = run(scenario, numbers, most=limit + 1) if (scenario.count or 0) <= limit else None
    if trace is None or len(trace.arrival) > limit:
        could_record = max(limit, (scenario.count or 0) - 1) < limits.most_customers(scenario, True)[0]
        raise limits.too_long(limit, "customers", kind, could_record=could_record)
    return trace


def _with_spare_rows(scenario: Scenario, numbers: Numbers, came: int) -> int:
    ends = listed_rows(list(scenario.columns))
    if scenario.stop_after and not scenario.group_size:  # The next to come shows that nobody is missing.
        ends += filter(None, [listed_arrivals(scenario, numbers)])
        return max(came, min([came + 1 + math.isqrt(came), *ends]))
    lists = [listed for listed in lists_of(scenario) if not listed.is_own]
    if scenario.closing is None or any(listed.path[-1] != "times" for listed in lists):
        return max(came, 1)
    # Spare rows, for a run that edits or F9 make busier.
    return max(came, min(came + 3 * math.isqrt(came) + 3, limits.most_customers(scenario, False)[0], *ends))


def _add_settings(draft: Draft, trace: Trace) -> None:
    scenario = draft.scenario
    servers = sum(scenario.server_counts)
    draft.add_setting(Figure(name="server_count", title="Servers", value=servers))
    if scenario.warm_up:
        draft.setting("warm_up", "Statistics start at", scenario.warm_up)
    elif left_out := scenario.warm_up_customers:
        allowed = Allowed(0, draft.rows - 1, whole=True)
        draft.setting("warm_up_customers", "Customers in the warm-up", left_out, allowed)
        draft.helper("warm_up", "Statistics start at", "index(arrival, warm_up_customers + 1)")
    if scenario.stop_at:
        draft.setting("stop_at", "Statistics stop at", scenario.stop_at)
    elif scenario.stop_after and draft.model.recorded:
        stop = Figure(
            name="stop_at",
            title="Statistics stop at",
            value=(trace.stop or 0) / TICKS,
            unit=scenario.time_unit,
        )
        draft.add_setting(stop)
    elif scenario.stop_after:
        title = "Statistics stop when this many services have begun"
        draft.setting("stop_after", title, scenario.stop_after, Allowed(1, whole=True))
        draft.helper("stop_at", "Statistics stop at", "if_error(small(begin, stop_after), max(end))")
    if scenario.servers or (scenario.stages and draft.model.recorded):
        columns = [
            numbering("number", "Server", servers),
            Column(name="title", title="Name", values=scenario.server_names),
        ]
        if scenario.has_skills:
            taken = [
                tr(", ").join(tr(scenario.classes[kind].name) for kind in kinds) for kinds in scenario.skills
            ]
            columns.append(Column(name="classes", title="Takes", values=list(map(Translated, taken))))
        draft.model.add(Table(name="servers", sheet=INPUTS, title="Servers", rows=servers, columns=columns))


def _add_row_check(draft: Draft) -> None:
    """Where the clock ends the arrivals, or candidates can run out, says whether the table is long enough."""
    scenario = draft.scenario
    if draft.model.recorded or not (draft.present or scenario.stop_after):
        return
    reached = "max(candidates.time)" if "candidates" in draft.model.tables else ""
    if scenario.stop_after:
        test = "count(begin) >= stop_after" + (
            " and max(arrival) > stop_at" if scenario.count is None else ""
        )
    elif scenario.count is None and scenario.closing is not None:
        test = "max(arrival) > close_at"
        if reached:
            test += f" or (count(arrival) < {draft.rows} and {reached} > close_at)"
    elif reached:
        test = f"count(arrival) == {draft.rows}"
        if scenario.closing is not None:
            test += f" or {reached} > close_at"
    else:
        return
    short = "The arrivals end before the run does. If more should come, generate again with the new inputs."
    rule = f'"OK: the table has a row for everyone who comes." if {test} else "{short}"'
    draft.model.add(
        Figure(
            name="enough_rows",
            title="Rows",
            rule=rule,
            role=Role.WORKING,
            section="Check",
            alert=True,
            sentence=True,
        )
    )
