"""A handout as a student meets it: sheets with headings, the Inputs, and the words of the Lab sheet."""

import io
import math
import re
from functools import cache

import openpyxl

HEADINGS, FIRST = 4, 5


def bare(heading):
    return re.sub(r" \((minutes|hours|per minute)\)$", "", str(heading))


@cache
def _as_shown(path):
    return openpyxl.load_workbook(path, data_only=True)


class Handout:
    def __init__(self, path, template):
        self.path, self.template = path, template
        self.book = openpyxl.load_workbook(path)
        self.shown = _as_shown(path)
        lab = [*self.shown["Lab"].iter_rows()]
        self.words = {row[0].value: row[1].value for row in lab if row[0].value}
        self.blue = next(row[0].fill.fgColor.rgb for row in lab if row[0].value == "Blue")
        inputs = [*self.shown["Inputs"].iter_rows()] if "Inputs" in self.shown else []
        self.inputs = {bare(row[0].value): row for row in reversed(inputs)}
        self.letters = {
            sheet.title: {self._as_usual(bare(cell.value)): cell.column_letter for cell in sheet[HEADINGS]}
            for sheet in self.shown
        }
        self.counts = {
            sheet.title: sum(isinstance(cell.value, int) for cell in sheet["A"][HEADINGS:])
            for sheet in self.shown
        }

    def _as_usual(self, heading):
        """Whatever a queue's rows are called, they are its customers."""
        is_a_queue = self.says("Times are in") and "Simulation" in self.shown
        return "Customer" if is_a_queue and heading == self.shown["Simulation"]["A4"].value else heading

    @property
    def is_recorded(self):
        return "Recorded" in self.shown["Simulation"]["A2"].value

    def says(self, words):
        return any(words in line for line in self.words)

    def has(self, heading):
        return heading in self.letters["Simulation"]

    def setting(self, label):
        return self.inputs[label][1].value

    def rows(self, sheet="Simulation"):
        """What is printed in each row, by heading."""
        rows = self.shown[sheet].iter_rows(FIRST, HEADINGS + self.counts[sheet], values_only=True)
        return [dict(zip(self.letters[sheet], row, strict=False)) for row in rows]

    def cell(self, heading, number, sheet="Simulation"):
        return self.book[sheet][f"{self.letters[sheet][heading]}{HEADINGS + number}"]

    def is_blue(self, cell):
        return cell.fill.fgColor.rgb == self.blue

    def statistics(self):
        """The blue cells of the Summary, by their labels."""
        cells = [cell for cell in self.book["Summary"]["B"] if self.is_blue(cell)]
        return {bare(self.shown["Summary"].cell(cell.row, 1).value): cell for cell in cells}

    def type_in(self, sheet, rows):
        for number, row in enumerate(rows, 1):
            for heading in self.letters[sheet]:
                if self.is_blue(cell := self.cell(heading, number, sheet)):
                    cell.value = row[heading]

    def block(self, title):
        return Block(self, title)

    def saved(self):
        self.book.save(content := io.BytesIO())
        return content.getvalue()


class Block:
    """A distribution or another table on Inputs."""

    def __init__(self, handout, title):
        name = next(name for name in handout.inputs if re.fullmatch(rf"{title}(: [a-z].*| \(.*)?", name))
        self.kind = name.removeprefix(title).strip(": ").split(" ")[0]
        rows = []
        for row in handout.shown["Inputs"].iter_rows(handout.inputs[name][0].row + 1):
            if row[0].value in (None, "Probabilities sum to 1"):
                break
            rows.append(row)
        self.parameters = {bare(row[0].value): row[1] for row in rows}
        self.columns = {bare(column[0].value): column[1:] for column in zip(*rows, strict=True)}

    def values(self, heading):
        return [cell.value for cell in self.columns[heading]]

    def beside(self, code, heading):
        return self.values(heading)[self.values("Code").index(code)]

    def draw(self, number):
        given = {label: cell.value for label, cell in self.parameters.items()}
        if self.kind == "constant":
            return given["Always"]
        if self.kind == "whole":
            return given["Lowest"] + int(number * (given["Highest"] - given["Lowest"] + 1))
        if self.kind == "exponential":
            return -math.log(1 - number) * (1 / given["Rate"] if "Rate" in given else given["Mean"])
        starts = self.values("From" if "From" in self.columns else "Random Numbers From")
        return self.values(next(iter(self.columns)))[sum(start <= number for start in starts) - 1]
