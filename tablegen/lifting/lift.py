"""From a workbook to a scenario, with the proof of it and notes on what was left."""

import re
from dataclasses import dataclass
from itertools import islice

from tablegen.errors import InputError, Message, Sentence, Setting
from tablegen.lifting import report
from tablegen.lifting.charts import charts_of, lifted_charts
from tablegen.lifting.draft import Draft
from tablegen.lifting.finding import Region, regions_of
from tablegen.lifting.gathering import gathered
from tablegen.lifting.parts import Column, Data, Part, Single, of_kind
from tablegen.lifting.proof import Proof, proved
from tablegen.lifting.scenario_data import scenario_data, totals_of
from tablegen.lifting.settling import settled
from tablegen.lifting.shortening import shorten
from tablegen.lifting.source import Source
from tablegen.lifting.trials import Trial
from tablegen.reading import Book

_FEWEST_ROWS = 4
_LONGEST_LOOKUP = 30  # rows of a distribution that someone would type
_MOST_CANDIDATES = 30  # the largest tables, each of which is weighed against all others
_UNNAMED_SHEET = re.compile(
    r"(sheet|hoja|planilha|folha|feuil|tabelle|foglio|лист|ورقة)?\s*\d*|simulation", re.IGNORECASE
)
_NO_CHANCE = (
    "No random numbers were found, so all students get the same table. "
    "To vary it, give a column random = true, or an input the key students."
)
_NO_RULES = "It has only random numbers, so there is nothing for students to work out yet."


@dataclass
class Lifted:
    draft: Draft
    parts: list[Part]  # those that are in the scenario
    trials: list[Trial]
    proof: Proof
    data: Data
    differences: list[str]  # notes on what the lab does otherwise than the workbook, or lacks
    other_sheets: list[str]  # that hold a table

    @property
    def agreement(self) -> str:
        home = self.draft.main.sheet
        compared = report.agreement(self.proof, is_random=self.is_random)
        return f"Lifted {self.draft.region.block.named(home)} of the sheet '{home}'. {compared}"

    @property
    def is_random(self) -> bool:
        return any(part.is_random for part in self.parts)

    @property
    def notes(self) -> list[str]:
        return self.differences + [_NO_CHANCE] * (not self.is_random) + [_NO_RULES] * (not self._has_rules)

    @property
    def _has_rules(self) -> bool:
        return any(part.rules and part.is_result for part in self.parts)

    @property
    def may_serve_another(self) -> bool:
        """Whether it could be only the cumulative probabilities, or the random numbers, of a typed table."""
        return not self._has_rules or (not self.is_random and len(self.draft.main.rows) <= _LONGEST_LOOKUP)

    @property
    def is_mostly_typed(self) -> bool:
        """Whether nothing in the table is random, and most of its columns are not formulas."""
        columns = [column for column in self.draft.main.columns.values() if not column.is_counter]
        return not self.is_random and 2 * sum(bool(column.pattern) for column in columns) < len(columns)


def lift(content: bytes, book: Book, title: str, sheet: str | None = None) -> Lifted | None:
    """The scenario of the likeliest table, on `sheet` if that is given. None if no formula is dragged."""
    source = Source(content, book)
    regions = [region for name in source.sheets for region in regions_of(source, name)]
    regions.sort(key=lambda region: -region.weight)
    if not (region := _likeliest(source, regions, sheet)):
        return None
    others = [other for other in regions if other is not region]
    draft = gathered(source, region, others)
    if not (trials := settled(draft)):
        raise InputError.of_all(
            ["has a table, but none of its formulas can become a rule.", *report.left_parts(draft, [])]
        )
    proof = proved(draft, draft.standing(), trials)
    on_length, parts = shorten(draft), draft.standing()
    charts, left_charts = lifted_charts(draft, parts, charts_of(content, book), book.names)
    other_sheets = _other_sheets(draft, parts, regions)
    notes = [
        *book.notes,
        *report.about_parts(draft, parts),
        *report.differences(draft, proof),
        *report.left_parts(draft, parts),
        *report.left_elsewhere(draft, others, left_charts),
        *on_length,
        *([] if sheet else _on_other_sheets(other_sheets)),
    ]
    data = _scenario(draft, parts, title) | ({"charts": charts} if charts else {})
    return Lifted(draft, parts, trials, proof, data, notes, other_sheets)


def _likeliest(source: Source, regions: list[Region], sheet: str | None) -> Region | None:
    def rank(region: Region) -> tuple[bool, bool, int]:
        weight = sum(table.weight for table in (region, *region.feeders(regions)))
        return not source.sheets[region.sheet].hidden, not region.follows(regions), weight

    tables = (
        region for region in regions if len(region.rows) >= _FEWEST_ROWS and sheet in (None, region.sheet)
    )
    return max(islice(tables, _MOST_CANDIDATES), key=rank, default=None)


def _scenario(draft: Draft, parts: list[Part], file_title: str) -> Data:
    """Statistics that are only worked out from inputs are not asked."""
    sheet, totals = draft.main.sheet, totals_of(draft, parts)
    data = {"title": file_title if _UNNAMED_SHEET.fullmatch(sheet) else sheet} | scenario_data(
        draft, parts, totals
    )
    statistics = [part for part in of_kind(Single, parts) if part.rules and part not in totals.values()]
    asked = [part.name for part in statistics if part.is_result]
    return data | {"lab": {"statistics": asked}} if len(asked) < len(statistics) else data


def _other_sheets(draft: Draft, parts: list[Part], regions: list[Region]) -> list[str]:
    """The sheets with a table that could be lifted in this one's place."""
    used = {column.sheet for column in of_kind(Column, parts)}
    tables = [region for region in regions if region.sheet not in used and len(region.rows) >= _FEWEST_ROWS]
    likely = (
        region for region in tables if region.draws >= draft.region.draws and not region.follows(regions)
    )
    return list(dict.fromkeys(region.sheet for region in likely))


def _on_other_sheets(sheets: list[str]) -> list[str]:
    if not sheets:
        return []
    fix = Sentence("Choose its sheet with ", Setting("sheet"), ".")
    return [Message(f"There is also a table on {report.listed(f'{sheet!r}' for sheet in sheets)}.", fix)]
