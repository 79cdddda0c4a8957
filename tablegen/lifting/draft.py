"""All the parts lifted so far. A part is made when a formula first reads its cells."""

import re
from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from tablegen.lifting import labels
from tablegen.lifting.calculation import worked_out
from tablegen.lifting.expressions import plain
from tablegen.lifting.finding import Region
from tablegen.lifting.parts import Column, Distribution, Draw, Part, Single, Table
from tablegen.lifting.patterns import forms_of, is_data, pattern_of
from tablegen.lifting.source import Source, cell_named
from tablegen.lifting.syntax import Apply, Area, CannotLift, Ends, Tree
from tablegen.reading import Value, address, column_letters
from tablegen.reading.formulas import Place, is_volatile
from tablegen.scenario.distributions import MOST_TABLE_ROWS

AnyPart = TypeVar("AnyPart", bound=Part)

MOST_ROWS = 1000  # a longer table is cut to `USUAL_ROWS`, and proved on this many
USUAL_ROWS = 100
_MOST_CELLS = 15_000  # of a table that keeps its length; a lab may ask for 20,000


class Draft:
    def __init__(self, source: Source, region: Region) -> None:
        self.source, self.region, self.names = source, region, labels.Names()
        self.main = Table("", "", region.sheet, region.rows)
        self.tables = [self.main]
        self.parts: dict[str, Part] = {}
        self.waiting: deque[Column | Single] = deque()  # whose formulas are not yet rules
        self.singles: dict[Place, Single] = {}
        self.draws: list[Draw] = []
        self.notes: list[tuple[Part, str]] = []  # each is told only if its part stays
        self.takes_new_tables = True  # of random numbers; those that only a statistic reads are left
        count = len(region.rows)
        is_short = count <= MOST_ROWS and count * len(region.columns) <= _MOST_CELLS
        self.lab_rows = count if is_short else min(count, USUAL_ROWS)

    def add(self, part: AnyPart) -> AnyPart:
        self.parts[part.name] = part
        return part

    def new_table(self, sheet: str, rows: range, title: str, *, is_lookup: bool = False) -> Table:
        if len(rows) > MOST_TABLE_ROWS:
            raise CannotLift(f"reads a range of more than {MOST_TABLE_ROWS:,} cells outside the table")
        title = labels.different(title, (table.title for table in self.tables))
        name = self.names.new(f"{title} table", "table", is_called=True)
        self.tables.append(table := Table(name, title, sheet, rows, is_lookup=is_lookup))
        return table

    def counter(self, table: Table) -> str:
        """The name of the column that numbers the table's rows."""
        table.counter = table.counter or self.names.new("", "row" if table is self.main else "item")
        return table.counter

    def column(self, table: Table, first: Place) -> Column:
        """The table's column that starts in the cell `first`."""
        if first in table.columns:
            return table.columns[first]
        sheet, top, at = first
        rows, (title, words) = range(top, top + len(table.rows)), self.heading(table, first)
        forms = forms_of(self.source, sheet, at, rows)
        column = Column(
            name=self.names.new(words, f"column_{column_letters(at).lower()}"),
            title=title,
            sheet=sheet,
            rows=rows,
            columns=range(at, at + 1),
            table=table,
            forms=forms,
            pattern=None if is_data(forms) else pattern_of(forms, len(rows)),
        )
        table.columns[first] = self.add(column)
        for form in forms:
            form.tree = self._with_listed_values(form.tree, column)
        self.waiting.append(column)
        return column

    def _with_listed_values(self, tree: Tree, host: Column) -> Tree:
        """The tree with values in place of single cells of a lookup table, as nested IFs read them.

        Such a cell has no label of its own, and a table of them would make dozens of inputs.
        """
        if isinstance(tree, Apply) and tree.name not in ("ROW", "ROWS"):
            return replace(
                tree, arguments=tuple(self._with_listed_values(part, host) for part in tree.arguments)
            )
        if isinstance(tree, Area) and tree.is_cell and not tree.top.moves:
            place = (
                self.source.sheet_named(tree.sheet or host.sheet) or host.sheet,
                tree.top.row,
                tree.columns.start,
            )
            if labels.is_in_a_grid(self.source, place) and not self.varies([place]):
                with suppress(CannotLift):
                    if isinstance(value := self.values([place])[0], float):
                        return float(plain(value))
        return tree

    def heading(self, table: Table, first: Place) -> tuple[str, str]:
        """A column's title, and the words for its name. Both take what tells it from its neighbours."""
        sheet, top, at = first
        own, *above = labels.headings(self.source, sheet, at, top) or [f"Column {column_letters(at)}"]
        neighbours = self.region.columns if table is self.main and sheet == table.sheet else []
        others = [
            text.casefold()
            for other in neighbours
            if other != at
            for text in labels.headings(self.source, sheet, other, top)[:1]
        ]
        title = labels.different(
            f"{above[0]} {own}" if above and own.casefold() in others else own, self._titles(table)
        )
        needs_brackets = labels.without_brackets(own).casefold() in map(labels.without_brackets, others)
        return title, title.replace("(", " ").replace(")", " ") if needs_brackets else title

    def _titles(self, table: Table) -> list[str]:
        return [
            part.title for part in self.parts.values() if isinstance(part, Column) and part.table is table
        ]

    def column_holding(self, place: Place, tables: Iterable[Table] | None = None) -> Column | None:
        columns = (column for table in tables or self.tables for column in table.columns.values())
        sheet, row, at = place
        return next(
            (
                column
                for column in columns
                if column.sheet == sheet
                and row in column.rows
                and at in column.columns
                and not column.table.is_lookup
            ),
            None,
        )

    def single(self, place: Place) -> Single:
        if place not in self.singles:
            sheet, row, at = place
            title = self._title_of(place)
            if any(title.casefold() == single.title.casefold() for single in self.singles.values()):
                title = f"{title} ({cell_named(place, self.main.sheet)})"
            name = self.names.new(
                self.source.name_of(place) if self.source.is_named_alone(place) else title, "cell"
            )
            single = Single(
                name=name, title=title, sheet=sheet, rows=range(row, row + 1), columns=range(at, at + 1)
            )
            self.singles[place] = self.add(single)
            self.waiting.append(single)
        return self.singles[place]

    def _title_of(self, place: Place) -> str:
        """A single cell's title: from its label, or else from the column that it stands over or under."""
        sheet, row, at = place
        column, rows = self.column_holding((sheet, self.main.rows[-1], at), [self.main]), self.main.rows
        if column and row == rows.start - 1:
            if not self.source.formula(place):
                return f"{column.title} at the start"
            title = ""
        elif column and 0 <= row - rows.stop <= 1:
            title = labels.label_beneath(self.source, place, column.title)
        else:
            title = labels.label(self.source, place)
        function = re.match(r"=(?:ROUND\()?(?:_xlfn\.)?([A-Z]+)[.A-Z]*\(", self.source.formula(place))
        read = next(self.source.areas_read(place), None)
        summed = read and self.column_holding((read[0], read[1][min(1, len(read[1]) - 1)], read[2].start))
        described = f"{function[1].capitalize()} of {summed.title}" if function and summed else ""
        return title or described or f"Cell {address(row, at)}"

    def holder(self, host: Part, number: int, ends: Ends) -> Part:
        """The column, or the input, of the random numbers that a formula draws for itself."""
        for draw in self.draws:
            if (draw.host, draw.number, draw.ends) == (host, number, ends):
                return draw.holder
        title = f"Random Number for {host.title}"
        name = self.names.new(f"random {host.name}", "random")
        holder: Part
        if isinstance(host, Column):
            title = labels.different(title, self._titles(host.table))
            holder = Column(
                name=name,
                title=title,
                sheet=host.sheet,
                rows=host.rows,
                columns=host.columns,
                table=host.table,
            )
        else:
            holder = Single(name=name, title=title, sheet=host.sheet, rows=host.rows, columns=host.columns)
        holder.is_added = True
        self.draws_into(host, number, ends, self.add(holder))
        return holder

    def draws_into(self, host: Part, number: int, ends: Ends, holder: Part) -> None:
        self.draws.append(Draw(host, number, ends, holder))
        if isinstance(holder, Column):
            holder.keys |= {"random": True, **({"between": list(ends)} if ends else {})}
        else:
            low, high = ends or (0, 1)
            holder.keys["students"] = {
                "distribution": "integers" if ends else "uniform",
                "low": low,
                "high": high,
            }

    def varies(self, places: Iterable[Place]) -> bool:
        """Whether any of the cells rests on chance, on the table, or on a data table."""
        return any(
            is_volatile(self.source.formula(place))
            or self.region.holds(place)
            or self.source.in_data_table(place)
            for place in self.source.feeding(places)
        )

    def values(self, places: Sequence[Place]) -> list[Value | None]:
        """The values of cells that do not vary, worked out if the file stores none."""
        unknown = [
            place for place in places if self.source.formula(place) and self.source.value(place) is None
        ]
        if unknown:
            for (sheet, row, column), value in worked_out(self.source, unknown).items():
                self.source.sheets[sheet].values[row, column] = "" if value is None else value
        return list(map(self.source.value, places))

    def distribution(self, title: str, places: Sequence[Place], keys: dict[str, object]) -> Distribution:
        """The distribution with these keys: one that there is already, or a new one."""
        for part in self.parts.values():
            if isinstance(part, Distribution) and part.keys == keys and part.title == title:
                return part
        sheet, row, column = places[0] if places else (self.main.sheet, 1, 1)
        name = self.names.new(title, "distribution", "distribution", is_called=True)
        return self.add(
            Distribution(
                name=name,
                title=title,
                sheet=sheet,
                rows=range(row, row + 1),
                columns=range(column, column + 1),
                keys=keys,
                is_frozen=True,
            )
        )
