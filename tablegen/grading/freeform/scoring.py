"""Scores a table that a student laid out alone against the lab's scenario."""

from collections.abc import Iterator
from dataclasses import replace

from tablegen.grading.freeform.checking import Workbook
from tablegen.grading.freeform.finding import Hints
from tablegen.grading.freeform.formulas import is_random, references
from tablegen.grading.freeform.headers import TITLES
from tablegen.grading.freeform.inputs import scenario_draws, unlikely
from tablegen.grading.freeform.listed_events import mark_events
from tablegen.grading.freeform.lookups import check_lookups
from tablegen.grading.freeform.rubric import Rubric
from tablegen.grading.freeform.series import commonest_share
from tablegen.grading.freeform.slips import explain
from tablegen.grading.freeform.tables import Checked, Demands, check_table
from tablegen.grading.freeform.tallies import Tally, scored
from tablegen.grading.freeform.ties import Figure
from tablegen.grading.freeform.tracks import State
from tablegen.grading.freeform.trials import fragile_cells
from tablegen.grading.marks import Marks
from tablegen.grading.mistakes import Mistake
from tablegen.grading.scheme import MAIN_SHEET, SUMMARY_SHEET
from tablegen.reading import Book
from tablegen.rules.slips import Slip

_INPUTS = ("interarrival", "service")


def score_book(book: Book, rubric: Rubric, content: bytes | None = None) -> Marks:
    """`book` is already calculated. With its file's `content`, formulas are tried on other numbers."""
    scenario = rubric.scenario
    workbook = Workbook(book, Hints(servers=scenario.server_counts[0]))
    if not workbook.tables:
        doubt = "No filled queue table was found in this file."
        return Marks(scored(scenario.lab, {MAIN_SHEET: Tally(asked=1)}), notes=[doubt], doubts=[doubt])
    found = max(
        workbook.tables,
        key=lambda table: (len(table.region.rows) >= (rubric.customers or 0), table.reading.score),
    )
    own = check_lookups(found, workbook.lookups(), workbook.pages, book.names)
    demands = Demands(scenario.lab.tolerance, scenario.queue.server_choice)
    table = check_table(found, scenario_draws(found, rubric, own), book.names, demands)
    workbook.add_figures([table], for_marks=True)
    tries = content is not None and book.shows_formulas and scenario.lab.require_formulas
    fragile = fragile_cells(content or b"", book, table, demands) if tries else set()
    return _Scorer(book, workbook, rubric, table, fragile).marks()


class _Scorer:
    def __init__(
        self, book: Book, workbook: Workbook, rubric: Rubric, table: Checked, fragile: set[tuple[str, int]]
    ) -> None:
        self._book, self._workbook, self._rubric, self._table, self._fragile = (
            book,
            workbook,
            rubric,
            table,
            fragile,
        )
        self._roles, self._sheet = table.found.reading.roles, table.found.region.page.sheet
        self._asked = rubric.customers or len(table.customers)
        self._rows = table.customers[: self._asked]
        self._marks = Marks(
            [], table.mistakes(), carried=[(self._sheet.name, cell) for cell in table.carried()]
        )

    def marks(self) -> Marks:
        marks, lab = self._marks, self._rubric.scenario.lab
        tallies = {MAIN_SHEET: self._columns()}
        tallies[SUMMARY_SHEET] = self._statistics(tallies[MAIN_SHEET])
        if self._rubric.events:
            tallies["Events"], mistakes = mark_events(self._table, self._workbook.pages, self._rows)
            marks.mistakes += mistakes
        if filled := self._filled_with_one_value():
            tallies = {name: Tally(tally.asked) for name, tally in tallies.items()}
            marks.mistakes.insert(0, filled)
        if not lab.require_formulas or not self._book.shows_formulas:
            marks.formula_faults = []
        marks.parts, marks.notes, marks.doubts = (
            scored(lab, tallies),
            list(self._notes()),
            list(self._doubts()),
        )
        drawn = [role for role in _INPUTS if role not in self._rubric.settled]
        if not self._rubric.scenario.service_numbers.random_numbers or "interarrival" in drawn:
            own = self._table.result.own
            marks.fingerprint = tuple(
                round(own[role][i] or 0.0, 6) for role in drawn if role in self._roles for i in self._rows
            )
        return marks

    def _has(self, role: str) -> bool:
        return bool(self._table.how.servers.chosen) if role == "server" else role in self._roles

    def _missing(self, title: str, why: str, cell: str = "") -> None:
        self._marks.mistakes.append(Mistake(self._sheet.name, cell, title, None, None, why, Slip.BLANK))

    def _columns(self) -> Tally:
        tally = Tally()
        if len(self._rows) < self._asked:
            self._missing(
                "Customer", f"The lab asks for {self._asked} customers, and the table has {len(self._rows)}."
            )
        for role in (*self._rubric.needed, *filter(self._has, self._rubric.optional)):
            tally.asked += self._asked
            if not self._has(role):
                self._missing(TITLES[role], f"No column was found for {TITLES[role]}.")
                continue
            for index in filter(lambda index: self._is_right(role, index), self._rows):
                tally.right += 1
                tally.formulas += self._has_formula(role, index)
        return tally

    def _place(self, role: str, index: int) -> tuple[int, int]:
        """In blocks of columns, the choice of server shows in the cell of the service's start."""
        series = self._roles.get(role) or self._roles.get("begin") or self._roles.get("end")
        column = self._table.how.servers.column if role == "server" else None
        return self._table.found.region.rows[index], column or (series.column(index) if series else 0)

    def _is_right(self, role: str, index: int) -> bool:
        result, is_first = self._table.result, index == self._rows[0]
        if state := result.states.get(role, {}).get(index):
            return state is not State.WRONG
        place = self._place(role, index)
        if is_first and role in ("interarrival", "idle"):
            return True
        # A cell that no rule could judge is right if it is an input, and otherwise earns nothing.
        if place in self._table.found.region.page.numbers and (
            role == "arrival" or (role == "end" and "service" not in self._roles)
        ):
            return is_first or "interarrival" not in self._roles or result.own["gap"][index] is not None
        if role == "server" and index not in result.unserved:
            return not any(
                blame.index == index and blame.words for blame in result.blames if blame.role not in _INPUTS
            )
        if self._sheet.values.get(place) in (None, ""):
            self._missing(TITLES[role], Slip.BLANK.advice, self._table.found.region.page.cell(*place))
        return False

    def _has_formula(self, role: str, index: int) -> bool:
        place = self._place(role, index)
        formula = self._sheet.formulas.get(place, "")
        is_fixed = index == self._rows[0] and role not in ("service", "end", "time_in_system")
        is_given = role in self._rubric.settled and not self._is_looked_up(role)
        if is_fixed or is_given:
            return self._book.shows_formulas
        is_live = bool(references(formula, self._book.names)) or (
            role in (*_INPUTS, "server") and is_random(formula)
        )
        if is_live and (role, index) not in self._fragile:
            return True
        slip, value = Slip.FRAGILE if is_live else Slip.TYPED, self._sheet.values.get(place)
        cell = self._table.found.region.page.cell(*place)
        self._marks.formula_faults.append(
            Mistake(self._sheet.name, cell, TITLES[role], value, value, slip.advice, slip)
        )
        return False

    def _is_looked_up(self, role: str) -> bool:
        scenario = self._rubric.scenario
        source = scenario.arrivals if role == "interarrival" else scenario.service
        return bool(source and source.random_numbers)

    def _statistics(self, main: Tally) -> Tally:
        """Those that the lab names are a part of their own; else any that are there count with the table."""
        figures, named = self._table.figures, self._rubric.statistics
        tally = main if named is None else Tally()
        if named is None:
            chosen: list[Figure] = [figure for figure in figures if figure.right or figure.mistake]
        else:
            chosen = [figure for name, title in named.items() if (figure := self._figure(name, title))]
        tally.asked += len(chosen if named is None else named)
        for figure in chosen:
            tally.right += figure.right
            # A figure that nobody asked for should not cost marks by being typed.
            tally.formulas += figure.right and (
                named is None or self._is_worked_out(figure, named[figure.name])
            )
            self._marks.mistakes += filter(None, [figure.mistake])
        return Tally() if named is None else tally

    def _is_worked_out(self, figure: Figure, title: str) -> bool:
        sheet, number = figure.page.sheet, figure.page.numbers[figure.place]
        if references(sheet.formulas.get(figure.place, ""), self._book.names):
            return True
        cell = figure.page.cell(*figure.place)
        self._marks.formula_faults.append(
            Mistake(sheet.name, cell, title, number, number, Slip.TYPED.advice, Slip.TYPED)
        )
        return False

    def _figure(self, name: str, title: str) -> Figure | None:
        figures = [figure for figure in self._table.figures if figure.name == name]
        if not figures:
            self._missing(title, f"No figure labelled '{title}' was found.")
            return None
        best = max(figures, key=lambda figure: (figure.right, figure.mistake is not None))
        return best if best.right or best.mistake else replace(best, mistake=best.mismatch)

    def _filled_with_one_value(self) -> Mistake | None:
        """Service times that never vary make every other column easy, and are not the lab's."""
        series, tables = self._roles.get("service"), self._rubric.scenario.service_tables
        if not series or series.filled.sum() < 5 or commonest_share(series.values[series.filled]) < 1:
            return None
        value = float(series.values[series.filled][0])
        chances = [
            sum(p for x, p in zip(t.listed, getattr(t, "chances", ()), strict=False) if x == value)
            for t in tables
        ]
        settled = self._rubric.settled.get("service", [])
        if set(settled) == {value} or max(chances) ** series.filled.sum() > 1e-4:
            return None
        cell = self._table.cell("service", self._rows[0])
        return Mistake(
            self._sheet.name,
            cell,
            TITLES["service"],
            value,
            None,
            explain(Slip.FILLER, value, ""),
            Slip.FILLER,
        )

    def _notes(self) -> Iterator[str]:
        region, count = self._table.found.region, len(self._workbook.tables)
        among = f", of the {count} in this file," if count > 1 else ""
        yield f"The table{among} that was marked is on sheet '{self._sheet.name}', from row {region.rows[0]}."
        if len(self._table.customers) > self._asked:
            yield f"Only the first {self._asked} customers earn marks, as the lab asks for that many."
        if self._book.kind == "csv" and self._rubric.scenario.lab.require_formulas:
            yield "A CSV file holds no formulas, so it earns none of the marks for them."

    def _doubts(self) -> Iterator[str]:
        table, scenario = self._table, self._rubric.scenario
        yield from unlikely(table.found, self._rubric)
        if table.doubt and table.result.blames:
            yield table.doubt
        if table.how.servers.count != scenario.server_counts[0]:
            yield f"The table has {table.how.servers.count} servers, not {scenario.server_counts[0]}."
        if self._book.kind in ("xls", "xlsb") and scenario.lab.require_formulas:
            yield "The formulas of this kind of file cannot be read without LibreOffice."
        absent = [TITLES[role] for role in self._rubric.needed if not self._has(role)]
        if absent and any(series.filled.all() and not series.meaning.roles for series in table.found.spare):
            yield f"{' and '.join(absent)} may be in a column whose header was not understood."
