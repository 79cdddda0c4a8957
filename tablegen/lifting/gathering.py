"""Gathers a table's parts: its columns, what they read, and the cells that sum it up."""

from collections.abc import Iterator

from tablegen.lifting import labels, random_columns
from tablegen.lifting.columns import lift_part
from tablegen.lifting.draft import Draft
from tablegen.lifting.finding import Region
from tablegen.lifting.parts import Column, Table
from tablegen.lifting.source import Block, Source
from tablegen.reading.formulas import Place
from tablegen.scenario.distributions import MOST_TABLE_ROWS

_MOST_STATISTICS = 180  # a scenario holds 200, and its columns may need some
# A formula that is dragged further, on the table's sheet or on another, is no list of statistics.
_LONGEST_SUMMARY, _LONGEST_ELSEWHERE = 30, 10
_MOST_LOOSE_CELLS = 2000  # formulas outside every table, among which statistics are looked for


def gathered(source: Source, region: Region, others: list[Region]) -> Draft:
    """The draft of the table in `region`. `others` are the workbook's other tables."""
    tops = {region: region.rows.start, **region.feeders(others)}
    draft = Draft(source, region, sum(len(joined.columns) for joined in tops))
    for joined, top in tops.items():
        random_columns.mark_typed_random(draft, _add_columns(draft, draft.main, joined, top))
    _lift_waiting(draft)
    draft.takes_new_tables = False
    for other in others:
        if _sums_up(draft, other):
            _add_columns(
                draft, draft.new_table(other.sheet, other.rows, _title(draft, other)), other, other.rows.start
            )
    _lift_waiting(draft)
    for count, place in enumerate(_results(draft, others)):
        single = draft.single(place)
        single.is_result = True
        if count >= _MOST_STATISTICS:
            single.failure = f"is past the {_MOST_STATISTICS} statistics that are lifted"
    _lift_waiting(draft)
    return draft


def keep_slips(draft: Draft, column: Column) -> None:
    """Lifts a column again, with the formulas of its odd rows as they are."""
    assert column.pattern
    column.pattern.special, column.pattern.slips = column.pattern.special + column.pattern.slips, []
    column.keys = {}
    draft.waiting.append(column)
    _lift_waiting(draft)


def _add_columns(draft: Draft, table: Table, region: Region, top: int) -> list[Column]:
    columns = [draft.column(table, (region.sheet, top, at)) for at in region.columns]
    for column in columns:
        column.is_result = True
        random_columns.mark_counter(draft, column)
        random_columns.mark_random(draft, column)
    return columns


def _lift_waiting(draft: Draft) -> None:
    while draft.waiting:
        lift_part(draft, draft.waiting.popleft())


def _title(draft: Draft, region: Region) -> str:
    """That of a second table, which also names its sheet in the lab."""
    headings = labels.headings(draft.source, region.sheet, region.columns[-1], region.rows.start)
    title = region.sheet if region.sheet != draft.main.sheet else "".join(headings[-1:])
    return title if labels.may_name_a_sheet(title) else f"{title} Table".strip()


def _sums_up(draft: Draft, region: Region) -> bool:
    """Whether each row of a table searches whole columns of the main one, as a frequency table's does."""
    is_lifted = any(draft.column_holding((region.sheet, region.rows[-1], at)) for at in region.columns)
    if region.is_random or is_lifted or len(region.rows) > MOST_TABLE_ROWS:
        return False
    return not draft.source.sheets[region.sheet].hidden and region.searches(draft.region)


def _results(draft: Draft, others: list[Region]) -> list[Place]:
    """The single formulas that rest on the lifted tables, column by column."""
    tables = [region for region in others if not _may_list_statistics(draft, region)]
    sheets = sorted(draft.source.sheets, key=lambda sheet: sheet != draft.main.sheet)
    loose = [place for sheet in sheets for place in _loose_formulas(draft, sheet, [draft.region, *tables])]
    waiting = {place: _blocks_read(draft, place) for place in loose[:_MOST_LOOSE_CELLS]}
    reached, found = [part.block for part in draft.parts.values() if part.is_result], list[Place]()
    while readers := [place for place, blocks in waiting.items() if _any_meet(blocks, reached)]:
        reached, found = list(map(Block.of, readers)), found + readers
        waiting = {place: blocks for place, blocks in waiting.items() if place not in readers}
    return sorted(found, key=lambda place: (sheets.index(place[0]), place[2], place[1]))


def _blocks_read(draft: Draft, place: Place) -> list[Block]:
    return [*draft.source.blocks_read(place), *[draft.region.block] * draft.may_reach_the_table(place)]


def _may_list_statistics(draft: Draft, region: Region) -> bool:
    longest = _LONGEST_SUMMARY if region.sheet == draft.main.sheet else _LONGEST_ELSEWHERE
    return not region.is_random and len(region.rows) <= longest


def _any_meet(blocks: list[Block], others: list[Block]) -> bool:
    return any(block.meets(other) for block in blocks for other in others)


def _loose_formulas(draft: Draft, sheet: str, tables: list[Region]) -> Iterator[Place]:
    """The cells of a visible sheet that hold a formula, and are in no table."""
    source = draft.source
    for column, filled in source.columns(sheet).items() if not source.sheets[sheet].hidden else ():
        rows = set(filled).difference(*(t.rows for t in tables if t.sheet == sheet and column in t.columns))
        for place in ((sheet, row, column) for row in sorted(rows)):
            if source.formula(place) and not (draft.column_holding(place) or source.in_data_table(place)):
                yield place
