"""Invented workbooks with the habits of real ones. Like any that a script writes, they store no values."""

import io
import tomllib

import openpyxl
from openpyxl.utils.cell import rows_from_range

from tablegen.commands.new import Job, made


def filled(sheet, cells):
    """A range takes a list, or one formula in which {r} is the row, {p} the row above and {n} the next."""
    for place, content in cells.items():
        addresses = [address for row in rows_from_range(place) for address in row]
        for address, value in zip(
            addresses, content if isinstance(content, list) else [content] * len(addresses), strict=True
        ):
            row = sheet[address].row
            sheet[address] = value.format(r=row, p=row - 1, n=row + 1) if isinstance(value, str) else value
    return sheet


def book_of(cells, **other_sheets):
    book = openpyxl.Workbook()
    filled(book.active, cells)
    for name, other in other_sheets.items():
        filled(book.create_sheet(name), other)
    return book


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


class Lift:
    def __init__(self, folder, book, sheet=None):
        """`book` is a workbook, its content, or the cells of its one sheet."""
        book = book_of(book) if isinstance(book, dict) else book
        (source := folder / "mine.xlsx").write_bytes(book if isinstance(book, bytes) else saved(book))
        self.text, notes, self.agreement, self.table = made(Job(source, sheet=sheet))
        self.notes, self.data, self.path = "\n".join(notes), tomllib.loads(self.text), folder / "mine.toml"
        self.path.write_text(self.text, encoding="utf-8")
        tables = [self.data, *self.data.get("tables", ())]
        self.columns = {column["name"]: column for table in tables for column in table.get("columns", ())}
        entries = [*self.columns.values(), *self.data.get("statistics", ())]
        self.rules = {entry["name"]: entry["rule"] for entry in entries if "rule" in entry}

    @property
    def is_exact(self):
        return ", all " in self.agreement


LEMONADE = {
    "A1:A3": ["Cups made", "Price", "Cost of a cup"],
    "B1:B3": [40, 1.5, 0.6],
    "D1:E1": ["From", "Demand"],
    "D2:D5": [0, 0.2, 0.55, 0.85],
    "E2:E5": [20, 30, 40, 50],
    "A9:F9": ["Day", "Random number", "Demand", "Cups sold", "Left over", "Profit"],
    "A10:A29": list(range(1, 21)),
    "B10:B29": "=RAND()",
    "C10:C29": "=VLOOKUP(B{r},$D$2:$E$5,2)",
    "D10:D29": "=MIN(C{r},$B$1)",
    "E10:E29": "=$B$1-D{r}",
    "F10:F29": "=D{r}*$B$2-$B$1*$B$3",
    "H9:H10": ["Mean profit", "Days sold out"],
    "I9:I10": ["=AVERAGE(F10:F29)", "=COUNTIF(E10:E29,0)"],
}
DICE = {"A1:C1": ["First", "Second", "Total"], "A2:B11": "=RANDBETWEEN(1,6)", "C2:C11": "=A{r}+B{r}"}


def lemonade_stand():
    """With a slip in F16, and a smaller table on another sheet."""
    book = book_of(LEMONADE | {"F16": "=D16*$B$2"}, Dice=DICE)
    book.active.title = "Lemonade stand"
    return saved(book)
