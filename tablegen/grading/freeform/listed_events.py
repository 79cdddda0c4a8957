"""Marks a list of events that a student keeps beside their customer table."""

from collections import Counter
from dataclasses import dataclass

from tablegen.grading.freeform.headers import ideas
from tablegen.grading.freeform.page import Page
from tablegen.grading.freeform.slips import explain
from tablegen.grading.freeform.tables import Checked
from tablegen.grading.freeform.tallies import Tally
from tablegen.grading.mistakes import Mistake
from tablegen.grading.spellings import event_type
from tablegen.rules.slips import Slip

_KINDS = {"arrival": "arrival", "end": "departure"}
_REACH = 6
Event = tuple[str, float]


@dataclass(frozen=True)
class _Row:
    page: Page
    place: tuple[int, int]  # of its time
    event: Event


def mark_events(table: Checked, pages: list[Page], customers: list[int]) -> tuple[Tally, list[Mistake]]:
    """A row is right if it is an event of the student's own table, and no earlier than the last right row."""
    own = table.result.own
    true = Counter((kind, round(own[role][i] or 0.0, 2)) for role, kind in _KINDS.items() for i in customers)
    lists = [found for page in pages for found in _lists(page)]
    rows = max(lists, key=lambda found: (true & Counter(row.event for row in found)).total(), default=[])
    tally, mistakes = Tally(asked=true.total()), []
    if not rows:
        why = (
            "No list of events was found. It needs a column that says arrival or departure, and one of times."
        )
        return tally, [Mistake("", "", "Events", None, None, why, Slip.BLANK)]
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        (kind, time), sheet = row.event, row.page.sheet
        misplaced = following is not None and following.event[1] < time and true[following.event] > 0
        if true[row.event] and not misplaced:
            tally.right += 1
            tally.formulas += row.place in sheet.formulas
        else:
            slip = Slip.ORDER if true[row.event] else Slip.OTHER
            why = explain(
                slip, time, "" if true[row.event] else f"The table has no further {kind} at this time."
            )
            mistakes.append(Mistake(sheet.name, row.page.cell(*row.place), "Events", time, None, why, slip))
        true[row.event] = max(0, true[row.event] - 1)
    if left := true.total() - sum(mistake.slip is Slip.OTHER for mistake in mistakes):
        mistakes += [Mistake("", "", "Events", None, None, f"{left} events are missing.", Slip.BLANK)] * (
            left > 0
        )
    return tally, mistakes


def _kind(text: str) -> str | None:
    short = event_type(text.rstrip("0123456789 "))
    said = [kind for idea, kind in _KINDS.items() if idea in ideas(text) or short == kind]
    return said[0] if len(said) == 1 else None


def _lists(page: Page) -> list[list[_Row]]:
    """Each column of kinds of event, with each column of numbers near it as their times."""
    kinds: dict[int, dict[int, str]] = {}
    for row, column in sorted(page.sheet.values):
        if kind := _kind(page.word(row, column)):
            kinds.setdefault(column, {})[row] = kind
    return [
        [
            _Row(page, (row, other), (kind, round(page.numbers[row, other], 2)))
            for row, kind in rows.items()
            if (row, other) in page.numbers
        ]
        for column, rows in kinds.items()
        if len(rows) > 3
        for other in range(column - _REACH, column + _REACH + 1)
    ]
