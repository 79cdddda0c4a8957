"""A student's work before it is laid out: named columns of numbers and formulas, and the student's habits."""

from .formulas import Text, evaluate, rows
from .words import LANGUAGES, Words

BLANK = Text("")
INSTANTS = {"arrival", "begin", "end", "free", "opening", "clock"}
SPANS = {"gap", "service", "wait", "system", "idle", "patience", "setup", "pause"}


def word_of(role):
    """A role is its header's word, then #N for a server or stage, or _NAME to tell it from its like."""
    return role.split("#")[0].split("_")[0]


def is_time(role):
    return word_of(role) in INSTANTS | SPANS


class Work:
    """Times are held in minutes, however they are shown. A string is a formula."""

    def __init__(self, rng):
        self.rng = rng
        self.words = Words(rng, rng.choice(["en"] * 3 + LANGUAGES))
        self.length = rng.choice([8, 10, 10, 12, 15, 20, 20, 25, 30, 50, 100])
        self.medium = rng.choice(["formulas"] * 3 + ["typed", "typed", "csv"])
        self.clock = rng.choice([None] * 5 + ["instants", "all"])
        self.decimals = 0 if self.clock else rng.choice([0, 0, 0, 1, 2, 6])
        self.rounded = False  # each typed cell is rounded on its own
        self.cells = {}
        self.main = []  # the roles shown in the table, in order
        self.lists = []  # the roles of each smaller table
        self.parameters = []
        self.statistics = {}  # the words of its label: role
        self.totals = {}  # column: the role of its total
        self.stacked = {}  # column: the role that goes on in it
        self.group = "server"  # what the N of #N counts
        self.slips = []  # columns in which a mistyped cell can be proved wrong
        self.drags = []  # (what, column, wrong formula)
        self.known = {}

    def maybe(self, chance=0.5):
        return self.rng.random() < chance

    def column(self, role, cells, first=None, shown=True):
        """Adds a column: a list, or a formula for all rows. `shown` is the chance that it is in the table."""
        self.cells[role] = [cells] * self.length if isinstance(cells, str) else list(cells)
        if first is not None:
            self.cells[role][0] = first
        if self.maybe(shown):
            self.main.append(role)

    def parameter(self, role, value, shown=True):
        self.cells[role] = [value]
        if shown and role not in self.parameters:
            self.parameters.append(role)

    def statistic(self, label, formula):
        unit = "wait" if label == "waiters" else label.split()[-1]
        role = f"{unit}_s{len(self.cells)}"
        self.cells[role] = [formula]
        self.statistics[label] = role

    def total(self, *roles):
        for role in roles:
            if role in self.main:
                self.totals[role] = f"{word_of(role)}_t{len(self.cells)}"
                self.cells[self.totals[role]] = [f"SUM({{{role}:}})"]

    def value(self, role, row):
        if (role, row) not in self.known:
            self.known[role, row] = self.result(self.cells[role][row], row)
        return self.known[role, row]

    def result(self, cell, row):
        def read(role, mark):
            values = [self.value(role, each) for each in rows(mark, row, len(self.cells[role]))]
            return values if mark in ("^", ":") else values[0]

        return evaluate(cell, read) if isinstance(cell, str) else cell

    def values(self):
        """Every value by (role, row), worked out afresh from the top down."""
        self.known = {}
        for row in range(max(map(len, self.cells.values()))):
            for role, cells in self.cells.items():
                if row < len(cells):
                    self.value(role, row)
        return self.known
