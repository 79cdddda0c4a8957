"""From a workbook to a scenario, with the proof of it and notes on what was left."""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import ParseError

from tablegen.errors import InputError, Message, Sentence, Setting
from tablegen.lifting import report
from tablegen.lifting.charts import lifted_charts
from tablegen.lifting.draft import MOST_ROWS, Draft
from tablegen.lifting.finding import FEWEST_ROWS, Region, regions_of
from tablegen.lifting.gathering import gathered
from tablegen.lifting.parts import Column, Data, Part, Single
from tablegen.lifting.proof import Proof, proved
from tablegen.lifting.scenario_data import follow_the_length, scenario_data, standing, totals_of
from tablegen.lifting.settling import settled
from tablegen.lifting.source import Source, cells_named
from tablegen.lifting.trials import Trial
from tablegen.reading import Book
from tablegen.reading.charts import Chart, charts_in
from tablegen.reading.package import Package

_USUAL_SHEET_NAME = re.compile(
    r"(sheet|hoja|planilha|folha|feuil|tabelle|foglio|лист|ورقة)?\s*\d*|simulation", re.IGNORECASE
)
_NO_CHANCE = (
    "No random numbers were found, so all students get the same table. To vary an input, give it students."
)
_TYPED_TIMES = (
    "The file does not show how its times were drawn, so students' are drawn from those in the table."
)


@dataclass
class Lifted:
    draft: Draft
    parts: list[Part]
    trials: list[Trial]
    proof: Proof
    data: Data
    notes: list[str]
    other_sheets: list[str]  # that hold a table

    @property
    def notes_for_a_queue(self) -> list[str]:
        """A queue draws students' times from those that are typed, so they do not all get the same."""
        return [_TYPED_TIMES if note == _NO_CHANCE else note for note in self.notes]

    @property
    def is_mostly_typed(self) -> bool:
        """Whether nothing in the table is random, and most of its columns are not formulas."""
        columns = [column for column in self.draft.main.columns.values() if not column.is_counter]
        return _NO_CHANCE in self.notes and 2 * sum(bool(column.pattern) for column in columns) < len(columns)

    @property
    def agreement(self) -> str:
        home, region = self.draft.main.sheet, self.draft.region
        where = cells_named(home, self.draft.main.rows, region.span, home)
        return f"Lifted {where} of the sheet '{home}'. {report.agreement(self.draft, self.proof)}"


def lift(content: bytes, book: Book, title: str, sheet: str | None = None) -> Lifted | None:
    """The scenario of the likeliest table, on `sheet` if that is given. None if no formula is dragged."""
    source = Source(content, book)
    regions = [region for name in source.sheets for region in regions_of(source, name)]
    candidates = [
        region for region in regions if len(region.rows) >= FEWEST_ROWS and sheet in (None, region.sheet)
    ]
    if not candidates:
        return None
    region = max(
        candidates,
        key=lambda region: (
            not source.sheets[region.sheet].hidden,
            not region.follows(regions),
            region.weight,
        ),
    )
    others = [other for other in regions if other is not region]
    draft = gathered(source, region, others)
    if not (trials := settled(draft, min(len(region.rows), MOST_ROWS))):
        causes = report.left_parts(draft, [])
        raise InputError.of_all(
            [Message("has a table, but none of its formulas can become a rule."), *map(Message, causes)]
        )
    proof = proved(draft, standing(draft), trials)
    notes = _shortened(draft)
    parts = standing(draft)
    charts, left_charts = lifted_charts(draft, parts, _charts(content, book), book.names)
    data: Data = {"title": title if _USUAL_SHEET_NAME.fullmatch(region.sheet) else region.sheet}
    data |= scenario_data(draft, parts, draft.lab_rows, totals_of(draft, parts))
    data |= ({"charts": charts} if charts else {}) | _asked(draft, parts)
    notes = [
        *report.about_parts(draft, parts),
        *report.differences(draft, proof),
        *report.left_parts(draft, parts),
        *report.left_elsewhere(draft, parts, others, left_charts),
        *notes,
        *_without_chance(parts),
    ]
    other_sheets = _other_sheets(draft, parts, regions)
    if other_sheets and not sheet:
        names = report.listed(f"'{name}'" for name in other_sheets)
        notes.append(
            Message(
                f"There is also a table on {names}.",
                Sentence("Choose its sheet with ", Setting("sheet"), "."),
            )
        )
    return Lifted(draft, parts, trials, proof, data, [*book.notes, *notes], other_sheets)


def _charts(content: bytes, book: Book) -> list[Chart]:
    try:
        return list(charts_in(Package(content))) if book.kind == "xlsx" else []
    except ParseError:
        return [Chart(sheet.name, "", "", []) for sheet in book.sheets]


def _shortened(draft: Draft) -> list[str]:
    """Cuts a long table to the lab's length, and says so."""
    length, home = len(draft.main.rows), draft.main.sheet
    if draft.lab_rows == length:
        return []
    compared = f", and the first {MOST_ROWS:,} were compared" if length > MOST_ROWS else ""
    notes = [
        f"The table has {length:,} rows{compared}. The lab has {draft.lab_rows:,}; change rows for more."
    ]
    if counting := follow_the_length(draft, standing(draft)):
        cells = report.listed(part.cells(home) for part in counting)
        notes.append(f"In {cells}, the number {length:,} is taken to be the number of rows, and follows it.")
    settled(draft, draft.lab_rows)
    return notes


def _asked(draft: Draft, parts: list[Part]) -> Data:
    """The [lab] table, if some statistics are only worked out from inputs, and so are not asked."""
    statistics = [part for part in parts if isinstance(part, Single) and part.rules]
    asked = [
        part.name for part in statistics if part.is_result and part not in totals_of(draft, parts).values()
    ]
    return {"lab": {"statistics": asked}} if any(not part.is_result for part in statistics) else {}


def _without_chance(parts: list[Part]) -> list[str]:
    if any(part.keys.get("random") or "students" in part.keys for part in parts):
        return []
    return [_NO_CHANCE]


def _other_sheets(draft: Draft, parts: list[Part], regions: list[Region]) -> list[str]:
    """The sheets with a table that could be lifted in this one's place."""
    used = {part.sheet for part in parts if isinstance(part, Column)}
    likely = (
        region for region in regions if region.draws >= draft.region.draws and not region.follows(regions)
    )
    return list(
        dict.fromkeys(
            region.sheet for region in likely if region.sheet not in used and len(region.rows) >= FEWEST_ROWS
        )
    )
