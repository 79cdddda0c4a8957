"""Each template of one's own table, generated with live random numbers and lifted, gives the same columns."""

import random

import pytest

import tablegen
from tablegen.rules.evaluate import evaluate
from tablegen.rules.model import Column
from tablegen.rules.program import Program
from tablegen.scenario.loading import template_names
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.own import OwnTable
from tablegen.tables.build import build_model
from tests.lifting.workbooks import Lift
from tests.support.slow import slow_except

OWN_TABLES = [name for name in template_names() if isinstance(tablegen.load(name), OwnTable)]


def columns_on(scenario, seed):
    """Each column by its heading, with random numbers that depend on only the seed and the heading."""
    program, fixed = Program(build_model(scenario, Numbers(1))), {}
    columns = {key: entry for key, entry in program.entries.items() if isinstance(entry, Column)}
    for key, column in columns.items():
        if column.random_digits is not None:
            draw = random.Random(f"{seed} {column.title}")
            low, high = column.between or (1, 10**column.random_digits)
            rows = [row for row, value in enumerate(column.values) if value is not None]
            fixed[key] = {
                row: draw.randint(low, high) if high > 1 else round(draw.random(), 6) for row in rows
            }
    values = evaluate(program, fixed)
    sheets = {key: program.table_of(key).sheet for key in columns}
    return {
        (sheets[key], column.title): [
            pytest.approx(value) if isinstance(value, float) else str(value) for value in values[key]
        ]
        for key, column in columns.items()
        if sheets[key] in ("Simulation", "Classes")
    }


@pytest.mark.parametrize("name", slow_except(OWN_TABLES, "pi"))
def test_the_lifted_lab_has_the_templates_columns(name, tmp_path):
    template = tablegen.load(name)
    lift = Lift(tmp_path, tablegen.generate(template, tmp_path / "live.xlsx", random="live").read_bytes())
    assert lift.is_exact
    assert "left out" not in lift.notes
    for seed in range(5):
        theirs, ours = columns_on(template, seed), columns_on(tablegen.load(lift.path), seed)
        assert list(ours.items()) == list(theirs.items())
