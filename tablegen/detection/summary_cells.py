"""Finds the cells that hold a table's totals and statistics, and names each by its label."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from tablegen.detection.headers import ideas, spelt_out, stock_role, without_asides
from tablegen.detection.page import Page
from tablegen.detection.regions import Region
from tablegen.reading import Position

ROWS_BENEATH = 3
_CELLS_TO_THE_RIGHT = 6  # a long label runs over its empty neighbours
_THEORY_ABOVE = 12  # rows within which a heading may say that the figures are of theory
_KINDS = {"average": "mean", "greatest": "max", "total": "total"}
_SUBJECTS = {
    "idle": {"idle"},
    "time_in_system": {"system"},
    "wait": {"wait", "queue"},
    "interarrival": {"interarrival", "between"},
    "service": {"service"},
}
_OF_TRADE = {"stock", "demand", "shortage", "revenue", "salvage", "profit"}
_PLAIN_IDEAS = {
    *("probability", "utilisation", "time", "duration", "customer", "server", "arrival", "those", "number"),
    *("minutes", "seconds", "hours", "day", "end", "closing", "forgone"),
}.union(_KINDS, _OF_TRADE, *_SUBJECTS.values())


@dataclass(frozen=True)
class SummaryCell:
    name: str  # as tablegen's own statistics are called
    page: Page
    place: Position
    label: str
    is_clear: bool  # whether its label can mean nothing else
    column: int | None = None  # under which it stands
    is_asked: bool = False  # by a lab. Then it needs no clear label to be wrong, and has fewer readings

    @property
    def kind(self) -> str:
        """Such as "mean" of mean_wait."""
        return self.name.partition("_")[0]

    @property
    def subject(self) -> str:
        """Such as "wait" of mean_wait."""
        return self.name.partition("_")[2]

    @property
    def formula(self) -> str:
        return self.page.sheet.formulas.get(self.place, "")


def name_of(label: str) -> str:
    """The statistic that a label names, such as mean_wait for "Avg. delay", or ""."""
    said = ideas(without_asides(label))
    subject = next((role for role, words in _SUBJECTS.items() if said & words), "")
    if "utilisation" in said and "total" not in said:
        return "utilisation"
    if "probability" in said:
        return {"wait": "probability_of_waiting", "idle": "probability_of_idle"}.get(subject, "")
    if _is_a_count(said):
        return "waited" if subject == "wait" and not said & {"average", "greatest", "queue"} else ""
    return _aggregate(said, subject or (stock_role(label) if said & _OF_TRADE else ""))


def _is_a_count(said: frozenset[str]) -> bool:
    return (
        "number" in said and not said & {"time", "duration"} and ("customer" in said or "total" not in said)
    )


def _aggregate(said: frozenset[str], subject: str) -> str:
    kind = _kind(said)
    if (kind, subject) == ("mean", "wait") and "those" in said:
        return "mean_wait_of_those_who_wait"
    return f"{kind}_{subject}" if kind and subject else ""


def _kind(said: frozenset[str]) -> str:
    return next((kind for idea, kind in _KINDS.items() if idea in said), "")


def labelled_cells(page: Page, tables: Sequence[Region]) -> Iterator[SummaryCell]:
    """Numbers outside the tables with a statistic's label to their left, above them, or half in each."""
    own = [table for table in tables if table.page is page]

    def is_free(place: Position) -> bool:
        return not any(place[0] in table.row_set and place[1] in table.columns for table in own)

    for at in filter(is_free, page.texts):
        for label, place, further in _labelled_from(page, at):
            if is_free(place) and (name := name_of(spelt_out(label))):
                is_clear = _is_plain(spelt_out(label)) and not _is_theory(page, at, place)
                yield SummaryCell(name, page, place, label, is_clear and further not in page.numbers)
                if further:
                    break


def _labelled_from(page: Page, at: Position) -> Iterator[tuple[str, Position, Position | None]]:
    """Each number that a text may label, with the whole label, and where a list of such would go on."""
    (row, column), label = at, page.word(*at)
    beside = [(row, other) for other in range(column + 1, column + 1 + _CELLS_TO_THE_RIGHT)]
    filled = [place for place in beside if place in page.sheet.values and page.word(*place) != "="]
    if len(ideas(label)) == 1 and _kind(ideas(label)):
        for place in filter(page.numbers.__contains__, filled):
            yield f"{label} {page.word(row - 1, place[1])}", place, None
    if filled and filled[0] in page.numbers:
        yield label, filled[0], (row, filled[0][1] + 1)
    if (row + 1, column) in page.numbers:
        yield label, (row + 1, column), (row + 2, column)


def _is_plain(label: str) -> bool:
    return ideas(label) <= _PLAIN_IDEAS and not re.search(r"\d|\bno\b|\bnot\b", label, re.I)


def _is_theory(page: Page, label: Position, place: Position) -> bool:
    rows = range(label[0] - _THEORY_ABOVE, label[0])
    return any("theory" in ideas(page.word(row, column)) for row in rows for column in (label[1], place[1]))


def cells_beneath(region: Region, subjects: Mapping[int, str]) -> Iterator[SummaryCell]:
    """Totals and averages under these columns, each of which is given with its name in the model."""
    page, first = region.page, region.rows[-1] + 1
    if page.count(first, [*subjects]) == len(subjects) and not _label_of_row(region, first):
        return  # It may be the table's last row.
    for row in range(first, first + ROWS_BENEATH):
        label = _label_of_row(region, row)
        for column in (column for column in subjects if _stands_bare(page, first, row, column)):
            for kind in _kinds_of_row(label):
                title = f"{kind.title()} of {region.headers[column]}"
                yield SummaryCell(
                    f"{kind}_{subjects[column]}", page, (row, column), title, bool(label), column
                )


def _label_of_row(region: Region, row: int) -> str:
    words = (region.page.word(row, column) for column in range(region.columns[0] - 2, region.columns[-1]))
    return next(filter(None, words), "")


def _kinds_of_row(label: str) -> list[str]:
    if not label:
        return ["total", "mean"]
    said = ideas(label)
    return [_kind(said) or "total"] if said and said <= {*_KINDS, "number"} else []


def _stands_bare(page: Page, first: int, row: int, column: int) -> bool:
    """Whether a number has no label of its own between it and the table."""
    return (row, column) in page.numbers and not any(page.word(above, column) for above in range(first, row))
