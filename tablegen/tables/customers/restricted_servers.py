"""Live columns for servers who cannot take everyone at any time: on shifts, or for certain classes.

Each server has a column with the soonest that they could begin, and the soonest of those serves.
"""

from collections.abc import Sequence

from tablegen.language import tr, translatable
from tablegen.rules.model import Allowed, Column, Definition, Lesson, Role, Table, numbering
from tablegen.tables.customers.first_come import FREE_SINCE, IDLE, begin_column, end_column, idle_column
from tablegen.tables.customers.service import one_of
from tablegen.tables.customers.station import Station, server_name
from tablegen.tables.distributions import INPUTS
from tablegen.tables.draft import FROM_TIME, Draft

_NEVER = 1e9
_COULD_BEGIN = "the later of {arrival} and the time that server is free; empty if it does not take this class"
_MOMENTS = {"since": "On Duty Until Free", "begin": "On Duty Until Begin", "end": "On Duty Until End"}
_DUTY = translatable("how long their server has been on duty from opening until {moment}")


def own_start_columns(station: Station, late_service: list[Column]) -> list[Column]:
    draft, scenario = station.draft, station.draft.scenario
    if scenario.shifts:
        _add_shifts(draft)
    frees, names = station.each("free"), station.each("ready")
    if station.size == 1:
        about = "the first moment from {arrival} on at which the server is both free and on duty"
        begin = begin_column(station, "on_1(max(arrival, previous(end, 0)))", about=about)
        return [begin, end_column(station), *_idle(station, "previous(end, 0)")]
    readies = []
    for number, (name, free, server) in enumerate(zip(names, frees, scenario.server_names, strict=True), 1):
        rule, about = f"max(arrival, {free})", _COULD_BEGIN
        if scenario.shifts:
            rule = f"on_{number}({rule})"
            about = "the first moment from {arrival} on at which that server is both free and on duty"
        elif len(skills := scenario.skills[number - 1]) < len(scenario.classes):
            takes = " or ".join(f"class_code == {kind + 1}" for kind in skills)
            rule = f'{rule} if {takes} else ""'
        title = tr("{server} Could Begin At", server=server_name(server))
        readies.append(draft.time(name, title, rule, about=about, role=Role.WORKING))
    soonest = f"min({station.across('ready')})"
    about = "the number of the server that could begin this service soonest; the lowest on a tie"
    rule = f"match({soonest}, {station.across('ready')})"
    return [
        *station.free_columns(),
        *readies,
        Column(
            name="server",
            title="Server",
            rule=rule,
            about=about,
            lesson=Lesson.CHOOSE,
            known=station.on_beginning,
        ),
        *late_service,
        begin_column(
            station,
            f"index({station.across('ready')}, server)",
            about="the first moment from {arrival} on at which their server is free"
            if not scenario.shifts
            else "the first moment from {arrival} on at which their server is both free and on duty",
        ),
        end_column(station),
        *(
            _idle(station, station.chosen_free)
            if scenario.shifts
            else [idle_column(station, f"begin - {station.chosen_free}", about=IDLE)]
        ),
    ]


def _idle(station: Station, free: str) -> list[Column]:
    """Idle time and overtime, from the server's time on duty so far at three moments."""
    draft, numbers = station.draft, range(1, station.size + 1)
    about = (
        "how long their server stood idle on duty just before this service: since its last one ended, or "
        "since time 0"
    )
    overtime = "how much of the service falls outside its server's shifts"
    working = [
        draft.time("since", "Server Free Since", free, about=FREE_SINCE),
        *(
            draft.time(
                f"duty_{moment}",
                title,
                _duty(draft, moment, numbers),
                about=tr(_DUTY, moment=f"{{{moment}}}"),
            )
            for moment, title in _MOMENTS.items()
        ),
        draft.time("overtime", "Overtime", "tidy(service - duty_end + duty_begin)", about=overtime),
    ]
    return [idle_column(station, "tidy(duty_begin - duty_since)", about=about), *map(draft.working, working)]


def _in_cycle(draft: Draft, time: str) -> tuple[str, str]:
    """The rules for how many whole rounds of shifts are over, and the time since. Empty if none repeat."""
    rounds = f"floor(tidy({time} / shift_cycle))" if draft.scenario.queue.shifts_repeat_every else ""
    return rounds, f"tidy({time} - {rounds} * shift_cycle)" if rounds else time


def _duty(draft: Draft, time: str, servers: Sequence[int]) -> str:
    """The rule for the time on duty until `time`: of one server, or of the row's own among several."""

    def until(moment: str) -> str:
        def listed(column: str) -> str:
            return f"lookup({moment}, shifts.start, shifts.{column})"

        before = one_of("server", [listed(f"before_{number}") for number in servers])
        is_on = f"{listed('servers')} >= {'server' if len(servers) > 1 else servers[0]}"
        return f"{before} + ({moment} - {listed('start')} if {is_on} else 0)"

    rounds, within = _in_cycle(draft, time)
    return f"{rounds} * ({until('shift_cycle')}) + {until(within)}" if rounds else until(time)


def shifts_table(draft: Draft, *more: Column) -> Table:
    starts, counts = zip(*draft.scenario.duty, strict=True)
    columns = [
        numbering("shift", "Shift", len(starts)),
        draft.time("start", FROM_TIME, values=starts, allowed=Allowed(0) if more else None),
        Column(name="servers", title="Servers on Duty", values=counts),
    ]
    return Table(name="shifts", sheet=INPUTS, title="Shifts", rows=len(starts), columns=[*columns, *more])


def _add_shifts(draft: Draft) -> None:
    """Defines on_<server>(u), the first moment on duty from u on, and duty_<server>(u), the duty until u."""
    scenario, columns = draft.scenario, []
    cycle, counts = scenario.queue.shifts_repeat_every, [count for _, count in scenario.duty]
    if cycle:
        draft.setting("shift_cycle", "The shifts repeat every", cycle)
    rounds, within = _in_cycle(draft, "u")
    for number, server in enumerate(scenario.server_names, 1):
        on = [row for row, count in enumerate(counts, 1) if count >= number]
        after = f"shift_cycle + index(all(start), {on[0]})" if cycle else repr(_NEVER)
        next_on = "".join(f"index(all(start), {row}) if shift <= {row} else " for row in on) + after
        so_far = (
            f"previous(before_{number}) + (start - previous(start) if previous(servers) >= {number} else 0)"
        )
        name = server_name(server)
        columns += [
            draft.time(f"next_{number}", tr("{server} Next on Duty", server=name), next_on, role=Role.SHOWN),
            draft.time(
                f"before_{number}",
                tr("{server} on Duty Before", server=name),
                so_far,
                first="0",
                role=Role.SHOWN,
            ),
        ]
        soonest = f"lookup({within}, shifts.start, shifts.next_{number})"
        soonest = f"tidy({rounds} * shift_cycle + {soonest})" if rounds else soonest
        draft.model.definitions[f"on_{number}"] = Definition(f"max(u, {soonest})", "")
        draft.model.definitions[f"duty_{number}"] = Definition(_duty(draft, "u", [number]), "")
    draft.model.add(shifts_table(draft, *columns))
