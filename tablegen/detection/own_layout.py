"""From a teacher's own table to a scenario's [layout]: its headings, their order, and what it lacks."""

import re
from collections.abc import Mapping, Sequence

from tablegen.detection.headers import OUTCOMES, ideas
from tablegen.detection.own_distributions import Data
from tablegen.detection.summary_cells import SummaryCell
from tablegen.detection.tables import FoundTable
from tablegen.errors import InputError
from tablegen.rules.model import MAIN, Model
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.validation import validate
from tablegen.tables.build import build_model


class Layout:
    """That of the scenario `data`. `places` gives the sheet's column for each name in it."""

    def __init__(self, table: FoundTable, data: Data, places: Mapping[str, int]) -> None:
        self._table, self._region, self._scenario = table, table.region, data
        self.data = Data()
        self._usual = self._model(self.data)
        counter, *self._names = (column.name for column in self._usual.tables[MAIN].columns)
        self._columns = {name: places[name] for name in self._names if places.get(name)}
        self._carried = {self._region.counter, *self._columns.values()}
        if table.stages and table.stages[0].is_in_blocks and self._take(servers="blocks"):
            self._add_blocks()
        order = [counter, *sorted(self._columns, key=self._columns.__getitem__)]
        self._take(order=order)
        self._columns = {counter: self._region.counter or 0} | {
            name: self._columns[name] for name in order[1:]
        }

    def _model(self, layout: Data) -> Model:
        scenario = validate(self._scenario | {"layout": layout}, "its scenario")
        return build_model(scenario, Numbers(scenario.seed))

    def _take(self, **change: object) -> bool:
        """Unless it is refused, as when two columns would have one heading."""
        try:
            self._model(self.data | change)
        except InputError:
            return False
        self.data.update(change)
        return True

    def _add_blocks(self) -> None:
        services = [
            column for column in self._table.edges.columns if self._region.meaning(column).says("service")
        ]
        self._columns = ({"service": services[0]} if services else {}) | self._columns
        self._carried.update(services, self._table.stages[0].columns)

    def add_headings(self, statistics: Sequence[SummaryCell]) -> None:
        """The table's own, where they differ; and it leaves out the optional columns that the table lacks."""
        servers = self._table.parts[0].servers.names if "servers" in self.data else ()
        headings = {
            f"{MAIN}.{name}": _without(servers, self._region.headers.get(at, ""))
            for name, at in self._columns.items()
        }
        headings |= {
            cell.name: cell.label.strip(" :=") for cell in statistics if cell.is_clear and not cell.column
        }
        usual = self._usual.entries()
        for key in (key for key in headings if key in usual and headings[key] not in ("", usual[key].header)):
            self._take(headings=self.data.get("headings", {}) | {usual[key].name: headings[key]})
        for name in sorted({*OUTCOMES}.intersection(self._names) - self._columns.keys(), key=OUTCOMES.index):
            self._take(leave_out=[*self.data.get("leave_out", ()), name])

    @property
    def left_behind(self) -> list[str]:
        """The headings of the columns that have no place in it."""
        others = (column for column in self._table.edges.columns if column not in self._carried)
        return list(filter(None, map(self._region.headers.get, others)))


def server_in(heading: str, name: str) -> str:
    """The words of a heading that name this server, such as "Teller 2" for one who is known by a number."""
    number = re.search(r"\d+$", name)
    pattern = rf"([^\W\d]+ ?)?(?<!\d)({number[0]})(?!\d)" if number else rf"()\b({re.escape(name)})\b"
    found = re.search(pattern, heading, re.IGNORECASE)
    return found[0 if "server" in ideas(found[1] or "") else 2] if found else ""


def _without(servers: Sequence[str], heading: str) -> str:
    """A block's heading has its server's name put before it again."""
    for words in filter(None, (server_in(heading, name) for name in servers)):
        heading = heading.replace(f"({words})", "").replace(words, "", 1)
    return " ".join(heading.strip(" :-–,").split())
