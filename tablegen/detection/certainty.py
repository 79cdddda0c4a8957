"""Tells a mistake from a question.

A cell that departs from its rule is a mistake if no model allows it, or if nothing puts the reading of
its column in doubt. Any other is a question, with the reason why it may be meant.
"""

from tablegen.detection import thresholds
from tablegen.detection.readings import Reading
from tablegen.detection.time_scales import NOISE
from tablegen.grading.causes import FEWEST_CELLS
from tablegen.grading.diagnoses import Diagnoser
from tablegen.grading.matching import as_number, is_error
from tablegen.grading.task import CellId
from tablegen.reading.formulas import Reference, constants, functions, references
from tablegen.rules.keys import entry_name, is_column
from tablegen.rules.model import MAIN

_PLAIN_FUNCTIONS = frozenset({"MAX", "MIN", "SUM", "IF", "ABS", "AND", "OR", "ROUND"})
_UNITS_IN_A_DAY = frozenset({24.0, 1440.0, 86400.0})
_DECIMALS = frozenset(map(float, range(10)))
_LENGTHS = ("wait", "time_in_system", "idle")
_UNNAMED = "Its header does not say what this column is, so it may hold something else."
_OWN_FORMULA = "Its formula reads more than the usual rule does, so it may be of another model."
_OWN_POLICY = "Its formula is the same all the way down, so the table may have a policy of its own."
_OWN_RULE = "So many of its cells differ that the column may have a rule of its own."
_STRANGE_ROW = "So much differs in this row that it may be a total, or a starting state."
_OTHER_COLUMNS = "Another column is in question too, so the table may be of another model."


def questions_in(reading: Reading) -> dict[CellId, str]:
    """The departing cells that are questions, each with why it may be meant."""
    doubts = {key: _doubt(reading, key) for key in reading.wrong}
    doubted = sum(is_column(key) for key, why in doubts.items() if why)
    questions = _of_strange_ends(reading)
    for key, why in doubts.items():
        if why or (doubted and not _stands_among_doubts(reading, key, doubted)):
            questions |= {(key, row): why or _OTHER_COLUMNS for row in _possible_rows(reading, key)}
    return questions


def _of_strange_ends(reading: Reading) -> dict[CellId, str]:
    """The cells of a first or last row in which much departs."""
    ends = (0, reading.program.tables[MAIN].rows - 1)
    rows = [
        [(key, row) for key in reading.wrong if is_column(key) and row in reading.wrong[key]] for row in ends
    ]
    return {cell: _STRANGE_ROW for cells in rows if len(cells) > thresholds.SLIPS for cell in cells}


def _doubt(reading: Reading, key: str) -> str:
    """Why a column may be meant as it stands. None is needed for a few slips, or for one wrong rule."""
    source = reading.sources[key]
    if source.is_stated:
        return ""
    if key in reading.doubts or not is_column(key):
        return reading.doubts.get(key, "")
    if dragged := _dragged_formulas(reading, key):
        return _doubt_of_formulas(reading, key, dragged) if source.is_named else _UNNAMED
    if len(_possible_rows(reading, key)) <= _most_slips(reading, key):
        return ""
    return _UNNAMED if not source.is_named else "" if _has_a_usual_mistake(reading, key) else _OWN_RULE


def _doubt_of_formulas(reading: Reading, key: str, dragged: list[CellId]) -> str:
    if key in reading.drawn:
        return ""
    if reading.is_inferred:
        return "" if _has_a_usual_mistake(reading, key) else _OWN_POLICY
    return "" if all(_is_plain(reading, cell) for cell in dragged) else _OWN_FORMULA


def _stands_among_doubts(reading: Reading, key: str, doubted: int) -> bool:
    """Whether a column's mistakes are sure, although that many other columns are in question."""
    if reading.sources[key].is_stated or not is_column(key):
        return True
    is_one_slip = doubted == 1 == len(reading.wrong[key]) and not _dragged_formulas(reading, key)
    return is_one_slip or _has_a_usual_mistake(reading, key)


def _most_slips(reading: Reading, key: str) -> int:
    rows, is_named = len(reading.rows[key]), reading.sources[key].is_named
    count, share = thresholds.SLIPS_IF_NAMED if is_named else thresholds.SLIPS_IF_UNNAMED
    return min(max(count, int(share * rows)), max(1, rows // 3))


def _dragged_formulas(reading: Reading, key: str) -> list[CellId]:
    """One cell for each formula that is dragged over departing cells."""
    located = reading.located
    groups = {located.dragged((key, row)) for row in reading.wrong[key] if (key, row) in located.live}
    return [max(group) for group in groups if len(group) >= FEWEST_CELLS]


def _has_a_usual_mistake(reading: Reading, key: str) -> bool:
    """Whether a known mistake gives the whole column, or the whole of one server's."""
    places, series = reading.located.places, reading.sources[key].series
    cells = [(key, row) for row in reading.rows[key]]
    if series and series.picks:
        columns = {places[key, row][2] for row in reading.wrong[key]}
        cells = [cell for cell in cells if places[cell][2] in columns]
    return bool(Diagnoser(reading.judgement, reading.located, reading.book).column_slip(key, cells))


def _possible_rows(reading: Reading, key: str) -> list[int]:
    """The departing rows that some model could give."""
    is_named = reading.sources[key].is_named
    return [row for row in reading.wrong[key] if not (is_named and _is_impossible(reading, key, row))]


def _is_impossible(reading: Reading, key: str, row: int) -> bool:
    """An error value, a length below 0, "Busy" for a wait, or a service before its customer has come."""
    name, found = entry_name(key), reading.found[key, row]
    number = as_number(found)
    if number is None:
        return is_error(found)
    if name in ("begin", "end"):
        arrival = reading.sources.get(f"{MAIN}.arrival")
        came = as_number(arrival.values[row]) if arrival and arrival.is_named else None
        return came is not None and number < came - reading.tolerance - NOISE
    written = reading.located.notation.write((key, row), found)
    is_a_word = name == "wait" and type(written) is str and written.replace(" ", "").isalpha()
    return is_a_word or (name in _LENGTHS and number < -reading.tolerance - NOISE)


def _is_plain(reading: Reading, cell: CellId) -> bool:
    """Whether a formula only adds up and compares the table's own cells, in this row and the one above.

    One that reads a set-up time, or has a number in it, belongs to a model that we do not know.
    """
    formula, row = reading.located.formulas[cell], reading.located.places[cell][1]
    reads = references(formula, reading.book.names)
    is_simple = functions(formula) <= _PLAIN_FUNCTIONS and constants(formula) <= _plain_numbers(reading, cell)
    return is_simple and all(_is_own_column(reading, cell, read) and _is_beside(read, row) for read in reads)


def _is_beside(read: Reference, row: int) -> bool:
    return row - 1 <= read.rows[-1] <= row and (read.moves or not read.is_cell)


def _is_own_column(reading: Reading, cell: CellId, read: Reference) -> bool:
    """What passes for the idle time may be a set-up."""
    column = (read.sheet or reading.located.places[cell][0], read.columns[0])
    return column in reading.helpers or reading.columns.get(column) in (
        cell[0],
        *reading.sources.keys() - {f"{MAIN}.idle"},
    )


def _plain_numbers(reading: Reading, cell: CellId) -> set[float]:
    numbers = {0.0, 1.0} if cell[0].endswith("begin") else {0.0}
    if reading.located.notation.is_the_models:
        return numbers
    rounds = "ROUND" in functions(reading.located.formulas[cell])
    return numbers | _UNITS_IN_A_DAY | (_DECIMALS if rounds else set())
