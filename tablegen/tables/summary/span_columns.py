"""The grey columns that say how much of each row counts, where the statistics cover less than all."""

from tablegen.language import owned, tr, translatable
from tablegen.rules.model import MAIN, Column, Role
from tablegen.tables.draft import Busy, Draft, only_if

_IN_THE_SPAN = translatable("how much of the time from {begin} to {end} the statistics cover")


def _overlap(draft: Draft, name: str, title: str, begin: str, end: str) -> list[Column]:
    scenario = draft.scenario
    start, stop = (
        f"max({begin}, warm_up)" if scenario.has_warm_up else begin,
        f"min({end}, stop_at)" if scenario.has_stop else end,
    )
    rule = f"max(0, {stop} - {start})" if scenario.has_span else f"{end} - {begin}"
    # One who is unfinished has no end, and MIN passes over that.
    stays_on = scenario.leaves_unfinished and name == "stay"
    test = draft.present if stays_on else f"is_number({end})" if draft.served else ""
    words = _IN_THE_SPAN if scenario.has_span else translatable("the time from {begin} to {end}")
    about = tr(words, begin=f"{{{begin}}}", end=f"{{{end}}}")
    return only_if(test, draft.time(name, title, rule, about=about, role=Role.WORKING))


def add_span_columns(draft: Draft) -> None:
    scenario, columns = draft.scenario, []
    if scenario.has_span or scenario.patience:
        columns += _overlap(
            draft,
            "stay",
            "Stay in Span" if scenario.has_span else "Stay, Served or Not",
            "arrival",
            draft.leave,
        )
    if scenario.has_span:
        began = " and ".join([*(["is_number(begin)"] if draft.served else []), *draft.counts("begin")])
        idle = "min(idle, begin - warm_up)" if scenario.has_warm_up else "idle"
        counted = (
            draft.time(
                "counted_wait",
                "Wait Counted",
                "wait",
                about="{wait}, if the statistics cover the start of this service",
            ),
            draft.time(
                "counted_idle", "Idle Counted", idle, about="{idle}, as far as the statistics cover it"
            ),
        )
        columns += only_if(began, *map(draft.working, counted))
    draft.extend(MAIN, columns)
    for source in draft.busy if scenario.has_span else ():
        draft.extend(
            source.table,
            _overlap(draft, f"{source.length}_in_span", _span_title(draft, source), source.begin, source.end),
        )


def _span_title(draft: Draft, source: Busy) -> str:
    stage = draft.scenario.stages[draft.busy.index(source)].name if len(draft.busy) > 1 else ""
    return owned(stage, "Service in Span")
