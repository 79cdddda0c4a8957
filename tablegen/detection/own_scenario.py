"""From a teacher's own table to the scenario that makes one like it, with what could not be told."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import permutations
from typing import NamedTuple

import numpy as np

from tablegen.detection.headers import INVENTORY, ideas
from tablegen.detection.own_distributions import Data, DrawnColumn, plain
from tablegen.detection.own_layout import Layout, server_in
from tablegen.detection.tables import QUEUE, Finder, FoundTable, Part
from tablegen.detection.time_scales import Array
from tablegen.engine.run import run
from tablegen.engine.ticks import TICKS
from tablegen.errors import InputError
from tablegen.grading.matching import clock_text
from tablegen.reading.grid import MINUTES_A_DAY
from tablegen.scenario.distributions import Source
from tablegen.scenario.loading import read_data, template_path
from tablegen.scenario.model import Scenario
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.validation import validate
from tablegen.tables.customers.station import column_name

_MOST_ORDERED = 4  # servers, whose every order of preference is tried
_SAME_TIME = 0.011  # a table may show two decimals
_IN_WORDS = {"interarrival": "times between arrivals", "service": "service times"}


class Drafted(NamedTuple):
    data: Data
    doubts: list[str]  # for the teacher


def drafted(finder: Finder, tables: Sequence[FoundTable], title: str) -> Drafted:
    """Of several tables, the longest is taken."""
    table = max(tables, key=lambda one: len(one.region.rows))
    draft = _Draft(finder, table, title)
    if len(tables) > 1:
        first = table.region.page.cell(table.region.rows[0], min(table.columns))
        draft.doubts.append(
            f"The file has {len(tables)} tables. This is the one at {table.region.page.sheet.name}!{first}."
        )
    if table.kind == QUEUE:
        draft.add_queue()
    else:
        draft.add_stock()
    layout = Layout(table, draft.data, draft.columns)
    layout.add_headings(finder.summary_cells(table, table.parts[0], tables))
    if others := layout.left_behind:
        draft.doubts.append(f"These columns were not carried over: {'; '.join(others)}.")
    return Drafted(draft.data | {"layout": layout.data}, draft.doubts)


class _Draft:
    def __init__(self, finder: Finder, table: FoundTable, title: str) -> None:
        self._table, self._opening = table, 0.0
        self._lookups = [lookup for lookup in finder.lookups if not table.holds(lookup)]
        self.columns: dict[str, int] = {}  # the sheet's column, by name in the scenario
        self.data: Data = {"title": title}
        self.doubts: list[str] = []

    def add_stock(self) -> None:
        kind, part = self._table.kind, self._table.parts[0]
        self.data = read_data(template_path(kind)) | self.data | {"rows": len(part.rows)}
        self.columns = {role: series.columns[0] for role, series in part.roles.items()}
        demands = part.roles["demand"].values
        column = DrawnColumn(part.reading, "demand", self._lookups)
        kept = "the demand tables, the prices and the number bought"
        if kind == INVENTORY:
            kept = "the demand table, the lead times, the opening stock and the rule for ordering"
            if table := column.table(range(len(part.rows)), demands[~np.isnan(demands)].tolist()):
                self.data["distributions"]["daily_demand"] = self._checked(table | {"digits": 2}, table)
                kept = kept.removeprefix("the demand table, ")
        self.doubts.append(
            f"Not read from the file: {kept}. They are those of the {kind} template; edit them."
        )

    @staticmethod
    def _checked(*options: Data) -> Data:
        """The first distribution that a scenario accepts: digits cannot share out every probability."""
        for option in options:
            with suppress(InputError):
                validate({"arrivals": {"distribution": "constant", "value": 1}, "service": option})
                return option
        return options[-1]

    def add_queue(self) -> None:
        table, first = self._table, self._table.parts[0]
        self.data["customers"] = len(first.rows)
        self._add_time_unit()
        self._add_arrivals(first)
        if len(table.parts) > 1:
            self.data["stages"] = [
                {"name": f"Stage {at + 1}", "servers": part.servers.count, "service": self._service(at)}
                for at, part in enumerate(table.parts)
            ]
        else:
            self._add_servers(first)
        for at, part in enumerate(table.parts):
            stages = len(self.data.get("stages", ()))
            columns = {role: series.columns[0] for role, series in part.roles.items()}
            for role, column in (columns | {"server": part.servers.column or 0}).items():
                is_overall = not at and role in ("arrival", "interarrival")
                name = {"overall_wait": "wait", "overall_time": "time_in_system"}.get(role)
                self.columns[name or (role if is_overall else column_name(role, at, stages))] = column
        if any(part.lost for part in table.parts):
            self.doubts.append(
                "Some customers leave unserved, by a rule that could not be told. Add capacity under "
                "[queue], or [balking] or [patience]."
            )
        self._compare()

    def _add_time_unit(self) -> None:
        roles = self._table.parts[0].roles.values()
        units = {unit for one in roles for unit in ideas(one.header) & {"seconds", "minutes", "hours"}}
        if any(one.clock for one in roles):
            return  # Then every time has been read in minutes.
        if len(units) == 1:
            self.data["time_unit"] = units.pop()
        else:
            self.doubts.append(
                "The headings name no one unit of time, so it is minutes. Set time_unit if not."
            )

    def _times(self, times: Array, stage: int = 0) -> Array:
        return times[list(self._table.parts[stage].rows)]

    def _add_arrivals(self, part: Part) -> None:
        arrivals = self._times(self._table.stages[0].arrival)
        opening = 0.0
        if any(one.clock for one in part.roles.values()) and arrivals[0] > 0:
            opening = float(arrivals[0])
            self.data["start_time"] = clock_text(opening / MINUTES_A_DAY % 1)
        self._opening, gaps = opening, np.diff(arrivals, prepend=opening)
        if "interarrival" in part.roles:  # They are the teacher's input, even if the sums are wrong.
            gaps[1:] = self._times(part.roles["interarrival"].values)[1:]
        first = int(gaps[0] == 0)
        column = DrawnColumn(part.reading, "interarrival", self._lookups, first)
        self.data["arrivals"] = self._distribution(column, "interarrival", range(first, len(gaps)), gaps)
        if self.data["arrivals"]["distribution"] == "given":
            self.data["arrivals"]["values"] = [0] * first + self.data["arrivals"]["values"]
        elif not first:
            self.data["arrivals"]["first"] = "drawn"
        self._note_random(column, "arrival_random")

    def _note_random(self, column: DrawnColumn, name: str) -> None:
        if column.random and (place := column.random.places[-1]):
            page = self._table.region.page
            self.columns[name] = page.column_of(place) if place[0] == page.sheet.name else 0

    def _distribution(self, column: DrawnColumn, role: str, rows: Sequence[int], times: Array) -> Data:
        known = [plain(time) for time in times[list(rows)].tolist() if time >= 0]
        if not known:
            raise InputError(f"its table shows no {_IN_WORDS[role]} to make a scenario from.")
        if table := column.table(rows, known):
            return self._checked(table | column.numbers(), table)
        if len(set(known)) == 1:
            return {"distribution": "constant", "value": known[0]}
        self.doubts.append(
            f"The file does not show how the {_IN_WORDS[role]} were drawn, so students' are drawn from those "
            "in the table. Give a distribution in their place if there is one."
        )
        observed = {"distribution": "empirical", "values": sorted(known)}
        is_whole = len(known) == len(rows)
        return {"distribution": "given", "values": known, "students": observed} if is_whole else observed

    def _lengths(self, at: int) -> Array:
        stage = self._table.stages[at]
        return self._times(
            stage.roles["service"].values if "service" in stage.roles else stage.end - stage.begin, at
        )

    def _service(self, at: int) -> Data:
        part = self._table.parts[at]
        column = DrawnColumn(part.reading, "service", self._lookups)
        self._note_random(
            column, column_name("service_random", at, len(self._table.parts) > 1 and len(self._table.parts))
        )
        data = self._distribution(column, "service", range(len(part.rows)), self._lengths(at))
        # A later stage may take its customers in another order, and lists go by customer.
        key = "values" if data["distribution"] == "given" else "random_numbers"
        if key in data and sorted(part.rows) == sorted(customers := self._table.parts[0].rows):
            data[key] = [data[key][list(part.rows).index(row)] for row in customers]
        return data

    def _add_servers(self, part: Part) -> None:
        team, lengths = part.servers, self._lengths(0)
        if team.count == 1 or not team.chosen:
            self.data["service"] = self._service(0)
            self.data |= {"queue": {"servers": team.count}} if team.count > 1 else {}
            return
        column, chosen = DrawnColumn(part.reading, "service", self._lookups), team.of(part.rows)
        rows = [[row for row, one in enumerate(chosen) if one == name] for name in team.names]
        tables = [column.table(own, lengths[own].tolist()) for own in rows]
        self.data["servers"] = [{"name": self._server_name(name)} for name in team.names]
        if None in tables or all(table == tables[0] for table in tables):
            self.data["service"] = self._service(0)
            return
        self._note_random(column, "service_random")
        self.data |= {"service": numbers} if (numbers := column.numbers()) else {}
        for server, table in zip(self.data["servers"], tables, strict=True):
            server["service"] = table

    def _server_name(self, name: str) -> str:
        blocks = [one for one in self._table.parts[0].roles.values() if one.picks]
        headings = (self._table.region.headers[column] for one in blocks for column in one.columns)
        name = max([name, *(server_in(heading, name) for heading in headings)], key=len)
        return f"Server {name}" if name.isdigit() else name

    def _choices(self) -> Iterator[Data]:
        """The scenario with each way to choose among free servers, the usual one first."""
        yield self.data
        if servers := self.data.get("servers"):
            for order in permutations(servers) if len(servers) <= _MOST_ORDERED else [servers]:
                for choice in ("first", "longest_idle"):
                    yield self.data | {"servers": list(order), "queue": {"server_choice": choice}}

    def _differing(self, data: Data) -> int:
        """How many customers end at another time than in the table, or with another server."""
        scenario, part = validate(data, "its scenario"), self._table.parts[0]
        assert isinstance(scenario, Scenario)
        trace = run(scenario, Numbers(scenario.seed))
        ends = self._times(self._table.stages[-1].end) - self._opening
        differs = np.abs(trace.leave / TICKS - ends) > _SAME_TIME
        if "servers" in data:
            names = [one["name"] for one in self.data["servers"]]
            shown = (part.servers.chosen[row] for row in part.rows)
            differs |= [
                theirs is not None and names[theirs] != scenario.server_names[int(ours)]
                for theirs, ours in zip(shown, trace.servers, strict=True)
            ]
        return int(differs.sum())

    def _compare(self) -> None:
        """Takes the way to choose a server that gives the table again, and says how nearly it does."""
        best = min(self._choices(), key=self._differing)
        differing, self.data = self._differing(best), best
        scenario = validate(best)
        assert isinstance(scenario, Scenario)
        services: list[Source] = [one.service for one in scenario.stages]
        services = services or [scenario.service or Source()]
        if any(
            getattr(one, "is_random", True) and not one.random_numbers
            for one in (scenario.arrivals, *services)
        ):
            self.doubts.append("The table's own random numbers were not all found, so new ones are drawn.")
            if "servers" in best:
                self.data = next(self._choices()) | {"queue": {"server_choice": "first"}}
                self.doubts.append("Of the servers who are free, the first listed serves. Check that.")
        elif differing:
            self.doubts.append(
                f"With the same numbers, {differing} of {scenario.count} customers end at another time or "
                "with another server than in the file. Its table has a mistake, or a rule that was not told."
            )
