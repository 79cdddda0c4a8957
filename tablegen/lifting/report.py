"""Tells the teacher how far the scenario agrees with the workbook, and what was left, by cell."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from tablegen.lifting.draft import Draft
from tablegen.lifting.finding import Region
from tablegen.lifting.parts import Column, Part, of_kind
from tablegen.lifting.patterns import Form
from tablegen.lifting.proof import Proof
from tablegen.lifting.scenario_data import shows_dates
from tablegen.lifting.source import Block
from tablegen.reading.addresses import shifted
from tablegen.reading.charts import Chart
from tablegen.reading.formulas import Place

_MOST_NAMED = 12  # cells or ranges in one sentence
_LONGEST_QUOTED = 80


def listed(names: Iterable[str]) -> str:
    *others, last = names = list(names)
    if len(names) > _MOST_NAMED:
        others, last = names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED:,} more"
    return f"{', '.join(others)} and {last}" if others else last


def ranges_named(places: Iterable[Place], home: str) -> str:
    """As in "C7:C9 and F12"."""
    ordered = sorted(places, key=lambda place: (place[0] != home, place[0], place[2], place[1]))
    runs = groupby(enumerate(ordered), lambda item: (item[1][0], item[1][2], item[1][1] - item[0]))
    names = []
    for (sheet, column, _), run in runs:
        rows = [place[1] for _, place in run]
        names.append(Block.down(sheet, range(rows[0], rows[-1] + 1), column).named(home))
    return listed(names)


def agreement(proof: Proof, *, is_random: bool) -> str:
    if proof.failure:
        return f"It was not compared with the workbook, because {proof.failure}."
    on = f"On {proof.sets} sets of random numbers" if is_random else "On its own numbers"
    share = "all" if proof.agreeing == proof.compared else f"{proof.agreeing:,} of"
    return f"{on}, {share} {proof.compared:,} cells agree with the workbook."


def differences(draft: Draft, proof: Proof) -> Iterator[str]:
    home = draft.main.sheet
    for places, words in (
        (proof.unexplained, "The lab differs from the workbook in {}. Check their rules."),
        (proof.differing - proof.unexplained, "Since it follows each pattern, the lab differs in {}."),
        (proof.errors, "The workbook gives an error value, and the lab does not, in {}."),
    ):
        if places:
            yield words.format(ranges_named(places, home))


def about_parts(draft: Draft, parts: list[Part]) -> Iterator[str]:
    home = draft.main.sheet
    for column in of_kind(Column, parts):
        yield from _odd_rows(draft, column)
    if dates := [part for part in parts if shows_dates(draft, part)]:
        yield _said_of(dates, "is shown as a date. The lab has no dates, and shows the day's number.", home)
    for words, told in draft.notes.items():
        if staying := [part for part in told if part in parts]:
            yield _said_of(staying, words, home)


def _said_of(parts: list[Part], words: str, home: str) -> str:
    if len(parts) == 1:
        return f"{parts[0].block.named(home)} ({parts[0].title}) {words}"
    return f"Each of {_parts_named(parts, home)} {words}"


def _parts_named(parts: list[Part], home: str) -> str:
    return ranges_named({place for part in parts for place in part.block.places}, home)


def _odd_rows(draft: Draft, column: Column) -> Iterator[str]:
    pattern, home = column.pattern, draft.main.sheet
    if not pattern:
        return
    if pattern.slips:
        row, *more = pattern.slipped_rows
        cells, subject = (
            _cells_of(column, pattern.slips, home),
            ranges_named([column.place(row)], home) if more else "It",
        )
        theirs, ours = _holding(draft, column.place(row)), _written(column, pattern.usual, row)
        yield f"The pattern of {column.title} is broken in {cells}. {subject} {theirs}; the lab has {ours}."
    if pattern.has_odd_first:
        first, theirs = ranges_named([column.place()], home), _holding(draft, column.place())
        yield f"{first} {theirs}, unlike the rest of {column.title}. The lab keeps it."
    if not pattern.is_regular:
        cells = _cells_of(column, pattern.special, home)
        yield f"{column.title} has other formulas or values in {cells}. The lab keeps them."


def _cells_of(column: Column, forms: list[Form], home: str) -> str:
    return ranges_named((column.place(row) for form in forms for row in form.later_rows), home)


def _holding(draft: Draft, place: Place) -> str:
    text = draft.source.formula(place) or draft.source.sheets[place[0]].text(*place[1:])
    return f"holds {_brief(text)}" if text else "is empty"


def _written(column: Column, form: Form, row: int) -> str:
    """A form as it would stand in one row of the column."""
    if form.formula:
        return _brief(shifted(form.formula, column.rows[row] - form.sheet_row, 0))
    return f"{form.tree:.15g}" if isinstance(form.tree, float) else str(form.tree or "nothing")


def _brief(text: str) -> str:
    text = text.strip()
    return text if len(text) <= _LONGEST_QUOTED else f"{text[:_LONGEST_QUOTED]}..."


def left_parts(draft: Draft, parts: list[Part]) -> Iterator[str]:
    """Each cause once, with the parts that it stops and those that rest on them."""
    home, causes = draft.main.sheet, dict[str, dict[Part, list[Part]]]()
    for part in (part for part in draft.parts.values() if part.is_result and part not in parts):
        for cause in [one for one in (part, *draft.with_all_they_read([part])) if one.failure][:1]:
            causes.setdefault(cause.failure, {}).setdefault(cause, []).extend([part] * (part is not cause))
    for words, stopped in causes.items():
        resting = [part for others in stopped.values() for part in others]
        also = f" So is what rests on it: {_parts_named(resting, home)}." if resting else ""
        yield f"{_said_of(list(stopped), words, home)}, and is left out.{also}"


def left_elsewhere(draft: Draft, others: list[Region], charts: list[Chart]) -> Iterator[str]:
    """What else the sheet holds: data tables, other tables and charts."""
    home = draft.main.sheet
    for block in draft.source.data_tables(home):
        yield f"{block.named(home)} is a data table, and is left out. Each student's lab is one more run."
    for region in others:
        if region.sheet == home and _is_left(draft, region):
            yield f"{region.block.named(home)} is a second table, and is left out."
    for chart in charts[:_MOST_NAMED]:
        title = f"The chart '{chart.title}'" if chart.title else "A chart without a title"
        yield f"{title} is left out. A lab's charts draw its columns, as lines, bars, dots or a histogram."


def _is_left(draft: Draft, region: Region) -> bool:
    """Whether a table varies, and yet no part was made of it."""
    ends = [(region.sheet, run.rows[-1], run.column) for run in region.runs]
    is_lifted = any(region.meets(part.block) for part in draft.parts.values())
    return not is_lifted and draft.varies(ends)
