"""What follows from cutting a long table to the lab's length."""

import ast

from tablegen.lifting.draft import Draft
from tablegen.lifting.expressions import Rule, changed, filled, plus
from tablegen.lifting.parts import Column, Part
from tablegen.lifting.report import listed
from tablegen.lifting.settling import settled
from tablegen.scenario.rule_names import syntax_of


def shorten(draft: Draft) -> list[str]:
    """Makes the table's length a count of its rows, wherever it is typed outside the table. Returns notes.

    Otherwise a sum over 100 rows would still be divided by 5,000.
    """
    length, home = len(draft.main.rows), draft.main.sheet
    if draft.lab_rows == length:
        return []
    notes = [f"Of the table's {length:,} rows, the lab has the first {draft.lab_rows}. Raise rows for more."]
    outside = (
        part for part in draft.standing() if not (isinstance(part, Column) and part.table is draft.main)
    )
    if counting := [part.block.named(home) for part in outside if _follow_the_length(draft, part)]:
        notes.append(f"In {listed(counting)}, {length:,} is taken to be the number of rows, and follows it.")
        settled(draft)
    if bound := [part.block.named(home) for part in draft.standing() if _is_bound_to(length, part)]:
        notes.append(f"A number in {listed(bound)} may suit only {length:,} rows. It is kept, so check it.")
    return notes


def _is_bound_to(length: int, part: Part) -> bool:
    """Whether a rule has a number that may stand for the length, or for a share of it."""
    for node in (node for rule in part.rules.values() for node in ast.walk(syntax_of(rule))):
        match node:
            case ast.BinOp(ast.Call(ast.Name("sum" | "sum_if" | "count_if")), ast.Div(), ast.Constant()):
                if not isinstance(part, Column):
                    return True
            case ast.Call(ast.Name("small" | "kth_largest"), [_, ast.Constant(int() as rank)]) if rank > 1:
                return True
            case ast.Constant(number) if number == length:
                return True
    return False


def _follow_the_length(draft: Draft, part: Part) -> bool:
    """Rewrites the part if it holds the length, or one less as in a variance. Returns whether it did."""
    length, before = len(draft.main.rows), dict(part.keys)

    def counted(rule: Rule) -> Rule | None:
        if not (isinstance(rule, ast.Constant) and rule.value in (length, length - 1)):
            return None
        return plus(
            filled("count(a)", ast.Name(draft.counter(draft.main))), 0 if rule.value == length else -1
        )

    if part.keys.get("value") == length:
        part.keys = {"rule": str(length)}
    part.keys |= {key: ast.unparse(changed(syntax_of(rule), counted)) for key, rule in part.rules.items()}
    return part.keys != before
