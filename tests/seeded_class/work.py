"""Fills a handout in from end to end, by hand or with formulas."""

from functools import partial

from tests.seeded_class import formulas
from tests.seeded_class.by_hand import simulation, visits
from tests.seeded_class.events import calendar, events
from tests.seeded_class.notation import drag, statistic
from tests.seeded_class.summary import summary


def by_hand(handout, order="departures first", **habits):
    rows = simulation(handout, **habits)
    listed = events(handout, rows, order)
    handout.type_in("Simulation", rows)
    if "Visits" in handout.letters:
        handout.type_in("Visits", visits(handout))
    if "By Event" in handout.letters:
        handout.type_in("By Event", calendar(rows))
    if listed:
        handout.type_in("Events", listed)
    found = summary(handout, rows, listed)
    for label, cell in handout.statistics().items():
        cell.value = found[label]


def with_formulas(handout, changes=None, lookup="LOOKUP", **habits):
    """Formulas in the table and the Summary. Events are pasted as values and sorted."""
    by_hand(handout, **habits)
    rules = formulas.QUEUE | formulas.LABS.get(handout.template, {}) | (changes or {})
    drag(handout, {heading: rule for heading, rule in rules.items() if rule}, lookup=lookup)
    for sheet, rules in formulas.side_sheets(handout.template).items():
        if sheet in handout.letters:
            drag(handout, rules, sheet, lookup)
    rule_of = partial(formulas.statistic_rule, handout, handout.template)
    for label, cell in handout.statistics().items():
        cell.value = statistic(handout, rule_of(label), rule_of)


def reword(handout, words):
    """Writes the student's own words for the Lab sheet's, in typed cells and in formulas."""
    for sheet in filter(handout.letters.get, ("Simulation", "Events", "Summary")):
        for cell in (cell for row in handout.book[sheet].iter_rows() for cell in row):
            if isinstance(cell.value, str) and handout.is_blue(cell):
                for theirs, mine in words.items():
                    cell.value = (
                        mine if cell.value == theirs else cell.value.replace(f'"{theirs}"', f'"{mine}"')
                    )
