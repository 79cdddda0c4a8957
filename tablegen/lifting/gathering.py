"""Gathers a table's parts: its columns, what they read, and the cells that sum it up."""

from tablegen.lifting import columns, labels
from tablegen.lifting.draft import Draft
from tablegen.lifting.finding import Region
from tablegen.lifting.parts import Column, Part, Single, Table
from tablegen.lifting.source import Source
from tablegen.lifting.syntax import CannotLift
from tablegen.reading.formulas import Place, references
from tablegen.scenario.distributions import MOST_TABLE_ROWS

_MOST_STATISTICS = 180  # a scenario holds 200, and its columns may need some
_MOST_LOOSE_CELLS = 2000  # formulas outside every table, among which statistics are looked for


def gathered(source: Source, region: Region, others: list[Region]) -> Draft:
    """The draft of the table in `region`. `others` are the workbook's other tables."""
    draft = Draft(source, region)
    main = _add_columns(draft, draft.main, region)
    columns.mark_typed_random(draft, main)
    _lift_waiting(draft)
    draft.takes_new_tables = False
    for other in others:
        if _sums_up(draft, other):
            title = other.sheet if other.sheet != region.sheet else _title(draft, other)
            _add_columns(draft, draft.new_table(other.sheet, other.rows, title), other)
    _lift_waiting(draft)
    for count, place in enumerate(_results(draft, others)):
        single = draft.single(place)
        single.is_result = True
        if count >= _MOST_STATISTICS:
            single.failure = f"is past the {_MOST_STATISTICS} statistics that are lifted"
    _lift_waiting(draft)
    return draft


def _add_columns(draft: Draft, table: Table, region: Region) -> list[Column]:
    found = [draft.column(table, (region.sheet, region.rows.start, at)) for at in region.columns]
    for column in found:
        column.is_result = True
        columns.mark_counter(draft, column)
        columns.mark_random(draft, column)
    return found


def _lift_waiting(draft: Draft) -> None:
    while draft.waiting:
        lift_again(draft, draft.waiting.popleft())


def lift_again(draft: Draft, part: Column | Single) -> None:
    try:
        if isinstance(part, Column):
            columns.lift_column(draft, part)
        elif not part.failure:
            columns.lift_single(draft, part)
    except CannotLift as cause:
        part.failure = str(cause)


def keep_slips(draft: Draft, column: Column) -> None:
    """Lifts a column again, with the formulas of its odd rows as they are."""
    assert column.pattern
    column.pattern.special, column.pattern.slips = column.pattern.special + column.pattern.slips, []
    column.keys = {}
    lift_again(draft, column)
    _lift_waiting(draft)


def _title(draft: Draft, region: Region) -> str:
    texts = labels.headings(draft.source, region.sheet, region.columns[0], region.rows.start)
    return texts[-1] if texts else "Classes"


def _sums_up(draft: Draft, region: Region) -> bool:
    """Whether each row of a table searches whole columns of the main one, as a frequency table's does."""
    is_known = any(draft.column_holding((region.sheet, region.rows[-1], at)) for at in region.columns)
    if (
        region.is_random
        or is_known
        or len(region.rows) > MOST_TABLE_ROWS
        or draft.source.sheets[region.sheet].hidden
    ):
        return False
    return any(
        not read.is_cell and draft.region.meets(read.sheet or region.sheet, read.rows, read.columns)
        for run in region.runs
        if not run.formula.upper().startswith("=INDEX(")  # which only copies the table, as for a chart
        for read in references(run.formula)
    )


def _results(draft: Draft, others: list[Region]) -> list[Place]:
    """The single formulas that rest on the lifted tables, column by column."""
    source, found = draft.source, set[Place]()
    long_tables = [
        region for region in others if region.is_random or len(region.rows) > _MOST_STATISTICS // 4
    ]
    loose = [
        (sheet, *at)
        for sheet in sorted(source.sheets, key=lambda sheet: sheet != draft.main.sheet)
        if not source.sheets[sheet].hidden
        for at in _formulas_outside(source, sheet, [draft.region, *long_tables])
    ]
    waiting = {
        place: list(source.areas_read(place))
        for place in loose[:_MOST_LOOSE_CELLS]
        if not draft.column_holding(place) and not source.in_data_table(place)
    }
    reached: list[Part | Place] = [part for part in draft.parts.values() if part.is_result]
    while reached:
        lines = [
            (one.sheet, one.rows, one.columns.start)
            if isinstance(one, Part)
            else (one[0], range(one[1], one[1] + 1), one[2])
            for one in reached
        ]
        reached = [
            place for place, areas in waiting.items() if place not in found and _any_meets(areas, lines)
        ]
        found.update(place for place in reached if isinstance(place, tuple))
    sheets = list(source.sheets)
    return sorted(
        found, key=lambda place: (place[0] != draft.main.sheet, sheets.index(place[0]), place[2], place[1])
    )


def _formulas_outside(source: Source, sheet: str, regions: list[Region]) -> list[tuple[int, int]]:
    taken: dict[int, list[range]] = {}
    for region in regions:
        for column in region.columns if region.sheet == sheet else ():
            taken.setdefault(column, []).append(region.rows)
    return [
        (row, column)
        for row, column in source.sheets[sheet].formulas
        if not any(row in rows for rows in taken.get(column, ()))
    ]


def _any_meets(areas: list[tuple[str, range, range]], lines: list[tuple[str, range, int]]) -> bool:
    return any(
        sheet == other and column in columns and rows.start < its_rows.stop and its_rows.start < rows.stop
        for sheet, rows, columns in areas
        for other, its_rows, column in lines
    )
