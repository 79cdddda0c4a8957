"""Which row of which table on Inputs a cell was looked up in, so that a class can see it lit."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from tablegen.grading.pictures import formatted
from tablegen.grading.task import Task
from tablegen.rules import nodes
from tablegen.rules.evaluate import Calculator
from tablegen.rules.keys import table_name
from tablegen.rules.model import INPUTS
from tablegen.rules.nodes import Node
from tablegen.tables.distributions import REPEATED


class LookedUp(NamedTuple):
    table: str
    row: int  # from 0


class Lookups:
    def __init__(self, task: Task) -> None:
        self._task, self._calculator = task, Calculator(task.program, task.key)

    def of(self, key: str, row: int) -> LookedUp | None:
        rules = self._task.program.rules.get(key)
        found = self._in(rules.at(row), row) if rules else ()
        return next((one for one in found if self._task.program.tables[one.table].sheet == INPUTS), None)

    def _in(self, node: Node, row: int) -> Iterator[LookedUp]:
        """The lookups that the rule makes in this row, in the branches that it takes."""

        def value(part: Node) -> Any:
            return self._calculator.formula(part)(row)

        match node:
            case nodes.Operation("if", (test, then, otherwise)):
                yield from self._in(then if value(test) else otherwise, row)
            case nodes.Call("choose", (place, *options)) if value(place) in range(1, len(options) + 1):
                yield from self._in(options[int(value(place)) - 1], row)
            case nodes.Call("lookup", (wanted, nodes.Range(starts), _)):
                if isinstance(place := value(nodes.Call("band", (wanted, nodes.Range(starts)))), float):
                    yield LookedUp(table_name(starts), int(place) - 1)
            case nodes.Call("index", (nodes.Range(key), place)) if isinstance(value(place), float):
                yield LookedUp(table_name(key), int(value(place)) - 1)
            case nodes.Defined(body=body):
                yield from self._in(body, row)
            case nodes.Operation(_, arguments) | nodes.Call(_, arguments):
                for argument in arguments:
                    yield from self._in(argument, row)

    def shown(self, name: str) -> dict[str, Any]:
        """A table with the columns that a reader needs: what is drawn, how likely it is, and its range."""
        table = self._task.program.tables[name]
        has_digits = any(column.name == "digits" for column in table.columns)
        needless = (REPEATED, "cumulative", *(("start", "stop") if has_digits else ("probability",)))
        columns = [column for column in table.columns if column.name not in needless]
        cells = [[formatted(value, c) for value in self._task.key[f"{name}.{c.name}"]] for c in columns]
        return {
            "title": table.title,
            "headings": [c.title for c in columns],
            "rows": list(zip(*cells, strict=True)),
        }
