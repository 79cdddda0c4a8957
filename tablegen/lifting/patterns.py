"""The formulas of one column, sorted into its usual one, those of special rows, and slips."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from tablegen.lifting.source import Block, Source
from tablegen.lifting.syntax import RANDOM, Apply, Area, CannotLift, Tree, branches, parsed
from tablegen.reading import ErrorValue, Value

# Splitting by it gives, for each address: the text before, a quoted text, the column, a $, and the row.
_ADDRESS = re.compile(r"""("[^"]*"|'[^']*')|(?<![\w.])(\$?[A-Z]{1,3})(\$?)(\d+)(?![\w(!.])""")
_STRIDE = 5
_DASHES = re.compile(r"[-–—_.\s]*")
_A_PHASE = 0.25  # of the rows: a stretch this long with one formula is no slip of the hand
_FEW_VALUES = 3  # a column with more different typed values than this, and few formulas, is data

Skeleton = tuple[str | None, ...]


@dataclass(eq=False)
class Form:
    """What some rows of a column have in common: a formula, a typed value, or nothing."""

    tree: Tree
    rows: list[int] = field(default_factory=list)  # counted from 0
    formula: str = ""  # as in the sheet's row `sheet_row`, with $ on just the rows that stay put
    sheet_row: int = 0
    failure: str = ""  # why the formula cannot be read

    @property
    def later_rows(self) -> list[int]:
        """Its rows but the column's first, which always has a rule of its own."""
        return self.rows[self.rows[0] == 0 :]

    @property
    def areas(self) -> set[Area]:
        return {part for part in branches(self.tree) if isinstance(part, Area)}

    @property
    def is_random(self) -> bool:
        return any(isinstance(part, Apply) and part.name in RANDOM for part in branches(self.tree))


@dataclass
class Pattern:
    usual: Form
    first: Form
    special: list[Form]  # kept for their rows
    slips: list[Form]  # the usual formula takes their place

    @property
    def kept(self) -> list[Form]:
        return list(dict.fromkeys([self.usual, self.first, *self.special]))

    @property
    def slipped_rows(self) -> list[int]:
        return sorted(row for form in self.slips for row in form.later_rows)

    @property
    def has_odd_first(self) -> bool:
        """Whether the first row's formula reads other cells than the usual one, which needs no row above."""
        edges = (edge for area in self.usual.areas for edge in (area.top, area.bottom))
        looks_back = any(edge.moves and edge.row < 0 for edge in edges)
        is_odd = self.first.rows == [0] and not self.first.areas <= self.usual.areas
        return is_odd and not (looks_back or self.special)

    @property
    def is_regular(self) -> bool:
        """Whether any special rows come at even steps."""
        return all(step_of(form.rows) > 1 and len(form.rows) > 2 for form in self.special)


@lru_cache(maxsize=100_000)
def skeleton(formula: str) -> tuple[Skeleton, tuple[int, ...]]:
    """A formula without its row numbers, and those numbers."""
    pieces = _ADDRESS.split(formula.replace("=(", "=", 1)[:-1] if _is_bracketed(formula) else formula)
    rows = tuple(int(row) for row in pieces[4::_STRIDE] if row)
    return (*pieces[0::_STRIDE], *pieces[1::_STRIDE], *pieces[2::_STRIDE]), rows


def _is_bracketed(formula: str) -> bool:
    if not (formula.startswith("=(") and formula.endswith(")")):
        return False
    depth = 0
    for bracket in re.findall(r'"[^"]*"|[()]', formula)[:-1]:
        if not (depth := depth + (bracket == "(") - (bracket == ")")):
            return False
    return True


def is_blank(value: object) -> bool:
    """Whether a cell is empty, or holds a dash that stands for nothing."""
    return value is None or (isinstance(value, str) and bool(_DASHES.fullmatch(value)))


def step_of(rows: list[int]) -> int:
    """The distance from each row to the next, or 0 unless that is always the same."""
    steps = {later - earlier for earlier, later in pairwise(rows)}
    return steps.pop() if len(steps) == 1 else 0


def forms_of(source: Source, column: Block) -> list[Form]:
    """The forms of a column's cells, the commonest first."""
    formulas, at = source.sheets[column.sheet].formulas, column.columns.start
    alike: dict[Skeleton, dict[int, str]] = {}
    for row in column.rows:
        if formula := formulas.get((row, at)):
            alike.setdefault(skeleton(formula)[0], {})[row] = formula
    merged: dict[object, Form] = {}  # Formulas that differ only in their spaces or brackets have one tree.
    for form in (form for group in alike.values() for form in _dragged(group, column.rows)):
        same = merged.setdefault(form.failure or form.tree, form)
        same.rows = sorted({*same.rows, *form.rows})
    return sorted([*merged.values(), *_typed_forms(source, column)], key=lambda form: -len(form.rows))


def _typed_forms(source: Source, column: Block) -> list[Form]:
    """A dash is as an empty cell, unless the column's formula gives it or tests for it."""
    sheet, at, forms = source.sheets[column.sheet], column.columns.start, dict[Tree, Form]()
    last_formula = sheet.formulas.get((column.rows[-1], at), "")
    for row in (row for row in column.rows if (row, at) not in sheet.formulas):
        value = sheet.values.get((row, at))
        tree = None if is_blank(value) and f'"{value}"' not in last_formula else as_constant(value)
        failure = f"holds the error {value}" if isinstance(value, ErrorValue) else ""
        forms.setdefault(tree, Form(tree, failure=failure)).rows.append(row - column.rows.start)
    return list(forms.values())


def as_constant(value: Value | None) -> float | str | None:
    """A cell's value as a formula would spell it: TRUE is 1, and a time is a plain number."""
    return None if value is None else str(value) if isinstance(value, str) else float(value)


def _dragged(formulas: dict[int, str], table: range) -> list[Form]:
    """The forms of formulas that differ only in their row numbers.

    A $ does not decide which rows stay put, since a teacher may have typed =C17*B6, =C18*B6 and so on.
    """
    numbers = {row: skeleton(formula)[1] for row, formula in formulas.items()}
    first_row = next(iter(formulas))
    has_dollar = [bool(found[3]) for found in _ADDRESS.finditer(formulas[first_row]) if found[4]]
    fixed = [
        _fixed_row({row: read[slot] for row, read in numbers.items()}, table, has_dollar[slot])
        for slot in range(len(has_dollar))
    ]
    rows_by_reads: dict[tuple[int | None, ...], list[int]] = {}
    for row, read in numbers.items():
        key = tuple(None if to == stays else to - row for to, stays in zip(read, fixed, strict=True))
        rows_by_reads.setdefault(key, []).append(row)
    return [
        _form(formulas[rows[0]], [distance is None for distance in key], rows, table)
        for key, rows in rows_by_reads.items()
    ]


def _fixed_row(read: dict[int, int], table: range, has_dollar: bool) -> int | None:
    """The row that one address stays on, or None if it moves. `read` has its row for each formula's."""
    ((target, staying),) = Counter(read.values()).most_common(1)
    ((_, moving),) = Counter(to - row for row, to in read.items()).most_common(1)
    stays = has_dollar or target not in table if staying == moving else staying > moving
    return target if stays else None


def _form(formula: str, stays: list[bool], sheet_rows: list[int], table: range) -> Form:
    dollars = iter(stays)
    text = _ADDRESS.sub(lambda found: found[1] or f"{found[2]}{'$' * next(dollars)}{found[4]}", formula)
    form = Form(None, [row - table.start for row in sheet_rows], text, sheet_rows[0])
    try:
        form.tree = parsed(text, form.sheet_row)
    except CannotLift as cause:
        form.failure = str(cause)
    return form


def is_data(forms: list[Form]) -> bool:
    """Whether a column holds typed values, and not a rule."""
    typed = [form for form in forms if not form.formula and form.tree is not None]
    formulas = sum(len(form.rows) for form in forms if form.formula)
    return not formulas or (len(typed) > _FEW_VALUES and sum(len(form.rows) for form in typed) > formulas)


def pattern_of(forms: list[Form], count: int) -> Pattern:
    """Sorts the forms of a column of `count` rows. With no formula in half of them, none is a slip."""
    usual, first = _usual(forms, count), min(forms, key=lambda form: form.rows[0])
    others = [form for form in forms if form is not usual and form.later_rows]
    meant = [form for form in others if _is_a_design(form, count) or _ends_a_start(form, first, usual)]
    if 2 * sum(len(form.rows) for form in (usual, *meant)) <= count:
        return Pattern(usual, first, others, [])
    return Pattern(usual, first, meant, [form for form in others if form not in meant])


def _usual(forms: list[Form], count: int) -> Form:
    """The commonest formula; or what most rows hold, where that formula is only in every fifth or so."""
    formula = next(form for form in forms if form.formula)
    is_rare = len(forms[0].rows) > 2 * len(formula.rows) and _is_periodic(formula, count)
    return forms[0] if is_rare else formula


def _is_periodic(form: Form, count: int) -> bool:
    """Whether its rows come at even steps all down the column. Two typed cells could by chance."""
    rows, step = form.rows, step_of(form.rows)
    return step > 1 and (len(rows) > 2 or bool(form.formula)) and rows[0] <= step and rows[-1] + step >= count


def _is_a_design(form: Form, count: int) -> bool:
    """Whether a form's rows come at even steps, are the opening ones, or are a long stretch."""
    is_a_stretch = step_of(form.rows) == 1 and (
        form.rows[0] == 0 or len(form.rows) > max(2, _A_PHASE * count)
    )
    return is_a_stretch or _is_periodic(form, count)


def _ends_a_start(form: Form, first: Form, usual: Form) -> bool:
    """Whether it is the second row's formula, after a first of its own, and reads no stray cell."""
    strays = [area for area in form.areas - usual.areas if not area.top.moves]
    return (
        form.later_rows == [1] and first is not usual and bool(form.formula) and not (form.failure or strays)
    )
