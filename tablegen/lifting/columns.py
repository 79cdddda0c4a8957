"""Gives each column and single cell its rule, or else its values."""

import ast

from tablegen.lifting.draft import Draft
from tablegen.lifting.expressions import Rule, constant, in_rows, plain, with_start_values
from tablegen.lifting.parts import Column, Data, Part, Single
from tablegen.lifting.patterns import Form, Pattern, is_blank
from tablegen.lifting.random_columns import mark_random
from tablegen.lifting.references import References
from tablegen.lifting.syntax import Area, CannotLift, branches, parsed, whole_draw
from tablegen.lifting.translation import Translator

_LONGEST_RULE = 1000
_MOST_CASES = 50  # of other formulas in one column; a rule is too short for more


def lift_part(draft: Draft, part: Column | Single) -> None:
    """Fills in the part's keys, or its failure."""
    try:
        if isinstance(part, Column):
            _lift_column(draft, part)
        elif not part.failure:
            _lift_single(draft, part)
    except CannotLift as cause:
        part.failure = str(cause)


def _lift_column(draft: Draft, column: Column) -> None:
    mark_random(draft, column)
    if column.keys or column.is_counter:
        return
    if column.pattern and not column.table.is_lookup:
        try:
            column.keys = _rules(draft, column, column.pattern)
            return
        except CannotLift as cause:
            _bear(draft, column, cause)
    elif not column.table.is_lookup and any(form.formula for form in column.forms):
        draft.tell(column, "is mostly typed, so the values of its few formulas are taken.")
    _take_values(draft, column)


def _bear(draft: Draft, part: Part, cause: CannotLift) -> None:
    """A formula that cannot be a rule can still be its value, unless that varies."""
    if draft.varies(part.block.places):
        raise cause
    draft.tell(part, f"{cause}. It never varies, so its value is taken.")


def _take_values(draft: Draft, column: Column) -> None:
    values = [None if is_blank(value) else value for value in draft.values(column.block.places)]
    numbers = [draft.source.sheets[column.sheet].number(row, column.at) for row in column.rows]
    if numbers.count(None) == values.count(None):  # Numbers that were typed as text are numbers.
        values = [*numbers]
    blank = "-" if any(isinstance(value, str) for value in values) else 0
    column.keys = {"values": [blank if value is None else plain(value) for value in values]}
    column.is_frozen, column.pattern = True, None


def _rules(draft: Draft, column: Column, pattern: Pattern) -> Data:
    if draft.source.is_an_array(column.place()):
        raise CannotLift("is an array formula")
    if len(pattern.special) > _MOST_CASES:
        raise CannotLift("has no one formula")
    rule = _rule_of(draft, column, pattern.usual, pattern.usual.later_rows or [0])
    for form in reversed(pattern.special):
        special = _rule_of(draft, column, form, form.later_rows)
        if ast.dump(special) != ast.dump(rule):
            test = in_rows(draft.counter(column.table), form.later_rows, len(column.rows))
            rule = ast.IfExp(test, special, rule)
    first = _rule_of(draft, column, pattern.first, [0])
    together = with_start_values(rule, first)
    return _as_text(rule=together) if together else _as_text(rule=rule, first=first)


def _rule_of(draft: Draft, column: Column, form: Form, rows: list[int]) -> Rule:
    if form.failure:
        raise CannotLift(form.failure)
    if form.tree is None:
        return constant("" if column.blank_is_text else 0)
    return Translator(References(draft, column, rows)).value(form.tree)


def _as_text(**rules: Rule) -> Data:
    texts = {key: ast.unparse(rule) for key, rule in rules.items()}
    if any(len(text) > _LONGEST_RULE for text in texts.values()):
        raise CannotLift(f"has no one formula, or one too long for a rule of {_LONGEST_RULE:,} characters")
    return texts


def _lift_single(draft: Draft, single: Single) -> None:
    try:
        if formula := draft.source.formula(single.place()):
            _lift_formula(draft, single, formula)
    except CannotLift as cause:
        _bear(draft, single, cause)
    if not single.keys:
        (value,) = draft.values([single.place()])
        is_text = value is None or isinstance(value, str)
        single.keys = {"rule": repr(str(value or ""))} if is_text else {"value": plain(value or 0.0)}
        single.is_frozen = True


def _lift_formula(draft: Draft, single: Single, formula: str) -> None:
    """Leaves the keys empty for a formula such as =1/8, which is as good as a typed number."""
    tree = parsed(formula, single.rows.start)
    if draw := whole_draw(tree):
        draft.draws_into(single, *draw, single)
    elif draft.varies([single.place()]) or any(isinstance(part, Area) for part in branches(tree)):
        single.keys = _as_text(rule=Translator(References(draft, single, [0])).value(tree))
