"""Gives each column and single cell its keys: a rule, random numbers, or values."""

import ast
from collections.abc import Iterator

from tablegen.lifting import labels
from tablegen.lifting.draft import Draft
from tablegen.lifting.expressions import Rule, constant, in_rows, plain, with_start_values
from tablegen.lifting.parts import Column, Part, Single
from tablegen.lifting.patterns import Form, Pattern, is_blank, step_of
from tablegen.lifting.references import References
from tablegen.lifting.syntax import Apply, Area, CannotLift, Edge, Tree, branches, parsed, whole_draw
from tablegen.lifting.translation import Translator
from tablegen.reading import ErrorValue
from tablegen.scenario.own import title_of

LONGEST_RULE = 1000
_MOST_DIGITS = 6
_LOOKUPS = ("VLOOKUP", "HLOOKUP", "LOOKUP", "XLOOKUP", "MATCH")
_ORDERINGS = ("<", "<=", ">", ">=")


def mark_counter(draft: Draft, column: Column) -> None:
    """Takes the column as its table's row numbers, if it counts from 1 and the table has none yet."""
    table, count = column.table, len(column.rows)
    typed = {form.rows[0] + 1: form.tree for form in column.forms if not form.formula and len(form.rows) == 1}
    above = Area("", column.columns, Edge(-1, True), Edge(-1, True))
    by_formula = (
        Apply("+", (above, 1.0)),
        Apply("+", (1.0, above)),
        Apply("-", (Apply("ROW", ()), column.rows.start - 1.0)),
    )
    worked = sum(len(form.rows) for form in column.forms if form.formula and form.tree in by_formula)
    counts_from_1 = 1 in typed or any(form.tree == by_formula[-1] for form in column.forms)
    if not (
        counts_from_1 and all(row == value for row, value in typed.items()) and len(typed) + worked == count
    ):
        return
    if table.counter:
        column.is_result = False  # One is enough, unless a formula reads this one.
    else:
        if not labels.headings(draft.source, column.sheet, column.columns.start, column.rows.start):
            del draft.parts[column.name]
            column.name = draft.counter(table)
            column.title = title_of(column.name)
            draft.add(column)
        column.is_counter, column.pattern, table.counter = True, None, column.name


def mark_random(draft: Draft, column: Column) -> None:
    """Takes a column of nothing but RAND() or RANDBETWEEN() as given random numbers."""
    pattern = column.pattern
    if not pattern or column.keys:
        return
    drawing = [form for form in (pattern.usual, *pattern.special) if form.formula]
    draw = whole_draw(drawing[0].tree) if len(drawing) == 1 else None
    others = [form for form in (pattern.usual, pattern.first, *pattern.special) if form is not drawing[0]]
    if not draw or any(form.formula or form.tree not in (None, 0) for form in others):
        return
    rows = drawing[0].rows
    if pattern.special and not (rows[0] + 1 == step_of(rows) and len(pattern.special) == 1):
        return
    draft.draws_into(column, *draw, column)
    if pattern.special:
        column.keys["every"] = step_of(rows)
    elif others:
        column.keys["from_row"] = 2


def mark_typed_random(draft: Draft, columns: list[Column]) -> None:
    """Takes typed numbers as random ones where a lookup reads them.

    In a table that draws none of its own, so are pasted fractions, and digits that IF sorts into ranges.
    """
    trees = [branch for column in columns if column.pattern for branch in branches(column.pattern.usual.tree)]
    calls = [tree for tree in trees if isinstance(tree, Apply)]
    looked_up = {at for tree in calls if _is_sorted_lookup(tree) for at in _columns_in_row(tree.arguments[0])}
    read = {at for tree in calls for at in _columns_in_row(tree)}
    has_own = any(
        column.pattern
        and column.pattern.usual.is_random
        and (not column.keys or column.columns.start in read)
        for column in columns
    )
    compared = [
        at
        for tree in calls
        if tree.name in _ORDERINGS and _has_fixed_side(tree)
        for at in _columns_in_row(tree)
    ]
    for column in columns:
        at = column.columns.start
        if column.pattern or column.is_counter or at not in read:
            continue
        numbers = [draft.source.sheets[column.sheet].number(row, at) for row in column.rows]
        are_pasted = all(number is None or 0 <= number < 1 for number in numbers) and any(
            number and round(number, 1) != number for number in numbers
        )
        if at in looked_up or (not has_own and (are_pasted or compared.count(at) > 1)):
            _as_random(draft, column, numbers)


def _is_sorted_lookup(tree: Apply) -> bool:
    flag = (
        tree.arguments[3:4]
        if tree.name in ("VLOOKUP", "HLOOKUP")
        else tree.arguments[2:3]
        if tree.name == "MATCH"
        else ()
    )
    is_exact = flag in ((0.0,), (None,), (Apply("FALSE", ()),)) or (
        tree.name == "XLOOKUP" and len(tree.arguments) < 5
    )
    return tree.name in _LOOKUPS and bool(tree.arguments) and not is_exact


def _has_fixed_side(tree: Apply) -> bool:
    return any(
        isinstance(side, float) or (isinstance(side, Area) and not side.top.moves) for side in tree.arguments
    )


def _columns_in_row(tree: Tree) -> Iterator[int]:
    for branch in branches(tree):
        if isinstance(branch, Area) and branch.is_cell and not branch.sheet and branch.top == Edge(0, True):
            yield branch.columns.start


def _as_random(draft: Draft, column: Column, cells: list[float | None]) -> None:
    """Makes the column random if it could be: fractions, or digits that reach well up their range."""
    numbers = [number for number in cells[cells[0] is None :] if number is not None]
    if len(numbers) < len(cells) - (cells[0] is None) or min(numbers) < 0 or numbers == sorted(numbers):
        return
    keys: dict[str, object] = {"random": True}
    if max(numbers) >= 1:
        digits = len(str(int(max(numbers)) - 1))
        if not all(map(float.is_integer, numbers)) or digits > _MOST_DIGITS or 2 * max(numbers) < 10**digits:
            return
        least = int(0 not in numbers[1:] or 10**digits in numbers)
        keys["between"] = [least, 10**digits - 1 + least]
    if cells[0] is None or (cells[0] == 0 and 0 not in numbers[1:]):
        keys["from_row"], numbers = 2, numbers[len(numbers) - len(cells) + 1 :]
    column.keys = keys | {"random_numbers": list(map(plain, numbers))}
    draft.notes.append((column, "holds typed numbers, which are taken as random: each student gets others."))


def lift_column(draft: Draft, column: Column) -> None:
    mark_random(draft, column)
    if column.keys or column.is_counter:
        return
    is_fixed = column.table.is_lookup or not column.pattern
    try:
        if column.pattern and not is_fixed:
            column.keys = _ruled(draft, column, column.pattern)
            return
    except CannotLift as cause:
        if draft.varies(column.places):
            raise
        draft.notes.append((column, f"{cause}. It never varies, so its values are taken."))
    _freeze(draft, column)


def _freeze(draft: Draft, column: Column) -> None:
    values = draft.values(column.places)
    if error := next((value for value in values if isinstance(value, ErrorValue)), None):
        raise CannotLift(f"holds the error {error}")
    has_words = any(isinstance(value, str) and not is_blank(value) for value in values)
    blank = "-" if has_words else 0
    column.keys = {
        "values": [blank if value is None or is_blank(value) else plain(value) for value in values]
    }
    if not column.pattern and not column.table.is_lookup and any(form.formula for form in column.forms):
        draft.notes.append((column, "is mostly typed, so the values of its few formulas are taken."))
    column.is_frozen, column.pattern = True, None


def _ruled(draft: Draft, column: Column, pattern: Pattern) -> dict[str, object]:
    def rule_of(form: Form, rows: list[int]) -> Rule:
        if form.failure:
            raise CannotLift(form.failure)
        if form.tree is None:
            return constant("" if column.blank_is_text else 0)
        return Translator(References(draft, column, rows)).value(form.tree)

    if (
        any(place[1:] in draft.source.sheets[column.sheet].arrays for place in column.places[:2])
        and len(pattern.usual.rows) == 1
    ):
        raise CannotLift("is an array formula")
    rule = rule_of(pattern.usual, [row for row in pattern.usual.rows if row] or [0])
    for form in reversed(pattern.special):
        rows = [row for row in form.rows if row]
        test = in_rows(draft.counter(column.table), rows, len(column.rows))
        if ast.dump(special := rule_of(form, rows)) != ast.dump(rule):
            rule = ast.IfExp(test, special, rule)
    first = rule_of(pattern.first, [0])
    together = with_start_values(rule, first)
    return _checked({"rule": together} if together else {"rule": rule, "first": first})


def _checked(rules: dict[str, Rule]) -> dict[str, object]:
    texts = {key: ast.unparse(rule) for key, rule in rules.items()}
    if any(len(text) > LONGEST_RULE for text in texts.values()):
        raise CannotLift(f"has no one formula, or one too long for a rule of {LONGEST_RULE:,} characters")
    return dict(texts)


def lift_single(draft: Draft, single: Single) -> None:
    formula = draft.source.formula(single.place)
    try:
        tree = parsed(formula, single.rows.start) if formula else None
        if draw := whole_draw(tree):
            draft.draws_into(single, *draw, single)
            return
        if any(isinstance(part, Area) or whole_draw(part) for part in branches(tree)):
            single.keys = _checked({"rule": Translator(References(draft, single, [0])).value(tree)})
            return
    except CannotLift as cause:
        if draft.varies([single.place]):
            raise
        draft.notes.append((single, f"{cause}. It never varies, so its value is taken."))
    _take_value(draft, single)


def _take_value(draft: Draft, single: Part) -> None:
    if draft.varies([single.place]):
        raise CannotLift("gives another value each time")
    (value,) = draft.values([single.place])
    if value is None or isinstance(value, ErrorValue):
        raise CannotLift(f"gives the error {value}")
    single.keys = {"rule": repr(str(value))} if isinstance(value, str) else {"value": plain(value)}
    single.is_frozen = True
