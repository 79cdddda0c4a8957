"""Says how a table was read, and how much of it was checked."""

from collections.abc import Iterator

from tablegen.detection.found_tables import FoundTable, Part
from tablegen.detection.headers import meaning, without_asides
from tablegen.detection.regions import Region
from tablegen.detection.reports import TableReport
from tablegen.rules.keys import entry_name, is_column


def worked_cells(table: FoundTable) -> tuple[int, int]:
    """How many of the cells that the table works out were judged, and how many there are."""
    judged = unjudged = 0
    for part in table.parts:
        counts = [_judged_of(part, key) for key in part.reading.rows if is_column(key)]
        judged += sum(counts)
        # The table's word is taken for who leaves unserved, and for a column with no cell to judge.
        unjudged += len(part.lost) + sum(_is_passed_over(part, key) for key in part.reading.rows) * len(
            part.rows
        )
    region = table.region
    unjudged += sum((row, column) in region.page.numbers for column in table.unread for row in region.rows)
    return judged, judged + unjudged


def _judged_of(part: Part, key: str) -> int:
    return sum((key, row) in part.reading.located.places for row in part.reading.rows[key])


def _is_passed_over(part: Part, key: str) -> bool:
    values = part.reading.sources[key].values
    return is_column(key) and not part.reading.rows[key] and sum(map(bool, values)) > 1


def _not_checked(table: FoundTable) -> Iterator[str]:
    region = table.region
    for part in table.parts:
        yield from part.reading.not_checked
        passed_over = (key for key in part.reading.rows if _is_passed_over(part, key))
        yield from (f"{part.reading.sources[key].title}, which no rule settles here." for key in passed_over)
    beside = range(min(table.columns), max(table.columns) + 2)
    headers = {column: region.page.word(region.rows[0] - 1, column) for column in beside} | region.headers
    empty = [column for column in beside if meaning(headers[column]).sure and not region.is_filled(column)]
    for words, columns in (("Columns left empty", empty), ("Other columns", table.unread)):
        if columns:
            yield f"{words}: {'; '.join(_named(region, column, headers[column]) for column in columns)}."


def _named(region: Region, column: int, header: str) -> str:
    return f"{without_asides(header).strip()} (column {region.page.line(column)})".strip()


def report_on(table: FoundTable) -> TableReport:
    region, first = table.region, table.parts[0]
    rows = [region.rows[row] for row in first.rows]
    places = sorted(dict(_places(table)).items(), key=lambda pair: pair[1])
    by_stage = [
        f"Stage {number}: {' '.join(part.reading.assumed)}" for number, part in enumerate(table.parts, 1)
    ]
    return TableReport(
        sheet=region.page.sheet.name,
        rows=(min(rows), max(rows)),
        customers=len(rows),
        servers=first.servers.count if table.stages else 0,
        columns={role: "+".join(map(region.page.line, columns)) for role, columns in places},
        assumed=by_stage if len(table.parts) > 1 else list(first.reading.assumed),
        not_checked=list(dict.fromkeys(_not_checked(table))),
        kind=table.kind,
    )


def _places(table: FoundTable) -> Iterator[tuple[str, tuple[int, ...]]]:
    """Each role, with its column or columns."""
    if table.region.counter and table.stages:
        yield "customer", (table.region.counter,)
    for number, part in enumerate(table.parts, 1):
        prefix = f"stage_{number}_" if number > 1 else ""
        yield from ((prefix + role, series.columns) for role, series in part.roles.items())
        if part.servers.column:
            yield f"{prefix}server", (part.servers.column,)
        for key, source in part.reading.sources.items():
            if key.endswith("_random") and "listed" not in key and (place := source.places[-1]):
                yield prefix + entry_name(key), (table.region.page.column_of(place),)
