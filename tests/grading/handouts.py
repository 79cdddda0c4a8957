"""Fills a handout in as a student does: by its headings, knowing nothing of the key."""

import io

import openpyxl
from openpyxl.formula.translate import Translator

from tablegen.grading.handout import handout
from tablegen.workbook.book import render

FIRST_ROW = 5
# {Name} is that column in this row, and {Name_} in the row above. A pair is the first row, then the rest.
ONE_SERVER = {
    "Arrival Time": (0, "={Arrival Time_}+{Interarrival Time}"),
    "Time Service Begins": (0, "=MAX({Arrival Time},{Time Service Ends_})"),
    "Time Service Ends": "={Time Service Begins}+{Service Time}",
    "Waiting Time": "={Time Service Begins}-{Arrival Time}",
    "Time in System": "={Waiting Time}+{Service Time}",
    "Idle Time": (0, "={Time Service Begins}-{Time Service Ends_}"),
}
DICE = ONE_SERVER | {
    "Interarrival Time": (0, "=INT({Arrival Random Number}*6)+1"),
    "Service Time": "=INT({Service Random Number}*4)+1",
}
TABLE_ONLY = {"events": False, "statistics": []}


class Handout:
    def __init__(self, content):
        self.book = openpyxl.load_workbook(io.BytesIO(content))

    @classmethod
    def of(cls, task):
        return cls(render(task.program, handout(task), task.key))

    def letters(self, sheet="Simulation"):
        headings = (cell for cell in self.book[sheet][FIRST_ROW - 1] if cell.value)
        return {cell.value.partition(" (")[0]: cell.column_letter for cell in headings}

    def rows(self, sheet="Simulation"):
        return [cell.row for cell in self.book[sheet]["A"] if isinstance(cell.value, int | float)]

    def column(self, heading, sheet="Simulation"):
        return [self.book[sheet][f"{self.letters(sheet)[heading]}{row}"].value for row in self.rows(sheet)]

    def drag(self, formulas, sheet="Simulation"):
        letters = self.letters(sheet)
        for r in self.rows(sheet):
            cells = {
                name + up: f"{letter}{r - len(up)}" for name, letter in letters.items() for up in ("", "_")
            }
            for name, formula in formulas.items():
                written = formula[r > FIRST_ROW] if isinstance(formula, tuple) else formula
                written = written.format(r=r, **cells) if isinstance(written, str) else written
                self.book[sheet][cells[name]] = written
        return self

    def type(self, heading, values, sheet="Simulation", start=0):
        for row, value in zip(self.rows(sheet)[start:], values, strict=False):
            self.book[sheet][f"{self.letters(sheet)[heading]}{row}"] = value
        return self

    def paste(self, formulas):
        """Each formula in its cell, and dragged from there to the last row."""
        sheet, last = self.book["Simulation"], self.rows()[-1]
        for address, formula in formulas.items():
            cell = sheet[address]
            for row in range(cell.row, last + 1):
                sheet.cell(
                    row, cell.column, Translator(formula, address).translate_formula(row_delta=row - cell.row)
                )

    def saved(self):
        buffer = io.BytesIO()
        self.book.save(buffer)
        return buffer.getvalue()
