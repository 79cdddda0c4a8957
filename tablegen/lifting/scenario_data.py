"""A draft's parts as the plain data of a scenario."""

import re
from collections import Counter
from collections.abc import Mapping

from tablegen.lifting.draft import Draft
from tablegen.lifting.parts import Column, Data, Distribution, Part, Single, Table, of_kind
from tablegen.scenario.numbers import DECIMALS
from tablegen.scenario.own import title_of
from tablegen.scenario.rule_names import calls_on_names, uses_of_names

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\[\]]*\]')  # of a number format
_MOST_DECIMALS = 9


def columns_of(table: Table, parts: list[Part]) -> list[Column]:
    """The table's columns in the workbook's order. Added random numbers stand before their column."""
    columns = [column for column in of_kind(Column, parts) if column.table is table and not column.is_counter]
    stay_together = any("across" in column.reads for column in columns)

    def order(column: Column) -> tuple[int, bool, int, int, bool]:
        side = 0 if not column.is_added else 1 if column.rules else -stay_together
        is_at_home = (column.sheet, column.rows) == (table.sheet, table.rows)
        return side, is_at_home, column.rows.start, column.at, not column.is_added

    return columns if table.is_lookup else sorted(columns, key=order)


def totals_of(draft: Draft, parts: list[Part]) -> dict[str, Single]:
    """By a column's name, the sum that stands right beneath it, unless a rule reads that sum."""
    read, totals = {name for part in parts for name in part.reads}, {}
    for single in of_kind(Single, parts):
        column = draft.column_holding((single.sheet, single.rows.start - 1, single.at))
        is_a_sum = column and not column.is_counter and single.keys.get("rule") == f"sum({column.name})"
        if column and is_a_sum and single.name not in read:
            totals[column.name] = single
    return totals


def scenario_data(draft: Draft, parts: list[Part], totals: Mapping[str, Single] | None = None) -> Data:
    """The scenario with these parts. The `totals` stand beneath their columns, and are no statistics."""
    return _Writer(draft, parts, totals or {}).scenario()


def _given(data: Data) -> Data:
    return {key: value for key, value in data.items() if value}


class _Writer:
    def __init__(self, draft: Draft, parts: list[Part], totals: Mapping[str, Single]) -> None:
        self._draft, self._parts, self._totals = draft, parts, totals
        self._rules = [rule for part in parts for rule in part.rules.values()]
        self._uses = uses_of_names(*self._rules)
        self._listed_titles = Counter(one.title for one in of_kind(Column, parts) if one.table.is_lookup)
        self._distributions = {part.name: part.keys for part in of_kind(Distribution, parts)}

    def scenario(self) -> Data:
        draft, singles = self._draft, sorted(of_kind(Single, self._parts), key=self._place_in_order)
        statistics = [single for single in singles if single.rules and single not in self._totals.values()]
        return _given(
            {
                "rows": draft.lab_rows,
                "row_name": draft.main.counter,
                "inputs": [self._entry(single) for single in singles if not single.rules],
                "distributions": self._distributions,
                "tables": list(filter(None, map(self._table, draft.tables[1:]))),
                "columns": list(map(self._column, columns_of(draft.main, self._parts))),
                "statistics": list(map(self._entry, statistics)),
                "layout": _given({"headings": self._headings_of_counters()}),
            }
        )

    def _place_in_order(self, single: Single) -> tuple[bool, bool, str, int, int]:
        is_elsewhere = single.sheet != self._draft.main.sheet
        return single.is_result, is_elsewhere, single.sheet, single.at, single.rows.start

    def _headings_of_counters(self) -> dict[str, str]:
        counters = (column for column in of_kind(Column, self._parts) if column.is_counter)
        return {column.name: column.title for column in counters if column.title != title_of(column.name)}

    def _entry(self, part: Part) -> Data:
        title = {} if part.title == title_of(part.name) else {"title": part.title}
        return {"name": part.name, **title, **part.keys, **_format_keys(_format_of(self._draft, part))}

    def _table(self, table: Table) -> Data:
        if not (columns := list(map(self._column, columns_of(table, self._parts)))):
            return {}
        for keys in columns if table.is_lookup else ():
            if self._listed_titles[title := keys.get("title", title_of(keys["name"]))] > 1:
                keys["title"] = f"{title} ({table.title})"  # or the words of a rule would not say which
        counter = table.counter if table.is_lookup else self._draft.counter(table)
        keys = {"name": table.name, "title": table.title, "lookup": table.is_lookup, "rows": len(table.rows)}
        return _given(keys | {"row_name": counter, "columns": columns})

    def _column(self, column: Column) -> Data:
        keys, rows = self._entry(column), self._draft.length(column.table)
        if "values" in keys:
            keys["values"] = keys["values"][:rows]
        if digits := self._digits_of(column):
            keys = {("digits" if key == "between" else key): value for key, value in keys.items()}
            keys["digits"] = digits
        numbers = keys.pop("random_numbers", [])[: rows - keys.get("from_row", 1) + 1]
        if all(
            round(number, DECIMALS) == number for number in numbers
        ):  # Longer ones were pasted from RAND().
            keys |= _given({"random_numbers": numbers})
        return keys | _given({"total": column.name in self._totals})

    def _digits_of(self, column: Column) -> int:
        """2 for whole numbers from 1 to 100 that are only looked up, which a lab shows as digits; or 0."""
        low, high = column.keys.get("between", (0, 0))
        readers = Counter(call[0] for call in calls_on_names(*self._rules) if call[1:] == (column.name,))
        tables = [self._distributions[name] for name in readers if name in self._distributions]
        harmless = sum(readers[name] for name in (*self._distributions, "is_number"))
        digits: int = tables[0].get("digits", 0) if tables and harmless == self._uses[column.name] else 0
        return digits if high - low + 1 == 10**digits else 0


def _format_of(draft: Draft, part: Part) -> str:
    """The number format of a part's cells, without its literal text."""
    formats = draft.source.sheets[part.sheet].formats
    code = "" if part.is_added or part.keys.get("random") else formats.get((part.rows[-1], part.at), "")
    return _LITERALS.sub("", code.partition(";")[0]).lower()


def shows_dates(draft: Draft, part: Part) -> bool:
    return not isinstance(part, Distribution) and bool(re.search("yy|d|mmm", _format_of(draft, part)))


def _format_keys(code: str) -> Data:
    """The nearest to a spreadsheet's number format that a scenario can say."""
    if re.search(r"h\]?:m|m\]?:s", code):
        return {"format": ("[h]:mm" if "[" in code else "h:mm") + ":ss" * ("s" in code)}
    if "0" not in code or re.search("e[-+]|/", code):
        return {}
    decimals = min(len(re.findall("[0#]", code.partition(".")[2])), _MOST_DECIMALS)
    return {"format": f"0.{'0' * decimals}".rstrip(".") + "%"} if "%" in code else {"decimals": decimals}
