"""How much work a model's rules are, estimated before any is worked out.

Work is in the engine's steps, and each weight is a measured time in those units, rounded.
"""

from tablegen.rules.nodes import Across, Call, Node, Range, Tally, is_running, parts
from tablegen.rules.program import Program

_A_TERM = 4
_A_QUANTILE = _A_RUNNING_TOTAL = 100
_QUANTILES: tuple[str, ...] = ("gamma_inverse", "gamma_below", "normal_inverse", "t_inverse", "poisson_up_to")
_QUANTILES += ("standard_normal_inverse", "beta_inverse", "binomial_chance", "binomial_up_to")
_QUANTILES += ("binomial_inverse", "ways_to_choose", "confidence_margin")
# For each cell of a range that a function goes through.
_A_CELL = {"sum": 1, "min": 1, "max": 1, "average": 1, "count": 2, "stdev": 20}
_A_CELL |= dict.fromkeys(("sample_variance", "population_variance", "population_stdev"), _A_CELL["stdev"])
_A_CELL_OTHERWISE = 6
# These search an index of a whole column, which is made once.
_INDEXED = ("band", "lookup", "small", "kth_largest")


def steps_of_rule(program: Program, key: str) -> float:
    """The work of all its rows."""
    rules = program.rules[key]
    return _steps(rules.first, program) + (rules.rows - 1) * _steps(rules.middle, program)


def _steps(rule: Node, program: Program) -> float:
    steps = 0.0
    for node in parts(rule):
        steps += _A_QUANTILE if isinstance(node, Call) and node.function in _QUANTILES else _A_TERM
        if isinstance(node, Call):
            indexed = node.function in _INDEXED
            a_cell = (
                0
                if node.function in ("index", "rows_back")
                else _A_CELL.get(node.function, _A_CELL_OTHERWISE)
            )
            steps += a_cell * sum(_cells(part, program, indexed) for part in node.arguments)
        elif is_running(node):
            steps += _A_RUNNING_TOTAL
        elif isinstance(node, Tally):
            ranges = [*(condition.cells for condition in node.conditions), node.summed]
            steps += _A_CELL_OTHERWISE * sum(_cells(cells, program, False) for cells in ranges)
    return steps


def _cells(node: Node | None, program: Program, indexed: bool) -> float:
    """How many cells are read in a row, on average."""
    if isinstance(node, Across):
        return len(node.keys)
    if not isinstance(node, Range):
        return 0
    if node.part == "all":
        return 0 if indexed else program.rows(node.key)
    return program.rows(node.key) / 2
