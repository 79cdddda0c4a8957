"""Gives each cell of a student's work its place, and adds headers, labels and clutter."""

from xlsxwriter.utility import xl_rowcol_to_cell

from .work import SPANS, is_time, word_of


class Layout:
    """A place is (sheet, row, column), each from 0."""

    def __init__(self, work):
        self.work, self.rng, self.words = work, work.rng, work.words
        self.places = {}  # (role, row): place
        self.labels = {}  # place: text or number
        self.merges = []  # (place, last column)
        csv = work.medium == "csv"
        self.sheets = [f"{self.words['sheet']}{number}" for number in (1, 2)]
        boxes = [(self._list, roles) for roles in work.lists]
        if work.parameters:
            boxes.append((self._figures, {word_of(role): role for role in work.parameters}))
        if work.maybe(0.2):
            boxes.append((self._trials, self.rng.randint(3, 15)))
        side = self.rng.choice(["above", "right", "right", "left", "below"] + ([] if csv else ["sheet"]))
        top, left = self.rng.choice([0, 0, 1, 3]), self.rng.choice([0, 0, 1, 2])
        if work.maybe():
            self.labels[0, top, left] = self.words["title"]
            self.labels[0, top + 1, left] = self.words["name"]
            self.labels[0, top + 1, left + 1] = self.rng.randint(10**6, 10**7)
            top += self.rng.randint(2, 4)
        if side == "above":
            top = self._row_of(boxes, 0, top, left)[0]
        elif side == "left":
            left = self._row_of(boxes, 0, top, left)[1]
        elif side == "sheet":
            self._row_of(boxes, 1, 0, 0)
        bottom, right = self._table(top, left)
        if side == "right":
            right = self._row_of(boxes, 0, top, right + self.rng.choice([0, 1, 1, 2]))[1]
        if work.statistics and work.maybe(0.3):
            self._figures(work.statistics, 0, top, right + 1)
        elif work.statistics:
            bottom = self._figures(work.statistics, 0, bottom + 1, left)[0]
        if side == "below":
            bottom = self._row_of(boxes, 0, bottom + 1, left)[0]
        if work.maybe(0.25):
            self.labels[0, bottom + 1, left] = self.words["note"]
        if side != "sheet" and not csv and work.maybe(0.15):
            self._trials(10, 1, 0, 0)

    def addresses(self, cells):
        places = [self.places[cell] for cell in cells if cell in self.places]
        return frozenset(
            (self.sheets[sheet], xl_rowcol_to_cell(row, column)) for sheet, row, column in places
        )

    def _header(self, role, numbered=True):
        words, word = self.words, word_of(role)
        text = words.chosen.get(role) or words[word]
        if word == "random" and words.habit("says for what", [True, True, False]):
            text += f" ({words[word_of(role.removeprefix('random_'))]})"
        if "#" in role and numbered:
            number, group = role.split("#")[1], words[self.work.group]
            text = words.habit("numbering", ["{0} {2}", "{1} {2} {0}", "{0} ({1} {2})"]).format(
                text, group, number
            )
        minutes = word in SPANS and self.work.clock != "all" if self.work.clock else is_time(role)
        if minutes and words.habit("units", [True, False, False]):
            text += f" ({words['unit']})"
        return words.habit("case", [str] * 6 + [str.upper, str.lower, _snake])(text)

    def _ordered(self):
        roles = list(self.work.main)
        way = self.rng.choice(["kept", "kept", "kept", "draws first", "swapped", "service later"])
        if way == "draws first" and not any("#" in role for role in roles):
            early = {"customer": 0, "day": 0, "cycle": 0, "random": 1, "gap": 2, "service": 2}
            roles.sort(key=lambda role: early.get(word_of(role), 3))
        elif way == "swapped":
            roles[-2:] = reversed(roles[-2:])
        elif way == "service later" and {"service", "begin"} <= set(roles):
            roles.remove("service")
            roles.insert(roles.index("begin") + 1, "service")
        return roles

    def _table(self, top, left):
        """Like each method that places something, returns the first free row and column."""
        work, roles = self.work, self._ordered()
        grouped = not work.stacked and any("#" in role for role in roles) and work.maybe()
        split = not grouped and work.maybe(0.2)
        first = top + 1 + (grouped or split)
        step, offset = self.rng.choice([(1, work.length), (2, 1)]) if work.stacked else (1, 0)
        groups = [role.partition("#")[2] for role in roles]
        for at, role in enumerate(roles):
            column, header = left + at, self._header(role, not grouped and not work.stacked)
            if split and " " in header:
                self.labels[0, top, column], header = header.rsplit(" ", 1)
            self.labels[0, first - 1, column] = header
            if grouped and groups[at] and (at == 0 or groups[at - 1] != groups[at]):
                self.labels[0, top, column] = f"{self.words[work.group]} {groups[at]}"
                width = next(n for n, group in enumerate([*groups[at:], None]) if group != groups[at])
                if width > 1:
                    self.merges.append(((0, top, column), column + width - 1))
            for row in range(work.length):
                self.places[role, row] = (0, first + row * step, column)
                if work.stacked:
                    self.places[work.stacked[role], row] = (0, first + row * step + offset, column)
        bottom = first + work.length * (2 if work.stacked else 1)
        if work.totals:
            bottom += work.maybe(0.2)
            if roles[0] not in work.totals:
                self.labels[0, bottom, left] = self.words["total"]
            for role, total in work.totals.items():
                self.places[total, 0] = (0, bottom, left + roles.index(role))
            bottom += 1
        return bottom, left + len(roles)

    def _row_of(self, boxes, sheet, top, left):
        bottom = top
        for place, content in boxes:
            low, right = place(content, sheet, top, left)
            bottom, left = max(bottom, low + 1), right + 1
        return bottom, left

    def _list(self, roles, sheet, top, left):
        length = len(self.work.cells[roles[0]])
        for column, role in enumerate(roles, left):
            self.labels[sheet, top, column] = self._header(role)
            for row in range(length):
                self.places[role, row] = (sheet, top + 1 + row, column)
        return top + 1 + length, left + len(roles)

    def _figures(self, figures, sheet, top, left):
        above, reach = self.work.maybe(0.3), self.rng.choice([1, 1, 2, 3])
        for at, (label, role) in enumerate(figures.items()):
            self.labels[(sheet, top, left + at) if above else (sheet, top + at, left)] = self.words.label(
                label
            )
            self.places[role, 0] = (sheet, top + 1, left + at) if above else (sheet, top + at, left + reach)
        return (top + 2, left + len(figures)) if above else (top + len(figures), left + reach + 1)

    def _trials(self, count, sheet, top, left):
        self.labels[sheet, top, left], self.labels[sheet, top, left + 1] = (
            self.words["trial"],
            self.words["result"],
        )
        for row in range(1, count + 1):
            self.labels[sheet, top + row, left] = row
            self.labels[sheet, top + row, left + 1] = round(self.rng.uniform(1, 30), 2)
        return top + count + 1, left + 2


def _snake(text):
    return text.lower().replace(" ", "_")
