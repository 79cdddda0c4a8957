"""Turns the cells and ranges that a formula reads into the names of columns, inputs and statistics."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass, replace

from tablegen.lifting import labels
from tablegen.lifting.draft import Draft
from tablegen.lifting.expressions import Rule, call, constant, filled, plus
from tablegen.lifting.parts import Column, Part, Table
from tablegen.lifting.random_columns import mark_random
from tablegen.lifting.source import Block
from tablegen.lifting.syntax import Area, CannotLift
from tablegen.reading import ErrorValue
from tablegen.reading.formulas import Place

_MOST_LISTED = 12  # cells of a range that may be named one by one


@dataclass(frozen=True)
class Span:
    """Some rows of a column. Other cells of the same range, such as its heading, are `outside`."""

    column: Column
    part: str = "all"  # or "above" or "so_far"
    rows: range | None = None  # counted from 0, where the range does not cover all of that part
    before: int = 0  # cells of the range above the column's first
    outside: tuple[Place, ...] = ()

    @property
    def lacks_only_blanks(self) -> bool:
        """Whether the column's other rows are empty or dashes, which add nothing to a sum."""
        others = set(range(len(self.column.rows))) - set(self.rows or ())
        return others <= self.column.blank_rows


class References:
    """Reads addresses as they stand in some `rows` of a column, counted from 0; or in a single cell."""

    def __init__(self, draft: Draft, host: Part, rows: list[int]) -> None:
        self.draft, self.host, self.rows = draft, host, rows
        self.table = host.table if isinstance(host, Column) else None
        self.sheet_row = host.rows.start + rows[-1]

    def sheet_of(self, area: Area) -> str:
        if not (sheet := self.draft.source.sheet_named(area.sheet or self.host.sheet)):
            raise CannotLift(f"reads a sheet that is not there, {area.sheet}")
        return sheet

    def block(self, area: Area) -> Block:
        """The area's cells, as they are for the last of the rows."""
        return Block(self.sheet_of(area), area.rows_at(self.sheet_row), area.columns)

    def moves(self, area: Area) -> bool:
        return self.table is not None and (area.top.moves or area.bottom.moves)

    def places(self, area: Area) -> list[Place]:
        """The cells of a range that stays put, as far as the sheet is filled."""
        block = self.block(area)
        found = list(self.draft.source.filled_places(block))
        bottom, right = max((row for _, row, _ in found), default=0), max((at for *_, at in found), default=0)
        return Block(
            block.sheet, range(block.rows.start, bottom + 1), range(block.columns.start, right + 1)
        ).places

    def cell(self, area: Area) -> Rule:
        place = (self.sheet_of(area), area.top.at(self.sheet_row), area.columns.start)
        if self.table and area.top.moves and len(self.rows) > 1:
            return self._alongside(self.table, place)
        return self.fixed(place)

    def _alongside(self, table: Table, place: Place) -> Rule:
        """The cell that moves down with the formula, and is at `place` for its last row."""
        column = self._moving_column(table, place)
        distance = place[1] - column.rows.start - self.rows[-1]
        if column.table is table:
            return self._with_opening_values(column, distance)
        return call("index", self.whole(column), plus(ast.Name(self.draft.counter(table)), distance))

    def _moving_column(self, table: Table, place: Place) -> Column:
        sheet, row, at = place
        ends = (place, (sheet, row - self.rows[-1] + self.rows[0], at))
        for tables in ([table], [self.draft.main]):
            for end in ends:
                if column := self.draft.column_holding(end, tables):
                    return column
        top = row - self.rows[-1]
        if sheet == self.host.sheet and abs(top - self.host.rows.start) <= 1:
            top = self.host.rows.start
        if top < 1:
            raise CannotLift("reads a column that starts above the sheet's first row")
        mark_random(self.draft, column := self.draft.column(table, (sheet, top, at)))
        return column

    def _with_opening_values(self, column: Column, distance: int) -> Rule:
        """The cell so far down the column. In the first rows, that may be a number above the table."""
        rule = self._shifted(column, distance)
        for row in () if column.is_counter else (row for row in self.rows if row + distance < 0):
            if self._numbers_among((place := (column.sheet, column.rows[row] + distance, column.at),)):
                counter = ast.Name(self.draft.counter(column.table))
                rule = filled("a if b == c else d", self.fixed(place), counter, row + 1, rule)
        return rule

    def _shifted(self, column: Column, distance: int) -> Rule:
        name = ast.Name(column.name)
        if distance > 1:
            return filled(
                "if_error(index(all(a), b), 0)",
                name,
                plus(ast.Name(self.draft.counter(column.table)), distance),
            )
        if column.is_counter and distance <= 0:
            return plus(name, distance)
        return filled(
            {1: "following(a, 0)", 0: "a", -1: "previous(a)"}.get(distance, "previous(a, 0, b)"),
            name,
            -distance,
        )

    def looking_back(self, cell: Area, rows: Rule) -> Rule:
        """The cell so many rows above one that moves with the formula."""
        assert self.table
        column = self.draft.column(
            self.table, (self.sheet_of(cell), self.host.rows.start, cell.columns.start)
        )
        return filled("previous(a, 0, b)", ast.Name(column.name), plus(rows, -cell.top.row))

    def fixed(self, place: Place) -> Rule:
        source = self.draft.source
        if column := self.draft.column_holding(place):
            return self._in_column(column, place[1] - column.rows.start)
        if source.in_data_table(place):
            raise CannotLift("reads a data table")
        if isinstance(typed := source.typed(place), ErrorValue):
            raise CannotLift(f"reads the error {typed}")
        if not source.is_filled(place):
            where = Block.of(place).named(self.draft.main.sheet)
            self.draft.tell(self.host, f"reads {where}, which is empty, and so takes 0.")
            return constant(0)
        if isinstance(typed, str):
            number = source.sheets[place[0]].number(*place[1:])
            return constant(typed if number is None else number)
        return ast.Name(self.draft.single(place).name)

    def _in_column(self, column: Column, row: int) -> Rule:
        """One cell of a column, whose `row` is counted from 0."""
        name, place = ast.Name(column.name), column.place(row)
        if row < column.keys.get("from_row", 1) - 1:
            typed = self.draft.source.typed(place)
            return constant(typed if isinstance(typed, float) else 0)
        if column.table is self.table and len(self.rows) == 1 and row <= self.rows[0] + 1:
            return self._shifted(column, row - self.rows[0])
        if column.table is self.table and row < self.rows[0]:
            return filled("index(above(a), b)", name, row + 1)
        if row == len(column.rows) - 1:
            by_place = (
                filled("index(a, count(b))", self.whole(column), self.counted(column.table))
                if column.may_hold_text
                else None
            )
            return by_place or call("last", self.whole(column))
        self._check_length(column, row)
        return filled("index(a, b)", self.whole(column), row + 1)

    def _check_length(self, column: Column, row: int) -> None:
        if column.table is self.draft.main and row >= self.draft.lab_rows:
            raise CannotLift(f"reads row {row + 1:,} of the table, which is past the lab's last")

    def whole(self, column: Column, part: str = "all") -> Rule:
        """The range of a column. Outside its own table, its name is enough."""
        return call(part, ast.Name(column.name)) if column.table is self.table else ast.Name(column.name)

    def counted(self, table: Table, part: str = "all") -> Rule:
        """The range of the table's row numbers."""
        counter = ast.Name(self.draft.counter(table))
        return call(part, counter) if table is self.table else counter

    def row_tests(self, span: Span) -> list[Rule]:
        """The tests that keep a count_if or a sum_if to the span's rows."""
        if span.rows is None:
            return []
        counter, count = self.counted(span.column.table, span.part), len(span.column.rows)
        self._check_length(span.column, span.rows.start)
        from_row = [filled("a >= b", counter, span.rows.start + 1)] if span.rows.start else []
        return from_row + ([filled("a <= b", counter, span.rows.stop)] if span.rows.stop < count else [])

    def range_of(self, span: Span, lag: int = 0) -> Rule:
        """The span as one range. For only some rows, that takes a column which is empty in the others.

        There they stand `lag` rows further down, beside those that they are paired with.
        """
        if span.rows is None:
            return self.whole(span.column, span.part)
        self._check_length(span.column, span.rows.start)
        column, counter = span.column, self.draft.counter(span.column.table)
        first, last = span.rows.start + 1 + lag, span.rows.stop + lag
        title = f"{column.title}{f' at lag {lag}' * bool(lag)}, rows {first} to {last}"
        part = next((part for part in self.draft.parts.values() if part.title == title), None)
        if not isinstance(part, Column):
            test = f"{counter} >= {first}" if last == len(column.rows) else f"{first} <= {counter} <= {last}"
            value = f"previous({column.name}, 0, {lag})" if lag else column.name
            keys = {"rule": f"{value} if {test} else ''"}
            name = self.draft.names.new(f"{column.name} {first} {last}", "rows")
            part = Column(
                name=name, title=title, block=column.block, table=column.table, keys=keys, is_added=True
            )
            self.draft.add(part)
        return self.whole(part, span.part)

    def window(self, area: Area) -> list[Rule]:
        """For the last few rows of a column: the range that ends with them, and a test for them."""
        is_window = area.top.moves and area.bottom.moves and len(area.columns) == 1 and area.top.row < -1
        if not (self.table and is_window and area.bottom.row in (0, -1)):
            return []
        column = self.draft.column(
            self.table, (self.sheet_of(area), self.host.rows.start, area.columns.start)
        )
        top = self.host.rows[self.rows[0]] + area.top.row
        opening = tuple((column.sheet, row, column.at) for row in range(top, column.rows.start))
        if self._numbers_among(opening) and len(area.rows_at(top)) <= _MOST_LISTED:
            return []  # The column lacks those, so the cells are named one by one.
        part, row = "above" if area.bottom.row else "so_far", ast.Name(self.draft.counter(self.table))
        return [
            self.whole(column, part),
            filled("a >= b", self.counted(self.table, part), plus(row, area.top.row)),
        ]

    def across(self, area: Area) -> list[Rule] | None:
        """The cells of a range that slides down with the formula, if that is what the area is."""
        rows = area.rows_at(self.sheet_row)
        if not (self.table and area.top.moves and area.bottom.moves):
            return None
        if len(rows) > _MOST_LISTED:
            raise CannotLift("reads a long range that slides down with it, for want of $")
        sheet, source = self.sheet_of(area), self.draft.source
        columns = [
            at
            for at in area.columns
            if source.filled_rows(sheet, at, range(self.host.rows.start - 1, self.host.rows.stop))
        ]
        edges = [replace(area.top, row=row - self.sheet_row) for row in rows]
        return [
            self.cell(Area(area.sheet, range(at, at + 1), edge, edge)) for edge in edges for at in columns
        ]

    def listed(self, area: Area) -> list[Rule] | None:
        """The cells of a short range one by one, if they are in no table or in one row of it."""
        if (cells := self.across(area)) is not None or self.moves(area):
            return cells
        source = self.draft.source
        places = list(source.filled_places(self.block(area)))
        in_tables = any(self.draft.column_holding(place) for place in places[:1] + places[-1:])
        if area.top != area.bottom and (in_tables or len(places) > _MOST_LISTED):
            return None
        return [self.fixed(place) for place in places if not isinstance(source.typed(place), str)]

    def spans(self, area: Area) -> Iterator[Span]:
        """A span for each column of the area that holds anything."""
        sheet, source = self.sheet_of(area), self.draft.source
        rows = area.rows_at(self.sheet_row)
        for at in sorted(at for at in source.columns(sheet) if at in area.columns):
            if self.table and self.moves(area):
                yield self._running(self.table, area, (sheet, rows[-1], at))
            elif filled_rows := source.filled_rows(sheet, at, rows):
                yield self._fixed_span(sheet, at, rows.start, filled_rows)

    def _running(self, table: Table, area: Area, end: Place) -> Span:
        if area.top.moves or area.bottom.row not in (0, -1):
            raise CannotLift("reads a range that is neither the rows above nor the rows so far")
        sheet, _, at = end
        column = self.draft.column(table, (sheet, self.host.rows.start, at))
        before = column.rows.start - area.top.row
        outside = tuple((sheet, row, at) for row in range(area.top.row, column.rows.start))
        rows = range(-before, len(column.rows)) if before < 0 else None
        return Span(
            column, "above" if area.bottom.row else "so_far", rows, before, self._numbers_among(outside)
        )

    def _numbers_among(self, places: tuple[Place, ...]) -> tuple[Place, ...]:
        source = self.draft.source
        return tuple(
            place for place in places if source.is_filled(place) and not isinstance(source.typed(place), str)
        )

    def _fixed_span(self, sheet: str, at: int, top: int, filled_rows: list[int]) -> Span:
        probes = (filled_rows[len(filled_rows) // 2], filled_rows[0], filled_rows[-1])
        known = (self.draft.column_holding((sheet, row, at)) for row in probes)
        column = next(filter(None, known), None) or self._new_column(sheet, at, filled_rows)
        covered = [row - column.rows.start for row in filled_rows if row in column.rows]
        inside = sorted(set(covered) - column.blank_rows) or covered  # A dash may be 0 in the lab.
        outside = self._numbers_among(
            tuple((sheet, row, at) for row in filled_rows if row not in column.rows)
        )
        if len(outside) > _MOST_LISTED:
            raise CannotLift("reads a range that runs on past the table")
        rows = range(inside[0], inside[-1] + 1)
        span = Span(column, "all", rows, column.rows.start - top, outside)
        is_whole = len(rows) == len(column.rows) or (column.blank_is_text and span.lacks_only_blanks)
        return replace(span, rows=None) if is_whole else span

    def _new_column(self, sheet: str, at: int, filled_rows: list[int]) -> Column:
        """A column for a range that lies in no table so far."""
        draft, source = self.draft, self.draft.source
        is_headed = isinstance(source.typed((sheet, filled_rows[0], at)), str) and not isinstance(
            source.typed((sheet, filled_rows[-1], at)), str
        )
        rows = range(filled_rows[is_headed], filled_rows[-1] + 1)
        places = [(sheet, row, at) for row in rows]
        if any(map(source.in_data_table, places)):
            raise CannotLift("reads a data table")
        if (sheet, rows) == (draft.main.sheet, draft.main.rows):
            return draft.column(draft.main, places[0])
        is_fixed = not draft.varies(places)
        if not (is_fixed or draft.takes_new_tables):
            raise CannotLift("reads another table")
        for table in draft.tables:
            if (table.sheet, table.rows, table.is_lookup) == (sheet, rows, is_fixed):
                return draft.column(table, places[0])
        title = (labels.headings(source, sheet, at, rows.start) or ["Table"])[-1]
        title = title if is_fixed or labels.may_name_a_sheet(title) else f"{title} Table"
        return draft.column(draft.new_table(sheet, rows, title, is_lookup=is_fixed), places[0])
