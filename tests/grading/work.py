"""Makes a student's work from the key, and marks it in this process."""

import io
from dataclasses import replace

import openpyxl

from tablegen.commands.load import load
from tablegen.grading.locating import locate
from tablegen.grading.marker import mark
from tablegen.grading.task import task_of
from tablegen.reading import parse_book
from tablegen.recalculation.workbook import Workbook
from tablegen.rules.model import Figure, Role
from tablegen.rules.program import Program
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.validation import validate
from tablegen.workbook.book import render
from tablegen.workbook.copies import Copy


def task_for(scenario, seed=1, **changes):
    return task_of(validate(load(scenario).data() | changes), Numbers(seed))


def marked(task, content):
    workbook = Workbook(content, parse_book(content, "work"))
    return mark(task, workbook, locate(task, workbook))


def cell_of(task, key, row=0):
    place = task.questions.layout.place(key, row)
    return place.sheet, place.address


def blamed(mistakes):
    return {(mistake.sheet, mistake.cell) for mistake in mistakes}


def with_formulas(task, typed=None, **rules):
    """The key with some cells typed over, and with other rules for some columns or statistics."""
    return render(with_rules(task, **rules), Copy(typed=typed or {}))


def with_rules(task, **rules):
    def changed(entry):
        return replace(entry, rule=rules[entry.name]) if entry.name in rules else entry

    parts = [
        changed(part)
        if isinstance(part, Figure)
        else replace(part, columns=[*map(changed, part.columns)])
        if part.name == "simulation"
        else part
        for part in task.program.model.parts
    ]
    return Program(replace(task.program.model, parts=parts))


def by_hand(task, values):
    """The asked cells typed in, and the working left empty."""
    working = {
        key: range(len(task.key[key]))
        for key, entry in task.program.entries.items()
        if entry.role is Role.WORKING
    }
    typed = {key: {row: values[key][row] for row in rows} for key, rows in task.questions.asked.items()}
    return render(task.program, Copy(blank=working, typed=typed))


def copied(task):
    return {key: list(cells) for key, cells in task.key.items()}


def opened(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def saved(book):
    """As scripts save it: with no stored values."""
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
