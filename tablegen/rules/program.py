"""A model with its rules parsed, and the order in which to work them out."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import ClassVar

from tablegen.rules.contents import Content, content_of, given_content
from tablegen.rules.guards import Guards, keys_decided_on
from tablegen.rules.keys import is_column, table_name
from tablegen.rules.model import MAIN, Column, Entry, Figure, Model, Table
from tablegen.rules.nodes import Across, Cell, Node, Range, keys_read, references
from tablegen.rules.parser import RuleError, Scope, parse, rule_error

_REMEMBERED = 4  # forms of one lab: as it is built, in its own layout, as handed out, and as printed


@dataclass(frozen=True)
class Rules:
    """One entry's rule, as it reads in the first row, the rows between and the last."""

    first: Node
    middle: Node
    last: Node
    rows: int
    is_own: bool = False

    def at(self, row: int) -> Node:
        return self.first if row == 0 else self.last if row == self.rows - 1 else self.middle

    @property
    def forms(self) -> list[Node]:
        """The rules of the first, middle and last rows, without repeats."""
        return list(dict.fromkeys((self.first, self.middle, self.last)))

    def changed(self, change: Callable[[Node], Node]) -> "Rules":
        return replace(self, first=change(self.first), middle=change(self.middle), last=change(self.last))


class Program:
    _recent: ClassVar[tuple[tuple[object, dict[str, Rules], list[list[str]]], ...]] = ()

    def __init__(self, model: Model) -> None:
        self.model = model
        self.tables = model.tables
        self.entries: dict[str, Entry] = dict(model.entries())
        self.scope = _scope(model)
        # A class's labs differ only in their numbers, and parsing takes longer than working one out.
        texts = [(key, e.rule, getattr(e, "first", ""), self.rows(key)) for key, e in self.entries.items()]
        own = [key for key, entry in self.entries.items() if entry.is_own and entry.rule]
        guarding = (own, self._given) if own else None
        source = (texts, dict(model.definitions), model.decimals, guarding)
        if known := next((parsed for parsed in Program._recent if parsed[0] == source), None):
            self.rules, self.stages = known[1:]
        else:
            try:
                self.rules = {
                    k: _parse(k, e, self.rows(k), self.scope) for k, e in self.entries.items() if e.rule
                }
            except RuleError:
                raise RuleError.of_all(unreadable_rules(model)) from None
            self.stages = self._stages()
            if own:
                self.rules |= self._guarded(own)
            Program._recent = ((source, self.rules, self.stages), *Program._recent[: _REMEMBERED - 1])

    def table_of(self, key: str) -> Table | None:
        return self.tables[table_name(key)] if is_column(key) else None

    def rows(self, key: str) -> int:
        table = self.table_of(key)
        return table.rows if table else 1

    def other_rule(self, key: str, rule: str) -> Rules | None:
        """A rule parsed as if it were that of `key`, or None if it names what this model lacks."""
        entry = self.entries[key]
        try:
            other = (
                replace(entry, rule=rule, first="")
                if isinstance(entry, Column)
                else replace(entry, rule=rule)
            )
            return _parse(key, other, self.rows(key), self.scope)
        except RuleError:
            return None

    @cached_property
    def _given(self) -> dict[str, Content]:
        return {key: given_content(entry) for key, entry in self.entries.items() if not entry.rule}

    @cached_property
    def contents(self) -> dict[str, Content]:
        """What each key can hold.

        A teacher's own columns count as free of float noise, since guards remove it wherever it matters.
        """
        contents = dict.fromkeys(self.rules, Content()) | self._given
        for stage in self.stages:
            forms, has_grown = {key: self.rules[key].forms for key in stage}, True
            while has_grown:  # A column that feeds itself may gain a decimal in every row.
                before = [contents[key] for key in stage]
                for key in stage:
                    for form in forms[key]:
                        contents[key] |= content_of(form, contents)
                    if self.rules[key].is_own:
                        contents[key] = replace(contents[key], is_noisy=False)
                has_grown = before != [contents[key] for key in stage]
        return contents

    def _guarded(self, own: list[str]) -> dict[str, Rules]:
        """Adds the guards to a teacher's own rules, so that every spreadsheet gives the same values."""
        guards = Guards(self.contents)
        reads, decided_on = {key: set[str]() for key in own}, set[str]()
        for key in own:
            for form in self.rules[key].forms:
                reads[key] |= keys_read(form) & reads.keys()
                decided_on |= keys_decided_on(form) & reads.keys()
        seen: set[str] = set()
        decisive = {key for start in decided_on for key in _depth_first(start, reads, seen)}
        guarded = {}
        for key in own:
            try:
                rules = self.rules[key].changed(guards.guarded)
                guarded[key] = rules.changed(guards.tidied) if key in decisive else rules
            except RuleError as error:
                raise _refusal(self.entries[key], self.entries[key].rule, error) from None
        return guarded

    def same_row_reads(self, key: str) -> set[str]:
        """The columns that a column's rule reads in its own row."""
        return {other for other, how in self._needs(key) if how == "row"}

    def _needs(self, key: str) -> Iterator[tuple[str, str]]:
        """The rules that this one reads: in the same "row", in "earlier" rows, or as a "whole"."""
        rules = self.rules[key]
        for node in (rules.first, rules.middle, rules.last):
            for read in references(node):
                if isinstance(read, Across):
                    yield from ((other, "row") for other in read.keys)
                elif isinstance(read, Cell):
                    yield read.key, {-1: "earlier", 0: "row", 1: "whole"}[read.shift]
                elif isinstance(read, Range):
                    yield read.key, {"above": "earlier", "so_far": "row", "all": "whole"}[read.part]
                else:
                    yield read.key, "whole"

    def _stages(self) -> list[list[str]]:
        """Groups of keys. Those of a group feed each other from row to row, so they advance together."""
        needs = {
            key: [(other, how) for other, how in dict.fromkeys(self._needs(key)) if other in self.rules]
            for key in self.rules
        }
        groups = _knots({key: [other for other, _ in found] for key, found in needs.items()})
        return [self._in_working_order({key: needs[key] for key in group}) for group in groups]

    def _in_working_order(self, group: dict[str, list[tuple[str, str]]]) -> list[str]:
        """The keys of one group, each after those that it reads in the same row. Refuses a circle."""
        same_row: dict[str, list[str]] = {key: [] for key in group}
        for key, needs in group.items():
            for other, how in needs:
                if other in group and how == "whole":
                    raise self._circle([key, other, key] if other != key else [key, key])
                if other in group and how == "row":
                    same_row[key].append(other)
        try:
            return list(TopologicalSorter(same_row).static_order())
        except CycleError as error:
            raise self._circle(error.args[1][::-1]) from None

    def _circle(self, keys: list[str]) -> RuleError:
        names = " -> ".join(self.entries[key].name for key in keys)
        return RuleError(
            f"the rules depend on each other in a circle: {names}.",
            "Let one of them use previous(...) for the row before.",
        )


def _scope(model: Model) -> Scope:
    tables = model.tables
    shared = [table for table in tables.values() if table.is_shared]
    return Scope(
        columns={name: [column.name for column in table.columns] for name, table in tables.items()},
        figures=frozenset(model.figures),
        definitions=model.definitions,
        decimals=model.decimals,
        elsewhere={
            c.name: f"{t.name}.{c.name}"
            for t in ([tables[MAIN], *shared] if shared else ())
            for c in t.columns
        },
    )


def _refusal(entry: Entry, rule: str, error: RuleError) -> RuleError:
    return rule_error("statistic" if isinstance(entry, Figure) else "column", entry.name, rule, error)


def _parse(key: str, entry: Entry, rows: int, scope: Scope) -> Rules:
    def read(rule: str, scope: Scope) -> Node:
        try:
            return parse(rule, scope)
        except RuleError as error:
            raise _refusal(entry, rule, error) from None

    if not isinstance(entry, Column):
        node = read(entry.rule, scope)
        return Rules(node, node, node, 1, entry.is_own)
    scope = replace(scope, table=table_name(key))
    # The first row goes first, since it has a teacher's rule as they wrote it, with no test around it.
    first = read(entry.first or entry.rule, replace(scope, first_row=True, last_row=rows == 1))
    middle = read(entry.rule, scope)
    last = read(entry.rule, replace(scope, last_row=True)) if "following" in entry.rule else middle
    return Rules(first, middle, last, rows, entry.is_own)


def unreadable_rules(model: Model) -> Iterator[str]:
    scope, tables = _scope(model), model.tables
    for key, entry in model.entries().items():
        try:
            if entry.rule:
                _parse(key, entry, tables[table_name(key)].rows if is_column(key) else 1, scope)
        except RuleError as error:
            yield from error.messages


def _knots(needs: dict[str, list[str]]) -> Iterator[dict[str, None]]:
    """The graph's strongly connected groups, each after those it needs (Kosaraju's method)."""
    users: dict[str, list[str]] = {key: [] for key in needs}
    for key, others in needs.items():
        for other in others:
            users[other].append(key)
    seen: set[str] = set()
    finished = [key for start in needs for key in _depth_first(start, users, seen)]
    seen.clear()
    for start in reversed(finished):
        if group := dict.fromkeys(_depth_first(start, needs, seen)):
            yield group


def _depth_first(start: str, edges: Mapping[str, Iterable[str]], seen: set[str]) -> Iterator[str]:
    if start in seen:
        return
    seen.add(start)
    path = [(start, iter(edges[start]))]
    while path:
        step = next((key for key in path[-1][1] if key not in seen), None)
        if step is None:
            yield path.pop()[0]
        else:
            seen.add(step)
            path.append((step, iter(edges[step])))
