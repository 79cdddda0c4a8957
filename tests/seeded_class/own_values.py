"""What a student does with the values that their own formulas give, right or wrong."""

from tablegen.reading import parse_book
from tablegen.recalculation.workbook import Workbook
from tests.seeded_class.events import events


def shown(handout):
    """The sheets by name, as a spreadsheet program shows them."""
    content = handout.saved()
    return {sheet.name: sheet for sheet in Workbook(content, parse_book(content, "work")).calculated().sheets}


def list_own_events(handout):
    """Types the times of their own table into Events, and sorts them."""
    if "Events" not in handout.letters:
        return
    table, rows = shown(handout)["Simulation"], []
    for number in range(1, handout.counts["Simulation"] + 1):
        cells = {heading: handout.cell(heading, number) for heading in handout.letters["Simulation"]}
        row = {heading: table.value(cell.row, cell.column) for heading, cell in cells.items()}
        leaves = row.get("Time Leaves", row.get("Collect: Time Service Ends", row.get("Time Service Ends")))
        rows.append({"Outcome": "Served"} | row | {"Customer": number, "Time Leaves": leaves})
    handout.type_in("Events", events(handout, rows))


def paste_values(handout):
    """Leaves in the blue cells what someone would have typed who took the same steps by hand."""
    for name, sheet in shown(handout).items():
        for cell in (cell for row in handout.book[name].iter_rows() for cell in row):
            if cell.data_type == "f" and handout.is_blue(cell) and name != "Lab":
                cell.value = sheet.value(cell.row, cell.column)
