"""A draft's parts as the plain data of a scenario."""

import ast
import re
from collections import Counter
from collections.abc import Iterable, Mapping

from tablegen.lifting.draft import Draft
from tablegen.lifting.expressions import Rule, changed, filled
from tablegen.lifting.parts import Column, Data, Distribution, Part, Single, Table
from tablegen.scenario.numbers import DECIMALS
from tablegen.scenario.own import title_of
from tablegen.scenario.rule_names import calls_on_names, syntax_of, uses_of_names

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\[\]]*\]')
_MOST_DECIMALS = 9


def with_all_they_read(draft: Draft, parts: Iterable[Part]) -> list[Part]:
    """The parts and all that they rest on, in the draft's order."""
    found, waiting = set[str](), [part.name for part in parts]
    while waiting:
        if (name := waiting.pop()) not in found and name in draft.parts:
            found.add(name)
            waiting += draft.parts[name].reads
    return [part for part in draft.parts.values() if part.name in found]


def blocker(draft: Draft, part: Part) -> Part | None:
    """A part that could not be lifted, and that this one is or rests on."""
    return (
        part
        if part.failure
        else next((one for one in with_all_they_read(draft, [part]) if one.failure), None)
    )


def standing(draft: Draft) -> list[Part]:
    """The parts that go into the scenario."""
    fallen = {part.name for part in draft.parts.values() if part.failure}
    reads = {part.name: part.reads for part in draft.parts.values()}
    while more := {name for name, read in reads.items() if name not in fallen and read & fallen}:
        fallen |= more
    return with_all_they_read(
        draft, (part for part in draft.parts.values() if part.is_result and part.name not in fallen)
    )


def columns_of(table: Table, parts: list[Part]) -> list[Column]:
    """The table's columns in the workbook's order. An added one stands before the column that it serves."""
    columns = [
        part for part in parts if isinstance(part, Column) and part.table is table and not part.is_counter
    ]
    if table.is_lookup:
        return columns
    stay_together = any("across" in part.reads for part in columns)

    def order(column: Column) -> tuple[int, bool, int, bool]:
        side = 0 if not column.is_added else 1 if column.rules else -stay_together
        return side, column.sheet == table.sheet, column.columns.start, not column.is_added

    return sorted(columns, key=order)


def totals_of(draft: Draft, parts: list[Part]) -> dict[str, Single]:
    """By a column's name, the sum that stands right beneath it, unless a rule reads that sum."""
    read = {name for part in parts for name in part.reads}
    totals = {}
    for single in (part for part in parts if isinstance(part, Single) and part.name not in read):
        column = draft.column_holding((single.sheet, single.rows.start - 1, single.columns.start))
        if column and not column.is_counter and single.keys.get("rule") == f"sum({column.name})":
            totals[column.name] = single
    return totals


def scenario_data(
    draft: Draft, parts: list[Part], rows: int, totals: Mapping[str, Single] | None = None
) -> Data:
    """The scenario with these parts, and so many rows. The `totals` stand beneath columns."""
    writer = _Writer(draft, parts, rows, totals or {})
    singles = sorted(
        (part for part in parts if isinstance(part, Single)), key=lambda single: single.is_result
    )
    statistics = [single for single in singles if single.rules and single not in writer.totals.values()]
    tables = [table for table in draft.tables[1:] if columns_of(table, parts) or table.counter in writer.uses]
    counters = [part for part in parts if isinstance(part, Column) and part.is_counter]
    data = {
        "rows": rows,
        "row_name": draft.main.counter,
        "inputs": [writer.entry(single) for single in singles if not single.rules],
        "distributions": {part.name: part.keys for part in parts if isinstance(part, Distribution)},
        "tables": list(map(writer.table, tables)),
        "columns": list(map(writer.column, columns_of(draft.main, parts))),
        "statistics": list(
            map(
                writer.entry,
                sorted(
                    statistics,
                    key=lambda single: (
                        single.is_result,
                        single.sheet != draft.main.sheet,
                        single.sheet,
                        single.columns.start,
                        single.rows.start,
                    ),
                ),
            )
        ),
        "layout": _given(
            {"headings": {part.name: part.title for part in counters if part.title != title_of(part.name)}}
        ),
    }
    return _given(data)


def _given(data: Data) -> Data:
    return {key: value for key, value in data.items() if value}


class _Writer:
    def __init__(self, draft: Draft, parts: list[Part], rows: int, totals: Mapping[str, Single]) -> None:
        self._draft, self._parts, self._rows = draft, parts, rows
        self.totals = totals
        rules = [rule for part in parts for rule in part.rules.values()]
        self.uses = uses_of_names(*rules)
        tables = {part.name: part.keys for part in parts if isinstance(part, Distribution)}
        calls = [
            call for call in calls_on_names(*rules) if len(call) == 2 and call[0] in (*tables, "is_number")
        ]
        self._looked_up = Counter(name for _, name in calls)
        self._digits = {name: tables[table].get("digits") for table, name in calls if table in tables}

    def entry(self, part: Part) -> Data:
        title = {} if part.title == title_of(part.name) else {"title": part.title}
        return {"name": part.name, **title, **part.keys, **self._shown(part)}

    def table(self, table: Table) -> Data:
        columns = list(map(self.column, columns_of(table, self._parts)))
        counter = table.counter if table.is_lookup else self._draft.counter(table)
        keys = {"name": table.name, "title": table.title, "lookup": table.is_lookup, "rows": len(table.rows)}
        return _given(keys | {"row_name": counter, "columns": columns})

    def column(self, column: Column) -> Data:
        keys = self.entry(column)
        rows = self._rows if column.table is self._draft.main else len(column.rows)
        if "values" in keys:
            keys["values"] = keys["values"][:rows]
        if (numbers := keys.pop("random_numbers", ())) and all(
            round(number, DECIMALS) == number for number in numbers
        ):
            keys["random_numbers"] = numbers[
                : rows - keys.get("from_row", 1) + 1
            ]  # Longer ones were pasted from RAND().
        digits = self._digits.get(column.name)
        if (
            digits
            and self._looked_up[column.name] == self.uses[column.name]
            and keys["between"][1] - keys["between"][0] + 1 == 10**digits
        ):
            keys = {("digits" if key == "between" else key): value for key, value in keys.items()} | {
                "digits": digits
            }
        return keys | _given({"total": column.name in self.totals})

    def _shown(self, part: Part) -> Data:
        """The keys for the number format of the part's last cell."""
        formats = self._draft.source.sheets[part.sheet].formats
        code = formats.get((part.rows[-1], part.columns.start), "").partition(";")[0]
        code = _LITERALS.sub("", code) if not part.is_added and not part.keys.get("random") else ""
        if re.search(r"h\]?:m|m\]?:s", code, re.IGNORECASE):
            hours = "[h]" if "[" in code else "h"
            return {"format": f"{hours}:mm:ss" if "s" in code.lower() else f"{hours}:mm"}
        if not re.search("0", code) or re.search("[eE][-+]|/", code):
            return {}
        decimals = min(len(re.findall("[0#]", code.partition(".")[2])), _MOST_DECIMALS)
        return {"format": f"0.{'0' * decimals}".rstrip(".") + "%"} if "%" in code else {"decimals": decimals}


def follow_the_length(draft: Draft, parts: list[Part]) -> list[Part]:
    """Makes the table's length, wherever it is typed outside the table, a count of its rows. Returns where.

    Otherwise a sum over 100 rows would still be divided by 5,000.
    """
    length, rewritten = len(draft.main.rows), []
    count = filled("count(a)", ast.Name(draft.counter(draft.main)))

    def counted(rule: Rule) -> Rule | None:
        if isinstance(rule, ast.Constant) and rule.value in (length, length - 1):
            return count if rule.value == length else filled("a - 1", count)
        return None

    for part in parts:
        if isinstance(part, Column) and part.table is draft.main:
            continue
        before = dict(part.keys)
        if part.keys.get("value") == length:
            part.keys = {"rule": ast.unparse(count)}
        part.keys |= {key: ast.unparse(changed(syntax_of(rule), counted)) for key, rule in part.rules.items()}
        if part.keys != before:
            rewritten.append(part)
    return rewritten
