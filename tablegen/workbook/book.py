"""A model as the bytes of an .xlsx file. The same model always gives the same bytes."""

import datetime
import io
from collections.abc import Callable
from typing import Any

from xlsxwriter import Workbook

from tablegen.language import is_right_to_left, speaking, spoken, tr
from tablegen.rules.evaluate import Values, evaluate
from tablegen.rules.model import MAIN, Model, Sheet
from tablegen.rules.program import Program
from tablegen.workbook.cells import CellWriter
from tablegen.workbook.charts import WIDTH, add_charts
from tablegen.workbook.copies import Copy
from tablegen.workbook.lab_sheet import LabSheet
from tablegen.workbook.layout import TOP, Layout
from tablegen.workbook.printing import set_up_pages
from tablegen.workbook.sheets import SheetWriter, held_parts
from tablegen.workbook.styles import Styles
from tablegen.workbook.worksheet import ExactSheet

AUTHOR = "tablegen"
_CREATED = datetime.datetime(2000, 1, 1)
_A4 = 9
_PIXELS_A_CHARACTER = 7
_LONGEST_MARK = 250  # text in a defined name or a property

Finish = Callable[[Any, Layout, Styles], None]  # changes XlsxWriter's book once all its sheets are written


def render(
    model: Model | Program,
    copy: Copy | None = None,
    answers: Values | None = None,
    finish: Finish | None = None,
) -> bytes:
    """The workbook's bytes. `answers` is `evaluate(program)`, for a caller who has it already."""
    program, copy = model if isinstance(model, Program) else Program(model), copy or Copy()
    answers = answers or evaluate(program)
    with speaking(program.model.language):
        return _rendered(program, copy, answers, finish)


def _rendered(program: Program, copy: Copy, answers: Values, finish: Finish | None) -> bytes:
    # Formulas that stay in a handout store what they give with its cells empty, and so give nothing away.
    values = evaluate(program, fixed) if (fixed := copy.fixed) else answers
    file = io.BytesIO()
    book = Workbook(file, {"in_memory": True})
    styles, layout = Styles(book), Layout(program)
    if copy.lab_sheet:
        LabSheet(_new_sheet(book, tr("Lab")), styles, layout, copy, answers).write()
    cells = CellWriter(layout, values, copy, styles)
    for about in program.model.sheets:
        _add_sheet(book, about, cells, answers)
    if finish:
        finish(book, layout, styles)
    _define_names(book, layout, copy)
    book.set_properties({"title": program.model.title, "author": AUTHOR, "created": _CREATED})
    book.close()
    return file.getvalue()


def _add_sheet(book: Any, about: Sheet, cells: CellWriter, answers: Values) -> None:
    """Writes one of the model's sheets with its charts, and sets it up for printing."""
    program, copy = cells.layout.program, cells.copy
    on_sheet = (chart for chart in program.model.charts if chart.sheet == about.name)
    charts = [chart for chart in on_sheet if chart.keys.isdisjoint(copy.left_out)]
    if copy.is_a_lab and not (charts or held_parts(program.model, about.name, copy)):
        return
    sheet = _new_sheet(book, tr(about.name))
    writer = SheetWriter(sheet, about, cells, answers)
    writer.write()
    add_charts(book, sheet, cells.layout, charts, answers, TOP, len(writer.widths) + len(writer.hidden))
    # A handout's charts are empty, and are left off the paper.
    _fit_on_paper(sheet, writer, 0 if copy.blank else len(charts))
    if about.name == "Working" and copy.lab_sheet:
        sheet.hide()  # Only a hidden sheet stays out of a print of the whole workbook.
    elif copy.blank:  # LibreOffice prints a print area, even of a hidden sheet.
        sheet.print_area(0, 0, writer.starts[-1] - 1, len(writer.widths) - 1)
    if MAIN in program.tables and about.name == program.tables[MAIN].sheet and not copy.blank:
        sheet.activate()


def _fit_on_paper(sheet: ExactSheet, writer: SheetWriter, charts: int) -> None:
    """Sets the sheet's pages up, with room for this many charts one above another beside its cells."""
    width = sum(writer.widths) + (WIDTH / _PIXELS_A_CHARACTER if charts else 0)
    set_up_pages(sheet, width, writer.starts, is_upright=charts > 2 or bool(charts and not writer.tables))


def _define_names(book: Any, layout: Layout, copy: Copy) -> None:
    """Defines the names that formulas use, and stores each of the copy's marks as a name and a property."""
    for key, name in layout.names.items():
        if key not in copy.left_out:
            book.define_name(name, f"={layout.span(key)}")
    for name, text in copy.marks.items():
        book.set_custom_property(name, text[:_LONGEST_MARK], "text")
        book.define_name(name, '="' + text[:_LONGEST_MARK].replace('"', '""') + '"')


def _new_sheet(book: Any, name: str) -> ExactSheet:
    sheet: ExactSheet = book.add_worksheet(name, ExactSheet)
    sheet.hide_gridlines(2)
    if is_right_to_left(spoken()):
        sheet.right_to_left()
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.5, 0.5, 0.6, 0.7)
    sheet.set_footer("&L&A&R&P / &N")
    return sheet
