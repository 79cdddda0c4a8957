"""Scores a table that a student laid out alone: says which of its cells a lab asks, and calls the judge."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import filterfalse

from tablegen.detection.certainty import questions_in
from tablegen.detection.event_lists import CLOCK, with_events
from tablegen.detection.headers import TITLES, Meaning
from tablegen.detection.lab_readings import LabReading, stage_reading, stock_reading
from tablegen.detection.rubrics import Demands, Rubric
from tablegen.detection.statistics import with_summary
from tablegen.detection.tables import QUEUE, Finder, FoundTable, Hints, Part
from tablegen.detection.thresholds import SLIPS
from tablegen.grading.calculator_choice import Calculators, Judged
from tablegen.grading.follow_through import Judgement
from tablegen.grading.located import Located
from tablegen.grading.marker import mark, marks_of
from tablegen.grading.marks import Marks
from tablegen.grading.marks import Part as Score
from tablegen.grading.mistakes import Mistake, spans
from tablegen.grading.scheme import MAIN_SHEET, SUMMARY_SHEET, Scheme
from tablegen.grading.task import CellId, Questions
from tablegen.reading import Book
from tablegen.reading.formulas import is_random
from tablegen.recalculation.workbook import Workbook
from tablegen.rules.keys import entry_name, is_column
from tablegen.rules.model import MAIN, Figure
from tablegen.rules.slips import Slip
from tablegen.scenario.model import Scenario


def score(
    workbook: Workbook,
    rubric: Rubric,
    calculators: Calculators = Calculators.BOTH,
    columns: Mapping[int | str, Meaning] | None = None,
) -> Marks:
    """The workbook already has a value for each formula. `columns` are the roles that the teacher states."""
    servers = rubric.scenario.server_counts if isinstance(rubric.scenario, Scenario) else ()
    finder = Finder(workbook.book, Hints(columns or {}, servers))
    tables = [table for table in finder.tables() if table.kind == rubric.kind]
    if not tables:
        doubt = f"No filled {rubric.kind} table was found in this file."
        return Marks([], notes=[doubt], doubts=[doubt, *finder.notes])
    chosen = _chosen(tables, rubric)
    scorers = list(_scorers(workbook.book, rubric, chosen))
    if len(rubric.stages) == 1:
        scorers[0].add_statistics(finder, tables)
    if rubric.events:
        scorers[0].add_events(finder)
    marks = _without_fillers(_joined(_marks_by_stage(scorers, rubric, workbook, calculators)), scorers)
    _add_notes(marks, workbook.book, rubric, chosen, len(tables))
    return marks


def _chosen(tables: Sequence[FoundTable], rubric: Rubric) -> list[FoundTable]:
    """The best table that is long enough; or all the stages of its list."""
    best = max(
        tables, key=lambda table: (len(table.region.rows) >= (rubric.rows or 0), table.parts[0].reading.merit)
    )
    return [table for table in tables if table.region.is_a_part] if best.region.is_a_part else [best]


def _scorers(book: Book, rubric: Rubric, chosen: Sequence[FoundTable]) -> Iterator["_Scorer"]:
    found, before = [(table, place) for table in chosen for place in range(len(table.parts))], None
    for number, (table, place) in enumerate(found[: len(rubric.stages)]):
        if rubric.kind == QUEUE:
            lab = stage_reading(book, rubric, number, table, place, before)
        else:
            lab = stock_reading(book, rubric, table)
        yield _Scorer(rubric, number, lab, table, before := table.parts[place])


def _marks_by_stage(
    scorers: Sequence["_Scorer"], rubric: Rubric, workbook: Workbook, calculators: Calculators
) -> Iterator[Marks]:
    absent = [
        (stage, sum(map(stage.weights.__getitem__, stage.needed))) for stage in rubric.stages[len(scorers) :]
    ]
    total = sum(scorer.weight for scorer in scorers) + sum(weight for _, weight in absent)
    points = rubric.scenario.lab.points / (total or 1)
    yield from (
        scorer.marks(workbook, calculators, points * scorer.weight) for scorer in scorers if scorer.weight
    )
    yield from (_absent_stage(stage, points * weight) for stage, weight in absent)


def _without_fillers(marks: Marks, scorers: Sequence["_Scorer"]) -> Marks:
    if fillers := [mistake for scorer in scorers for mistake in scorer.fillers()]:
        marks.parts, marks.mistakes = [replace(part, score=0.0) for part in marks.parts], fillers[:1]
        marks.formula_faults, marks.carried, marks.unearned, marks.pictures = [], [], None, []
    return marks


def _add_notes(marks: Marks, book: Book, rubric: Rubric, chosen: Sequence[FoundTable], tables: int) -> None:
    region, stages = chosen[0].region, sum(len(table.parts) for table in chosen)
    if stages != len(rubric.stages):
        marks.doubts.append(f"{stages} stages of service were found, and the lab has {len(rubric.stages)}.")
    among = f", of the {tables} in this file," if tables > len(chosen) else ""
    where = f"sheet '{region.page.sheet.name}', from row {region.rows[0]}"
    marks.notes.insert(0, f"The table{among} that was marked is on {where}.")
    if rubric.rows and len(chosen[0].parts[0].rows) > rubric.rows:
        marks.notes.append(f"Only the first {rubric.rows} rows earn marks, as the lab asks for that many.")
    if not book.shows_formulas:
        marks.formula_faults = []
    if book.kind == "csv" and rubric.scenario.lab.require_formulas:
        marks.notes.append("A CSV file holds no formulas, so it earns none of the marks for them.")


def _absent_stage(stage: Demands, points: float) -> Marks:
    why = f"No columns were found for the stage {stage.title}."
    mistake = Mistake("", "", stage.title, None, None, why, Slip.MISSING, cost=points)
    return Marks([Score(MAIN_SHEET, 0.0, points)], [mistake])


def _joined(stages: Iterable[Marks]) -> Marks:
    first, *later = stages
    for marks in later:
        parts = {part.name: part for part in first.parts}
        for part in marks.parts:
            old = parts.get(part.name, Score(part.name, 0.0, 0.0))
            parts[part.name] = Score(part.name, old.score + part.score, old.max_score + part.max_score)
        first.parts, first.unearned = list(parts.values()), first.unearned or marks.unearned
        first.mistakes += marks.mistakes
        first.formula_faults += marks.formula_faults
        first.carried += marks.carried
        first.pictures += marks.pictures
        first.doubts = list(dict.fromkeys(first.doubts + marks.doubts))
        first.fingerprint += marks.fingerprint
    return first


class _Scorer:
    """One stage of a queue, or the whole of another table."""

    def __init__(self, rubric: Rubric, number: int, lab: LabReading, table: FoundTable, part: Part) -> None:
        self._rubric, self._demands, self._lab = rubric, rubric.stages[number], lab
        self._table, self._part, self._number = table, part, number
        self._count = rubric.rows or len(lab.rows)
        self._absent: dict[str, list[CellId]] = {}  # by what the student is told
        self._weights: dict[str, float] = {}
        self._typed = {f"{MAIN}.{column.role}" for column in lab.drawn if column.draw.is_given}
        for key in list(lab.reading.sources):
            lab.reading = lab.reading.taking(entry_name(key), range(self._count, len(lab.rows)))
        for role, weight in self._demands.weights.items():
            self._add_column(role, weight)
        self.weight = sum(self._weights.values())

    def _add_column(self, role: str, weight: float) -> None:
        key, shown = f"{MAIN}.{role}", min(self._count, len(self._lab.rows))
        if key in self._lab.reading.sources:
            why = f"The lab asks for {self._count} rows, and the table has {shown}."
        elif role in self._demands.needed and key in self._lab.reading.program.entries:
            why, shown = f"No column was found for {self._title(role)}.", 0
        else:
            return
        self._weights[key] = weight
        if shown < self._count:
            self._absent.setdefault(why, []).extend((key, row) for row in range(shown, self._count))

    def _title(self, role: str) -> str:
        title = TITLES.get(role) or self._lab.reading.title(role)
        return f"{self._demands.title}: {title}" if self._demands.title else title

    def add_statistics(self, finder: Finder, tables: Sequence[FoundTable]) -> None:
        """Those that the lab names are a part of their own. If it names none, each counts as a cell."""
        named = self._rubric.statistics or {}
        is_whole = len(self._lab.rows) == len(self._part.rows)
        found = finder.summary_cells(self._table, self._part, tables) if is_whole else []
        cells = [replace(cell, is_asked=cell.name in named) for cell in found]
        self._lab.reading = with_summary(
            self._lab.reading, self._table.region, cells, self._part.servers.count
        )
        for key in [key for key in self._lab.reading.sources if not is_column(key) and key not in named]:
            self._lab.reading = self._lab.reading.changed(key, sheet=MAIN_SHEET)
            self._weights[key] = 1 / self._count if self._rubric.statistics is None else 0.0
            self._typed.add(key)  # Nobody asked for it, so it costs nothing by being typed.
        for name, key in named.items():
            self._ask_statistic(name, key)

    def _ask_statistic(self, name: str, key: str) -> None:
        questions = self._rubric.task.questions
        self._weights[name], title = questions.weights[key], questions.program.entries[key].title
        if name not in self._lab.reading.sources:
            self._lab.reading = self._lab.reading.with_parts(
                Figure(name=name, title=title, sheet=SUMMARY_SHEET)
            )
            self._absent[f"No figure labelled '{title}' was found."] = [(name, 0)]

    def add_events(self, finder: Finder) -> None:
        self._lab.reading, missing = with_events(self._lab.reading, finder.pages, self._count)
        self._weights[CLOCK], listed = 1.0, len(self._lab.reading.sources[CLOCK].values)
        if not self._rubric.scenario.lab.event_formulas:
            self._typed.add(CLOCK)
        why = (
            "No list of events was found. It needs a column that says arrival or departure, and one of times."
        )
        if missing:
            why = f"The list lacks {missing} of the events." if listed else why
            self._absent[why] = [(CLOCK, listed + row) for row in range(missing)]

    def marks(self, workbook: Workbook, calculators: Calculators, points: float) -> Marks:
        questions = self._accept_questions()
        reading = self._lab.reading
        task, located = reading.task(self._asked(points)), self._located()
        if self._lab.untried is None or questions or self._table.region.page.sideways:
            marks = marks_of(Judged(Judgement(task, reading.found, located.live)), workbook, located)
        else:
            marks = mark(task, workbook, located, calculators)
        marks.doubts += [*questions, *self._lab.doubts, *self._doubts_on_draws(), *self._doubts_on_columns()]
        own = [
            column.written for column in self._lab.drawn if not (column.draw.settled or column.draw.numbers)
        ]
        marks.fingerprint = tuple(round(value or 0.0, 6) for values in own for value in values[: self._count])
        return marks

    def _accept_questions(self) -> list[str]:
        """A cell that `check` would ask about costs nothing. Returns what the teacher is asked, by column."""
        reading, own = self._lab.reading, self._part.reading
        # The lab itself settles what is drawn.
        reasons = {
            own.located.places[cell]: why
            for cell, why in questions_in(own).items()
            if cell[0] not in own.drawn
        }
        reasons |= {
            reading.located.places[key, 0]: why for key, why in reading.doubts.items() if not is_column(key)
        }
        doubts = []
        for key, rows in reading.wrong.items():
            if cells := [(key, row) for row in rows if reading.located.places[key, row] in reasons]:
                self._lab.reading = self._lab.reading.accepting(cells)
                where = spans(reading.located.where(cell)[1] for cell in cells)
                why = reasons[reading.located.places[cells[0]]]
                doubts.append(
                    f"{reading.sources[key].title} departs from the lab's rule in {where}, at no cost. {why}"
                )
        return doubts

    def _asked(self, points: float) -> Questions:
        reading, lab, rows = self._lab.reading, self._rubric.scenario.lab, self._asked_rows()
        weights = dict.fromkeys(rows, 0.0) | self._weights
        sheet_weights = {SUMMARY_SHEET: 0.0, "Events": 0.0} | self._rubric.task.questions.sheet_weights
        tolerance = max(lab.tolerance, reading.tolerance)
        return Questions(
            reading.program,
            lab.model_copy(
                update={"points": points, "weights": {}, "worked_rows": 0, "tolerance": tolerance}
            ),
            Scheme(headings={}, weights=weights, sheet_weights=sheet_weights),
            rows,
            absent=self._absent,
            typed=self._typed | {key for key, weight in weights.items() if not weight},
        )

    def _located(self) -> Located:
        located = self._lab.reading.located
        untried = {CLOCK, *(f"{MAIN}.{role}" for role in self._lab.untried or ())}
        if not located.notation.is_the_models:  # A statistic may then be in any unit.
            untried.update(filterfalse(is_column, self._lab.reading.rows))
        located.untried = {cell for cell in located.places if cell[0] in untried}
        located.live |= {cell for cell, formula in located.formulas.items() if is_random(formula)}
        return located

    def _asked_rows(self) -> dict[str, list[int]]:
        """Empty cells are asked too, unless they stand for 0."""
        reading = self._lab.reading
        right = reading.judgement.meant
        asked = {
            key: [
                row
                for row, value in enumerate(reading.sources[key].values)
                if (key, row) not in reading.taken and (value is not None or right[key][row] != 0)
            ]
            for key in reading.rows
        }
        return {key: rows for key, rows in asked.items() if rows}

    def fillers(self) -> Iterator[Mistake]:
        """Service times or demands that never vary make every other column easy, and are not the lab's."""
        for column in self._lab.drawn:
            key = f"{MAIN}.{column.role}"
            if column.role != "interarrival" and column.is_filler and key in self._lab.reading.sources:
                where, value = self._lab.reading.located.where((key, 0)), column.written[0]
                why = "One value fills this column and leaves little to work out. The table earns nothing."
                cost = self._rubric.scenario.lab.points
                yield Mistake(*where, self._title(column.role), value, None, why, Slip.FILLER, cost=cost)

    def _doubts_on_draws(self) -> Iterator[str]:
        for column in self._lab.drawn:
            if means := column.unlikely_mean():
                yield (
                    f"{self._lab.reading.title(column.role)} averages {means[0]:.3g}, "
                    f"which the lab's distribution (mean {means[1]:.3g}) would hardly ever give."
                )

    def _doubts_on_columns(self) -> Iterator[str]:
        reading, own, scenario = self._lab.reading, self._part.reading, self._rubric.scenario
        servers = scenario.server_counts[self._number] if isinstance(scenario, Scenario) else 1
        if self._part.servers.count > servers:
            yield f"The table has {self._part.servers.count} servers, and the lab has {servers}."
        drawn = {f"{MAIN}.{role}" for role in (*self._demands.draws, "server", "outcome", "arrival")}
        for key in sorted((own.rows.keys() & reading.wrong.keys()) - own.wrong.keys() - drawn):
            if len(reading.wrong[key]) > SLIPS:
                yield f"{reading.sources[key].title} seems to follow a rule of its own, and not the lab's."
        absent = [role for role in self._demands.needed if f"{MAIN}.{role}" not in reading.sources]
        if absent and self._has_unknown_column():
            yield f"{' and '.join(map(self._title, absent))} may be under an unknown header."

    def _has_unknown_column(self) -> bool:
        spare = (
            series for series in self._table.frame.series if series.columns[0] not in self._table.columns
        )
        return any(series.filled.all() and not series.meaning.roles for series in spare)
