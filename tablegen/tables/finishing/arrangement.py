"""Gives a finished model the teacher's own layout: what is left out, the order, and the headings."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from tablegen.errors import InputError, suggestion
from tablegen.language import Translated, owned
from tablegen.rules import nodes
from tablegen.rules.evaluate import Calculator, evaluate
from tablegen.rules.keys import entry_name, is_column, is_in, table_name
from tablegen.rules.model import MAIN, Entry, Figure, Model, Role, Table
from tablegen.rules.phrases import keys_named
from tablegen.rules.program import Program
from tablegen.scenario.own import Base
from tablegen.tables.customers.server_columns import BLOCK


class Arrangement:
    """Made from the model in English, so that a usual heading names its column in any language."""

    def __init__(self, model: Model, scenario: Base) -> None:
        self._layout, self._program = scenario.layout, Program(model)
        entries = self._program.entries.items()
        self._entries = {
            key: entry for key, entry in entries if self._sheet_of(key) not in ("Inputs", "Working")
        }
        self._asked = [*(scenario.lab.columns or ()), *(scenario.lab.statistics or ())]
        self._headings = {
            key: heading
            for name, heading in self._layout.headings.items()
            for key in self._keys("headings", name)
        }

    def _sheet_of(self, key: str) -> str:
        return (self._program.table_of(key) or self._program.model.figures[key]).sheet

    def _keys(self, setting: str, name: str) -> list[str]:
        """The keys that a name under [layout] stands for. The main table's column goes before any other."""
        wanted = name.strip().casefold()
        if self._layout.servers == "blocks" and wanted in BLOCK and setting != "leave_out":
            return self._keys_in_blocks(wanted, with_working=setting == "headings")
        found = [
            key
            for key, entry in self._entries.items()
            if wanted in map(str.casefold, (key, entry.name, entry.title, entry.header))
        ]
        if not found:
            raise InputError(
                f"'{name}' is no column or statistic.", suggestion(name, self._names), key=("layout", setting)
            )
        return [key for key in found if is_in(key, MAIN)][:1] or found[:1]

    @property
    def _names(self) -> list[str]:
        """The names of the statistics and of the main table's columns."""
        return [entry.name for key, entry in self._entries.items() if not is_column(key) or is_in(key, MAIN)]

    def _keys_in_blocks(self, name: str, *, with_working: bool) -> list[str]:
        """Where each server has a block of columns, "begin" stands for begin_1, begin_2 and so on."""
        keys = [key for key in self._entries if re.fullmatch(rf"{MAIN}\.{name}(_\d+)?", key)]
        return [key for key in keys if with_working or self._entries[key].role is not Role.WORKING]

    def arranged(self) -> Model:
        left_out = {key for name in self._layout.leave_out for key in self._keys("leave_out", name)}
        order = list(dict.fromkeys(key for name in self._layout.order for key in self._keys("order", name)))
        counters = [f"{table.name}.{table.columns[0].name}" for table in self._program.tables.values()]
        for key in counters:
            table, name = table_name(key), entry_name(key)
            if key in left_out or key in [ordered for ordered in order if is_in(ordered, table)][1:]:
                raise InputError(f"'{name}' numbers the rows, so it stays as the first column.", key="layout")
        model = self._without(left_out)
        return self._in_order(model, list(dict.fromkeys([*counters, *order]))) if order else model

    def _reads(self, key: str, rule: str | None = None) -> set[str]:
        rules = self._program.rules.get(key) if rule is None else self._program.other_rule(key, rule)
        ends = (rules.first, rules.middle, rules.last) if rules else ()
        return {read for node in ends for read in nodes.keys_read(node)} if rules else {key}

    def _without(self, left_out: set[str]) -> Model:
        """The model without these keys, and without the statistics and charts that cannot do without them."""
        gone, routes = self._consequences(left_out)
        self._refuse_if_asked(gone)
        model = self._program.model.with_changes({key: {"rule": rule} for key, rule in routes.items()})
        entries = self._program.entries
        # Words that speak of what is gone give way to those of the rule.
        untrue = (key for key in entries if not gone.isdisjoint(keys_named(entries, entries[key].about, key)))
        model = model.with_changes({key: {"about": ""} for key in untrue})
        charts = [
            chart
            for chart in model.charts
            if gone.isdisjoint([chart.x, *(series.values for series in chart.series)])
        ]
        return replace(model, parts=list(_remaining(model, gone)), charts=charts)

    def _consequences(self, left_out: set[str]) -> tuple[set[str], dict[str, str]]:
        """All the keys that must go, and a new rule for each statistic that can stay by another route."""
        gone, routes = set(left_out), dict[str, str]()
        while needy := [
            key for key in self._program.rules if key not in gone and self._reads(key, routes.get(key)) & gone
        ]:
            for key in needy:
                if route := self._other_route(key, gone):
                    routes[key] = route
                else:
                    gone |= self._going_with(key, gone)
        return gone, routes

    def _other_route(self, key: str, gone: set[str]) -> str | None:
        """Another rule for a statistic, which gives the same value and reads nothing that is gone."""
        if self._program.table_of(key):
            return None
        usable = (
            rule for rule in self._program.entries[key].also if not self._reads(key, rule) & {*gone, key}
        )
        route = next(usable, None)
        return route if route and self._is_the_same(key, route) else None

    def _going_with(self, key: str, gone: set[str]) -> set[str]:
        """What goes because `key` reads something that is gone. A column that matters is refused instead."""
        entry, table = self._program.entries[key], self._program.table_of(key)
        if table and table.sheet == "Working":
            return {f"{table.name}.{column.name}" for column in table.columns}
        if table and (entry.role is not Role.WORKING or key in self._feeding):
            needed = self._program.entries[min(self._reads(key) & gone)].name
            raise InputError(
                f"'{entry.name}' needs '{needed}'.", "Keep that, or leave both out.", key="layout.leave_out"
            )
        return {key}

    def _refuse_if_asked(self, gone: set[str]) -> None:
        for key in gone:
            name = self._program.entries[key].name
            if self._sheet_of(key) != "Working" and name in self._asked:
                raise InputError(
                    f"leaves out '{name}', which [lab] asks for.",
                    "Remove it from one.",
                    key="layout.leave_out",
                )

    @property
    def _feeding(self) -> set[str]:
        """What the columns of any table read."""
        return {read for key in self._program.rules if is_column(key) for read in self._reads(key)}

    def _is_the_same(self, key: str, route: str) -> bool:
        """Whether the rule `route` gives the statistic's value in this model. It does not in every model."""
        rules, values = self._program.other_rule(key, route), evaluate(self._program)
        other, right = rules and Calculator(self._program, values).rule(rules)(0), values[key][0]
        return (
            isinstance(other, float) and isinstance(right, float) and math.isclose(other, right, abs_tol=1e-9)
        )

    def _in_order(self, model: Model, order: list[str]) -> Model:
        def place(key: str) -> int:
            return order.index(key) if key in order else len(order)

        parts = list(model.parts)
        for at, part in enumerate(parts):
            if isinstance(part, Table):
                keys = sorted((f"{part.name}.{column.name}" for column in part.columns), key=place)
                columns = {f"{part.name}.{column.name}": column for column in part.columns}
                parts[at] = replace(
                    part, columns=[columns[key] for key in self._runs_kept(self._by_server(keys))]
                )
        # Statistics that are put in order stand first, under one heading.
        first = sorted(
            (part for part in parts if isinstance(part, Figure) and part.name in order),
            key=lambda one: place(one.name),
        )
        start = next((at for at, part in enumerate(parts) if part.sheet == "Summary"), len(parts))
        rest = [part for part in parts[start:] if part not in first]
        return replace(
            model, parts=[*parts[:start], *(replace(key, section="Statistics") for key in first), *rest]
        )

    def _by_server(self, keys: list[str]) -> list[str]:
        """In blocks, each server's columns stay together, where the first of them stands."""
        pattern = rf"{MAIN}\.({'|'.join(BLOCK)})_(\d+)"
        servers = {key: int(found[2]) for key in keys if (found := re.fullmatch(pattern, key))}
        if self._layout.servers != "blocks" or not servers:
            return keys
        return _gathered(keys, sorted(servers, key=servers.__getitem__))

    def _runs_kept(self, keys: list[str]) -> list[str]:
        """Columns that a formula reads as one range stay side by side."""
        reads = (read for rules in self._program.rules.values() for read in nodes.references(rules.middle))
        runs = {read.keys for read in reads if isinstance(read, nodes.Across) and {*read.keys} <= {*keys}}
        for run in sorted(runs, key=len):
            keys = _gathered(keys, run)
        return keys

    def with_headings(self, model: Model) -> Model:
        """`model` is in the lab's language. The words of rules follow the new headings."""
        entries = {key: entry for key, entry in model.entries().items() if key in self._headings}
        titles = {key: self._title(key, entry) for key, entry in entries.items()}
        changes = {
            key: {"title": title, "shows_unit": False, "title_rule": ""} for key, title in titles.items()
        }
        model = model.with_changes({key: _fitting(new, is_column(key)) for key, new in changes.items()})
        places = Counter(
            (self._sheet_of(k), entry.title.casefold())
            for k, entry in model.entries().items()
            if k in self._entries
        )
        for key, title in titles.items():
            if places[self._sheet_of(key), title.casefold()] > 1:
                raise InputError(
                    f"two would have the heading '{title}'.", "Give each its own.", key="layout.headings"
                )
        return model

    def _title(self, key: str, entry: Entry) -> str:
        is_in_a_block = self._layout.servers == "blocks" and re.fullmatch(
            rf"({'|'.join(BLOCK)})_\d+", entry.name
        )
        heading = Translated(self._headings[key])
        return owned(Translated(entry.title.rpartition(": ")[0]), heading) if is_in_a_block else heading


def _fitting(fields: dict[str, Any], is_a_column: bool) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if name != "title_rule" or not is_a_column}


def _remaining(model: Model, gone: set[str]) -> Iterator[Table | Figure]:
    for part in model.parts:
        if isinstance(part, Figure):
            yield from [] if part.name in gone else [part]
        elif columns := [column for column in part.columns if f"{part.name}.{column.name}" not in gone]:
            yield replace(part, columns=columns)


def _gathered(keys: list[str], group: Iterable[str]) -> list[str]:
    """The keys, with those of `group` together in its order where the first of them stands."""
    members = list(group)
    first = min(map(keys.index, members))
    return [*keys[:first], *members, *(key for key in keys[first:] if key not in members)]
