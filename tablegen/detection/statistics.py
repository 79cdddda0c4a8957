"""Holds each total and statistic to its definition in `tables`, or to a usual variation of that."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.headers import MOMENTS, OUTCOMES, OVERALL, ROLES
from tablegen.detection.queue_models import queue_statistics
from tablegen.detection.readings import Reading, Source
from tablegen.detection.regions import Region
from tablegen.detection.summary_cells import SummaryCell
from tablegen.detection.time_scales import Series
from tablegen.grading.matching import Kind, matches
from tablegen.grading.mistakes import spans
from tablegen.reading.formulas import TOKEN, Reference, constants, functions, is_random, references
from tablegen.reading.grid import MINUTES_A_DAY
from tablegen.rules.evaluate import Calculator
from tablegen.rules.keys import is_column
from tablegen.rules.model import MAIN, Figure
from tablegen.rules.parser import RuleError, parse
from tablegen.tables.draft import SERVED

SUMMED = {*OVERALL}.union(*ROLES.values()) - {*MOMENTS, "server"}
_OF_ANY_COLUMN = {"total": "sum({0})", "mean": "sum({0}) / count({0})", "max": "max({0})"}
# Courses differ in what they count, and in when the clock starts. Each is a part of a rule, and another.
_VARIATIONS = (
    (r"sum\((\w+)\)", r"sum(stated_\1)"),
    (r"sum\((\w+)\)", r"total_\1"),
    (r"sum\(service\)", f"sum_if(service, {SERVED})"),
    (r"count\(\w+\)", "count(end)"),
    (r"count\(\w+\)", "count(customer)"),
    (r"count\(\w+\)", "count(day)"),
    (r"count_if\(wait > 0\)", "waited"),
    (r"max\(end\)", "(max(end) - index(arrival, 1))"),
    (r"max\(end\)", "(max(end) - index(arrival, 1) + index(interarrival, 1))"),
    (r"\(\d+\) \* ", ""),
)
_MAY_BE_SETTINGS = ("mean_service", "mean_interarrival", "mean_demand", "utilisation")
_LONG_TABLE = 100  # its typed figures may leave out a warm-up
_AGGREGATES = {"SUM", "AVERAGE", "COUNT", "COUNTA", "COUNTIF", "MAX"}


def definitions(name: str, servers: int = 1) -> list[str]:
    """The rules of a statistic in terms of columns alone, the usual one first."""
    figures, (kind, _, subject) = queue_statistics(), name.partition("_")

    def spelt_out(rule: str) -> str:
        return re.sub(
            r"\w+",
            lambda word: f"({spelt_out(figures[word[0]].rule)})" if word[0] in figures else word[0],
            rule,
        )

    if name == "probability_of_idle":
        return [
            *(f"1 - ({rule})" for rule in definitions("utilisation", servers)),
            "count_if(idle > 0) / count(end)",
        ]
    rules = [figures[name].rule, *figures[name].also] if name in figures else []
    if kind in _OF_ANY_COLUMN and not name.endswith("who_wait"):
        rules.append(_OF_ANY_COLUMN[kind].format(subject))
    rules = [spelt_out(rule.replace("/ end_time", "/ (server_count * end_time)")) for rule in rules]
    return [rule.replace("_or_none", "").replace("server_count", f"({servers})") for rule in rules]


def _looser_meanings(cell: SummaryCell, servers: int) -> list[str]:
    """What a label may also mean: the mean of those above 0, say, where no lab says what is asked."""
    if cell.name == "total_idle":
        return [f"({servers}) * max(end) - sum(service)"]
    if cell.name == "utilisation":
        return [f"average(service) / average(interarrival) / {servers}"]
    if (
        cell.kind != "mean"
        or cell.is_asked
        or cell.subject not in (*OUTCOMES, "interarrival", "service", "shortage", "order")
    ):
        return []
    return [f"sum({cell.subject}) / {count}" for count in (f"count_if({cell.subject} > 0)", "max(end)")]


def _varied(rules: Sequence[str]) -> list[str]:
    found = dict.fromkeys(rules)
    for usual, other in _VARIATIONS:
        found |= dict.fromkeys([re.sub(usual, other, rule) for rule in found])
    return list(found)


def with_summary(reading: Reading, region: Region, cells: Sequence[SummaryCell], servers: int) -> Reading:
    """With a figure for each cell that is meant as a statistic of this table."""
    reading, right = _with_unread_columns(reading, region, cells), list[SummaryCell]()
    totals = [cell for cell in cells if cell.kind == "total"]
    # Averages may rest on totals, even on wrong ones. A bare number may be either, so it is tried as both.
    for tried, due in ((totals, [cell for cell in totals if cell.is_clear]), (cells, cells)):
        judge = _Statistics(reading, region, servers)
        for cell in tried:
            if not _has_figure(reading, cell) and (fit := judge.fitting(cell)):
                right.append(cell)
                reading = _with_figure(reading, cell, *fit)
        for cell in due:
            reading = judge.with_departure(reading, cell, right)
    return _naming_the_rest(reading, cells)


def _with_unread_columns(reading: Reading, region: Region, cells: Sequence[SummaryCell]) -> Reading:
    for cell in cells:
        if cell.column and cell.subject not in SUMMED:
            numbers = np.nan_to_num(region.numbers(cell.column)[-reading.program.tables[MAIN].rows :])
            reading = reading.given(cell.subject, numbers.tolist(), region.headers[cell.column])
    return reading


def _naming_the_rest(reading: Reading, cells: Sequence[SummaryCell]) -> Reading:
    rest = spans({cell.page.cell(*cell.place) for cell in cells if not _has_figure(reading, cell)})
    return (
        reading.leaving(f"Figures that may be settings, or of something else: {rest}.") if rest else reading
    )


class _Statistics:
    def __init__(self, reading: Reading, region: Region, servers: int) -> None:
        self._reading, self._region, self._servers = reading, region, servers

    @cached_property
    def _calculators(self) -> list[Calculator]:
        judgement = self._reading.judgement
        return [
            judgement.as_written,
            judgement.as_meant,
            Calculator(self._reading.program, judgement.task.key),
        ]

    def _rules(self, cell: SummaryCell) -> list[str]:
        series = _series_of(self._reading, cell)
        if not (cell.column and series and series.picks):
            return _varied(definitions(cell.name, self._servers) + _looser_meanings(cell, self._servers))
        # Only one server's share stands above it.
        own = f"stated_server == {series.columns.index(cell.column) + 1}"
        counts = ["1"] if cell.kind == "total" else [f"count_if({own})", "count(customer)"]
        return [
            f"sum_if({column}, {own}) / {count}".removesuffix(" / 1")
            for count in counts
            for column in (f"stated_{cell.subject}", cell.subject)
        ]

    def _results(self, cell: SummaryCell) -> Iterator[tuple[str, float]]:
        """What each rule gives, from the cells as they stand and as they should be."""
        for rule in self._rules(cell):
            try:
                node = parse(rule, self._reading.program.scope)
            except RuleError:
                continue
            results = (calculator.formula(node)(0) for calculator in self._calculators)
            yield from ((rule, result) for result in results if isinstance(result, float))

    def fitting(self, cell: SummaryCell) -> tuple[str, float] | None:
        """A rule that gives the cell's number, and that number in the table's unit."""
        slack = self._reading.tolerance * (len(self._region.rows) ** 0.5 if cell.kind == "total" else 1)
        slack = max(slack, 1 / 60 if cell.place in cell.page.clocks else 0)
        values = _values(self._reading, cell)
        for rule, right in self._results(cell):
            for value in values:
                if matches(value, right, _kind(cell), slack):
                    return rule, value if matches(value, right, _kind(cell)) else right
        return None

    def with_departure(self, reading: Reading, cell: SummaryCell, right: Sequence[SummaryCell]) -> Reading:
        """With a cell that no rule gives: as a departure, if it is meant as this statistic."""
        rule, _ = next(self._results(cell), ("", 0))
        is_asked = cell.is_asked and cell.name not in reading.sources
        if _has_figure(reading, cell) or not rule or not (is_asked or self._is_meant(cell, right)):
            return reading
        reading = _with_figure(reading, cell, rule, _values(reading, cell)[0])
        why = "" if is_asked or self._is_undivided(cell) else self._doubt(cell)
        return reading.doubting(list(reading.sources)[-1], why) if why else reading

    def _is_undivided(self, cell: SummaryCell) -> bool:
        total = replace(cell, name=f"total_{cell.subject}")
        return cell.is_clear and cell.kind == "mean" and bool(self.fitting(total))

    def _is_meant(self, cell: SummaryCell, right: Sequence[SummaryCell]) -> bool:
        """Whether it is surely about this table, and is neither a setting nor a figure of another run."""
        if cell.column:
            return self._is_meant_beneath(cell, right)
        if cell.formula:
            return cell.is_clear and any(map(self._reads_the_table, self._reads(cell)))
        are_results = any(not other.column and other.name != cell.name for other in right)
        is_setting = cell.name in _MAY_BE_SETTINGS and not are_results and not self._is_undivided(cell)
        return cell.is_clear and cell.page is self._region.page and not is_setting

    def _is_meant_beneath(self, cell: SummaryCell, right: Sequence[SummaryCell]) -> bool:
        is_known = cell.subject in SUMMED
        if functions(cell.formula) == {"SUM" if cell.kind == "total" else "AVERAGE"}:
            return is_known or cell.is_clear
        alike = sum((other.place[0], other.kind) == (cell.place[0], cell.kind) for other in right)
        return is_known and (cell.is_clear or (not cell.formula and alike >= thresholds.SLIPS))

    def _doubt(self, cell: SummaryCell) -> str:
        """Why a figure that is about this table may be meant as it stands."""
        region, reading = self._region, self._reading
        if region.page.count(region.rows[0] - 1, region.columns) > thresholds.FITS * len(region.columns):
            return "The table may start a row higher."
        if (
            _kind(cell) is Kind.SHARE
            and "wait" not in cell.name
            and not reading.located.notation.is_the_models
        ):
            return "A table of clock times need not show when it opens."
        if not cell.column and (reading.doubts or reading.departures > len(region.rows)):
            return "It may rest on a rule of the table's own."
        if cell.formula:
            return (
                ""
                if self._covers_the_table(cell)
                else "Its formula may be meant for other rows or another measure."
            )
        if any(map(is_random, region.page.sheet.formulas.values())):
            return "It is typed, so it may be of an earlier draw of the random numbers."
        return "It may leave out a warm-up." if not cell.column and len(region.rows) >= _LONG_TABLE else ""

    def _reads(self, cell: SummaryCell) -> list[Reference]:
        reads = references(cell.formula, self._reading.book.names)
        return [replace(read, sheet=read.sheet or cell.page.sheet.name) for read in reads]

    def _reads_the_table(self, read: Reference) -> bool:
        region = self._region
        is_beside = read.rows[-1] >= region.rows[0] and read.rows[0] <= region.rows[-1] + thresholds.SLIPS + 1
        return read.sheet == region.page.sheet.name and read.columns[0] in region.columns and is_beside

    def _covers_the_table(self, cell: SummaryCell) -> bool:
        """Whether a formula reads this table from its first row, and nothing else that could explain it."""
        rows, reads = self._region.rows, self._reads(cell)
        texts = {token["text"] for token in TOKEN.finditer(cell.formula)} - {None, '">0"', '"=0"'}
        numbers = constants(cell.formula) - {0, 1, 100, *range(len(rows) - 2, len(rows) + 3)}
        if texts or numbers or not functions(cell.formula) <= _AGGREGATES:
            return False
        from_the_top = (
            read.rows[0] >= rows[-1] if read.is_cell else read.rows[0] <= rows[1] for read in reads
        )
        return bool(reads) and all(map(self._reads_the_table, reads)) and all(from_the_top)


def _series_of(reading: Reading, cell: SummaryCell) -> Series | None:
    source = reading.sources.get(f"{MAIN}.{cell.subject.removesuffix('_of_those_who_wait')}")
    return source.series if source else None


def _values(reading: Reading, cell: SummaryCell) -> list[float]:
    """What the cell's number may be in the table's unit, the likeliest first."""
    number, series = cell.page.numbers[cell.place], _series_of(reading, cell)
    if cell.place in cell.page.clocks or not series:
        return [number, number / MINUTES_A_DAY]
    return [number * series.factor, number * MINUTES_A_DAY, number, number * 60, number / 60]


def _kind(cell: SummaryCell) -> Kind:
    return Kind.SHARE if cell.kind in ("probability", "utilisation") else Kind.PLAIN


def _has_figure(reading: Reading, cell: SummaryCell) -> bool:
    place = cell.page.place(*cell.place)
    return any(place in source.places for key, source in reading.sources.items() if not is_column(key))


def _with_figure(reading: Reading, cell: SummaryCell, rule: str, value: float) -> Reading:
    is_shared = cell.name in reading.model.figures or "stated_server" in rule
    name = f"{cell.name}_{len(reading.sources)}" if is_shared else cell.name
    title = " ".join(cell.label.split()).rstrip(":= ")
    figure = Figure(
        name=name, title=title, rule=rule, format="0%" if _kind(cell) is Kind.SHARE else "General"
    )
    source = Source([cell.page.place(*cell.place)], [value], title, _series_of(reading, cell))
    return replace(reading.with_parts(figure), sources={**reading.sources, name: source})
