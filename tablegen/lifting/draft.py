"""All the parts lifted so far. A part is made when a formula first reads its cells."""

from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from tablegen.lifting import labels
from tablegen.lifting.calculation import worked_out
from tablegen.lifting.expressions import plain
from tablegen.lifting.finding import Region
from tablegen.lifting.names import Names
from tablegen.lifting.parts import Column, Draw, Part, Single, Table, of_kind
from tablegen.lifting.patterns import forms_of, is_data, pattern_of
from tablegen.lifting.source import Block, Source
from tablegen.lifting.syntax import Apply, Area, CannotLift, Ends, Tree
from tablegen.reading import ErrorValue, Value, column_letters
from tablegen.reading.formulas import Place, is_volatile
from tablegen.scenario.distributions import MOST_TABLE_ROWS

AnyPart = TypeVar("AnyPart", bound=Part)

# A table keeps its length up to these. Every cell that is asked is marked, and a lab may ask for 20,000.
_MOST_ROWS, _MOST_CELLS = 1000, 15_000
_USUAL_ROWS = 100


class Draft:
    def __init__(self, source: Source, region: Region, width: int) -> None:
        """`width` counts the columns of the region and of those that feed it."""
        self.source, self.region, self.names = source, region, Names()
        self.main = Table("", "", region.sheet, region.rows)
        self.tables = [self.main]
        self.parts: dict[str, Part] = {}
        self.waiting: deque[Column | Single] = deque()  # whose formulas are not yet rules
        self.singles: dict[Place, Single] = {}
        self.draws: list[Draw] = []
        self.notes: dict[str, list[Part]] = {}  # by their words; each is told only of the parts that stay
        self.takes_new_tables = True  # that vary; one that only a statistic reads is left
        count = len(region.rows)
        is_short = count <= _MOST_ROWS and count * width <= _MOST_CELLS
        self.lab_rows = count if is_short else min(count, _USUAL_ROWS)

    def add(self, part: AnyPart) -> AnyPart:
        self.parts[part.name] = part
        return part

    def tell(self, part: Part, words: str) -> None:
        """Notes something of a part. The words follow its cells, as in "D7 reads B2, which is empty"."""
        if part not in (told := self.notes.setdefault(words, [])):
            told.append(part)

    def with_all_they_read(self, parts: Iterable[Part]) -> list[Part]:
        found, waiting = set[str](), [part.name for part in parts]
        while waiting:
            if (name := waiting.pop()) not in found and name in self.parts:
                found.add(name)
                waiting += self.parts[name].reads
        return [part for part in self.parts.values() if part.name in found]

    def standing(self) -> list[Part]:
        """The parts that go into the scenario: all that do not rest on a failure, and are wanted or read."""
        fallen = {part.name for part in self.parts.values() if part.failure}
        reads = {part.name: part.reads for part in self.parts.values()}
        while more := {name for name in reads.keys() - fallen if reads[name] & fallen}:
            fallen |= more
        wanted = (self.parts[name] for name in reads.keys() - fallen)
        parts = self.with_all_they_read(part for part in wanted if part.is_result)
        filled = {self.main, *(column.table for column in of_kind(Column, parts) if not column.is_counter)}
        return [part for part in parts if not isinstance(part, Column) or part.table in filled]

    def new_table(self, sheet: str, rows: range, title: str, *, is_lookup: bool = False) -> Table:
        if len(rows) > MOST_TABLE_ROWS:
            raise CannotLift(f"reads a range of more than {MOST_TABLE_ROWS:,} cells outside the table")
        title = labels.different(title, (table.title for table in self.tables))
        name = self.names.new(f"{title} table", "table", is_called=True)
        self.tables.append(table := Table(name, title, sheet, rows, is_lookup=is_lookup))
        return table

    def length(self, table: Table) -> int:
        """In the lab."""
        return self.lab_rows if table is self.main else len(table.rows)

    def counter(self, table: Table) -> str:
        """The name of the column that numbers the table's rows."""
        table.counter = table.counter or self.names.new("", "row" if table is self.main else "item")
        return table.counter

    def titles_in(self, table: Table) -> list[str]:
        return [column.title for column in of_kind(Column, self.parts.values()) if column.table is table]

    def column(self, table: Table, first: Place) -> Column:
        """The table's column that starts in the cell `first`."""
        if first not in table.columns:
            sheet, top, at = first
            block = Block(sheet, range(top, top + len(table.rows)), range(at, at + 1))
            neighbours = self.region.columns if table is self.main and sheet == table.sheet else []
            heading, words = labels.column_title(self.source, first, neighbours)
            name = self.names.new(words, f"column_{column_letters(at).lower()}")
            title = labels.different(heading, self.titles_in(table))
            column = Column(name=name, title=title, block=block, table=table)
            self._read_formulas(column)
            table.columns[first] = self.add(column)
            self.waiting.append(column)
        return table.columns[first]

    def _read_formulas(self, column: Column) -> None:
        column.forms = forms_of(self.source, column.block)
        column.pattern = None if is_data(column.forms) else pattern_of(column.forms, len(column.rows))
        for form in column.forms:
            form.tree = self._with_listed_values(form.tree, column.sheet)

    def _with_listed_values(self, tree: Tree, home: str) -> Tree:
        """The tree with values in place of single cells of a lookup table, as nested IFs read them.

        Such a cell has no label of its own, and a table of them would make dozens of inputs.
        """
        match tree:
            case Apply(name, arguments) if name not in ("ROW", "ROWS"):
                return replace(
                    tree, arguments=tuple(self._with_listed_values(one, home) for one in arguments)
                )
            case Area() if tree.is_cell and not tree.top.moves:
                place = (self.source.sheet_named(tree.sheet or home), tree.top.row, tree.columns.start)
                return tree if (number := self._listed_number(place)) is None else number
        return tree

    def _listed_number(self, place: Place) -> float | None:
        if place[0] and labels.is_in_a_grid(self.source, place) and not self.varies([place]):
            with suppress(CannotLift):
                (value,) = self.values([place])
                return float(plain(value)) if isinstance(value, float) else None
        return None

    def column_holding(self, place: Place, tables: Iterable[Table] | None = None) -> Column | None:
        """Of those of any table but a lookup table, whose cells are mere values."""
        for table in tables or self.tables:
            for column in () if table.is_lookup else table.columns.values():
                if column.block.holds(place):
                    return column
        return None

    def single(self, place: Place) -> Single:
        if place not in self.singles:
            title = self._title_of(place)
            if any(title.casefold() == single.title.casefold() for single in self.singles.values()):
                title = f"{title} ({Block.of(place).named(self.main.sheet)})"
            name = self.names.new(self.source.name_of(place, is_alone=True) or title, "cell")
            self.singles[place] = self.add(Single(name=name, title=title, block=Block.of(place)))
            self.waiting.append(self.singles[place])
        return self.singles[place]

    def _title_of(self, place: Place) -> str:
        """A single cell's title: from its label, from the column that it stands by, or from its formula."""
        sheet, row, at = place
        column, rows = self.column_holding((sheet, self.main.rows[-1], at), [self.main]), self.main.rows
        if column and row == rows.start - 1:
            is_opening = self.source.typed(place) is not None or not self.varies([place])
            title = f"{column.title} at the start" if is_opening else ""
        elif column and row - rows.stop in (0, 1):
            title = labels.label_beneath(self.source, place, column.title)
        else:
            title = labels.label(self.source, place)
        read = (self.column_holding(block.inner_cell) for block in self.source.blocks_read(place))
        return title or labels.by_formula(self.source, place, next((one.title for one in read if one), ""))

    def holder(self, host: Part, number: int, ends: Ends) -> Part:
        """The column, or the input, of the random numbers that a formula draws for itself."""
        for draw in self.draws:
            if (draw.host, draw.number, draw.ends) == (host, number, ends):
                return draw.holder
        title, name = f"Random Number for {host.title}", self.names.new(f"random {host.name}", "random")
        holder: Part = Single(name=name, title=title, block=host.block, is_added=True)
        if isinstance(host, Column):
            title = labels.different(title, self.titles_in(host.table))
            holder = Column(name=name, title=title, block=host.block, table=host.table, is_added=True)
        self.draws_into(host, number, ends, self.add(holder))
        return holder

    def draws_into(self, host: Part, number: int, ends: Ends, holder: Part) -> None:
        self.draws.append(Draw(host, number, ends, holder))
        if isinstance(holder, Column):
            holder.keys = {"random": True, **({"between": list(ends)} if ends else {}), **holder.keys}
        else:
            kind, (low, high) = "integers" if ends else "uniform", ends or (0, 1)
            holder.keys = {"students": {"distribution": kind, "low": low, "high": high}}

    def varies(self, places: Iterable[Place]) -> bool:
        """Whether any of the cells rests on chance, on the table, or on a data table."""
        source = self.source
        return any(
            is_volatile(source.formula(place))
            or self._is_in_the_table(place)
            or source.in_data_table(place)
            or self.may_reach_the_table(place)
            for place in source.feeding(places)
        )

    def may_reach_the_table(self, place: Place) -> bool:
        """Whether a formula has INDIRECT on the table's sheet, or OFFSET from one of its headings."""
        formula, table = self.source.formula(place).upper(), self.region.block
        if "OFFSET(" in formula:
            headings = Block(table.sheet, range(table.rows.start - 1, table.rows.start), table.columns)
            if any(map(headings.meets, self.source.blocks_read(place))):
                return True
        return "INDIRECT(" in formula and place[0] == table.sheet

    def _is_in_the_table(self, place: Place) -> bool:
        return self.region.holds(place) or bool(self.column_holding(place, [self.main]))

    def values(self, places: Sequence[Place]) -> list[Value | None]:
        """The values of cells that do not vary, worked out if the file stores none."""
        source = self.source
        if unknown := [place for place in places if source.formula(place) and source.value(place) is None]:
            for (sheet, row, column), value in worked_out(source, unknown).items():
                source.sheets[sheet].values[row, column] = "" if value is None else value
        for place in places:
            if isinstance(value := source.value(place), ErrorValue):
                raise CannotLift(f"rests on the error {value} in {Block.of(place).named(self.main.sheet)}")
        return list(map(source.value, places))
