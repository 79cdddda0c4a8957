"""From mistakes to the colours and comments of a student's annotated workbook."""

from collections.abc import Iterable

from tablegen.editing.annotate import Note, Tone
from tablegen.grading.mistakes import Mistake, grouped
from tablegen.reading import position

CARRIED_NOTE = "Follows correctly from an earlier mistake, so it costs nothing."


def mistake_notes(mistakes: Iterable[Mistake], tone: Tone = Tone.WRONG) -> list[Note]:
    """A note for each cell. A recognised mistake that was dragged is told once, in its first cell."""
    notes = []
    for group in grouped(mistake for mistake in mistakes if mistake.cell):
        first, *rest = group.mistakes
        dragged = bool(rest and first.slip.advice)
        notes.append(
            Note(first.sheet, first.cell, tone, first.why + dragged * f"\nThe same in {group.cells}.")
        )
        notes += [Note(other.sheet, other.cell, tone, "" if dragged else other.why) for other in rest]
    return notes


def carried_notes(cells: Iterable[tuple[str, str]]) -> list[Note]:
    """A note for each (sheet, cell), with words on the first of each column."""
    told: dict[tuple[str, int], str] = {}
    return [
        Note(
            sheet,
            cell,
            Tone.CARRIED,
            CARRIED_NOTE * (told.setdefault((sheet, position(cell)[1]), cell) == cell),
        )
        for sheet, cell in cells
    ]
