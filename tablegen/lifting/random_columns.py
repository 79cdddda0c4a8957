"""Tells which columns are given, and not worked out: the row numbers, and random numbers."""

from collections.abc import Iterator

from tablegen.lifting import labels
from tablegen.lifting.draft import Draft
from tablegen.lifting.expressions import plain
from tablegen.lifting.parts import Column, Data
from tablegen.lifting.patterns import Form, step_of
from tablegen.lifting.syntax import Apply, Area, Edge, Tree, branches, whole_draw
from tablegen.scenario.own import title_of
from tablegen.scenario.section import MOST_RANDOM_DIGITS

_ORDERINGS = ("<", "<=", ">", ">=")
_EXACT = (0.0, None, Apply("FALSE", ()))  # as a lookup's last argument
_THIS_ROW, _ROW_ABOVE = Edge(0, True), Edge(-1, True)


def mark_counter(draft: Draft, column: Column) -> None:
    """Takes the column as its table's row numbers, if it counts from 1."""
    if not all(_counts(draft, column, form) for form in column.forms):
        return
    if column.table.counter:
        column.is_result = False  # One is enough, unless a formula reads this one.
        return
    if not labels.headings(draft.source, column.sheet, column.at, column.rows.start):
        del draft.parts[column.name]
        column.name = draft.counter(column.table)
        column.title = title_of(column.name)
        draft.add(column)
    column.is_counter, column.pattern, column.table.counter = True, None, column.name


def _counts(draft: Draft, column: Column, form: Form) -> bool:
    """Whether each of the form's cells is its row's number: typed, by ROW(), or one more than the last."""
    above = Area("", column.block.columns, _ROW_ABOVE, _ROW_ABOVE)
    if form.tree in (Apply("+", (above, 1.0)), Apply("+", (1.0, above))):
        return form.rows[0] > 0 or not draft.source.typed((column.sheet, column.rows.start - 1, column.at))
    by_row = Apply("-", (Apply("ROW", ()), column.rows.start - 1.0))
    return form.tree == by_row or (len(form.rows) == 1 and form.tree == form.rows[0] + 1)


def mark_random(draft: Draft, column: Column) -> None:
    """Takes a column of nothing but RAND() or RANDBETWEEN() as given random numbers."""
    if column.keys or not (pattern := column.pattern):
        return
    filled = [form for form in pattern.kept if form.formula or form.tree not in (None, 0)]
    if len(filled) != 1 or not (draw := whole_draw(filled[0].tree)):
        return
    rows = filled[0].rows
    if not pattern.special:
        column.keys = {} if pattern.first is filled[0] else {"from_row": 2}
    elif rows[0] + 1 == step_of(rows):
        column.keys = {"every": step_of(rows)}
    else:
        return
    draft.draws_into(column, *draw, column)


def mark_typed_random(draft: Draft, columns: list[Column]) -> None:
    """Takes typed numbers as random ones where a lookup sorts them into ranges.

    In a table that draws none of its own, so are pasted fractions, and digits that nested IFs sort.
    """
    trees = [column.pattern.usual.tree for column in columns if column.pattern]
    calls = [part for tree in trees for part in branches(tree) if isinstance(part, Apply)]
    read = {at for tree in trees for at in _columns_read(tree)}
    chosen = _looked_up(calls)
    typed = [column for column in columns if not (column.pattern or column.is_counter) and column.at in read]
    if not any(_draws_for_others(column, read) for column in columns):
        chosen |= _sorted_by_tests(calls) | {column.at for column in typed if _is_pasted(draft, column)}
    for column in typed:
        if column.at in chosen and (keys := _as_random(_numbers(draft, column))):
            column.keys = keys
            draft.tell(column, "holds typed numbers, which are taken as random: each student gets others.")


def _columns_read(tree: Tree) -> Iterator[int]:
    """The columns whose cell in the formula's own row is read."""
    for part in branches(tree):
        if isinstance(part, Area) and part.is_cell and not part.sheet and part.top == _THIS_ROW:
            yield part.columns.start


def _looked_up(calls: list[Apply]) -> set[int]:
    return {at for call in calls if _sorts_into_ranges(call) for at in _columns_read(call.arguments[0])}


def _sorts_into_ranges(call: Apply) -> bool:
    match call.name, call.arguments:
        case ("VLOOKUP" | "HLOOKUP", (_, _, _, *flag)) | ("MATCH", (_, _, *flag)):
            return not flag or flag[0] not in _EXACT
        case "XLOOKUP", (_, _, _, _, mode, *_):
            return mode not in _EXACT
    return call.name == "LOOKUP" and bool(call.arguments)


def _sorted_by_tests(calls: list[Apply]) -> set[int]:
    """The columns that are compared with two fixed limits or more."""
    tests = [call for call in calls if call.name in _ORDERINGS and any(map(_is_fixed, call.arguments))]
    compared = [at for test in tests for at in _columns_read(test)]
    return {at for at in compared if compared.count(at) > 1}


def _is_fixed(tree: Tree) -> bool:
    return isinstance(tree, float) or (isinstance(tree, Area) and not tree.top.moves)


def _draws_for_others(column: Column, read: set[int]) -> bool:
    """Whether a column has random numbers that matter. A column of RAND() may only be there to paste from."""
    is_random = column.pattern is not None and column.pattern.usual.is_random
    return is_random and (column.at in read or not column.keys.get("random"))


def _numbers(draft: Draft, column: Column) -> list[float | None]:
    return [draft.source.sheets[column.sheet].number(row, column.at) for row in column.rows]


def _is_pasted(draft: Draft, column: Column) -> bool:
    numbers = [number for number in _numbers(draft, column) if number]
    return all(0 < number < 1 for number in numbers) and any(round(number, 1) != number for number in numbers)


def _as_random(cells: list[float | None]) -> Data:
    """The keys of a random column with these numbers; none if they are in order, or have gaps."""
    has_no_first = not cells[0] and 0 not in cells[1:]
    numbers = [number for number in cells[has_no_first:] if number is not None]
    if len(numbers) < len(cells) - has_no_first or numbers == sorted(numbers) or min(numbers) < 0:
        return {}
    keys: Data = {"random": True}
    if max(numbers) >= 1:
        if not (ends := _ends_of_digits(numbers)):
            return {}
        keys["between"] = ends
    return keys | ({"from_row": 2} if has_no_first else {}) | {"random_numbers": list(map(plain, numbers))}


def _ends_of_digits(numbers: list[float]) -> list[int]:
    """As [1, 100], if the numbers are whole and reach the upper half of that range."""
    digits = len(str(int(max(numbers)) - 1))
    if (
        not all(map(float.is_integer, numbers))
        or digits > MOST_RANDOM_DIGITS
        or 2 * max(numbers) < 10**digits
    ):
        return []
    least = int(0 not in numbers)
    return [least, max(10**digits - 1 + least, int(max(numbers)))]
