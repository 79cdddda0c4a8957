"""Makes a draft into a scenario that runs: leaves what the rules refuse, and covers error values."""

from typing import NamedTuple

from tablegen.errors import InputError
from tablegen.lifting.draft import Draft
from tablegen.lifting.gathering import keep_slips
from tablegen.lifting.parts import Column, Part
from tablegen.lifting.scenario_data import scenario_data
from tablegen.lifting.trials import SETS, Trial, key_of, program_of
from tablegen.rules.evaluate import Values, evaluate
from tablegen.rules.values import Fault
from tablegen.scenario.rule_names import names_in

_ANY_COLUMN = {"columns": [{"name": "filler_", "rule": "0"}]}  # without which a scenario is no table


class _Faults(NamedTuple):
    first_row: int
    first: Fault
    fill_a_column: bool


def settled(draft: Draft) -> list[Trial]:
    """Trials of the scenario, once it gives no error on them or its own numbers; none if nothing stands."""
    while True:
        parts = draft.standing()
        if not any(part.rules or part.keys.get("random") for part in parts if isinstance(part, Column)):
            return []
        try:
            program = program_of(scenario_data(draft, parts))
        except InputError as error:
            _leave_the_cause(draft, parts, error)
            continue
        is_random = any(part.is_random for part in parts)
        trials = [Trial(draft, program, number) for number in range(SETS if is_random else 1)]
        runs = [evaluate(program), *(trial.values for trial in trials)]
        faults = {part: found for part in parts if part.rules and (found := _faults_of(part, runs))}
        if not faults:
            return trials
        for part in _where_they_start(faults):
            _deal_with(draft, part, faults[part])


def _leave_the_cause(draft: Draft, parts: list[Part], error: InputError) -> None:
    """Leaves the part that is refused with the fewest others. If none is refused alone, so is the whole."""
    groups = {part: draft.with_all_they_read([part]) for part in parts}
    for part in sorted(parts, key=lambda part: len(groups[part])):
        try:
            program_of(_ANY_COLUMN | scenario_data(draft, groups[part]))
        except InputError as cause:
            part.failure = f"cannot be a rule ({cause.messages[0].cause.worded().removesuffix('.')})"
            return
    raise error


def _faults_of(part: Part, runs: list[Values]) -> _Faults | None:
    cells = [cell for run in runs for cell in enumerate(run[key_of(part)])]
    faults = [(row, value) for row, value in cells if isinstance(value, Fault)]
    if not faults:
        return None
    row, fault = min(faults, key=lambda cell: cell[0])
    return _Faults(row, fault, isinstance(part, Column) and len(faults) == len(cells))


def _where_they_start(faults: dict[Part, _Faults]) -> list[Part]:
    """The parts that read no other with an error; or, of columns that feed each other, the first to fail."""
    names = {part.name for part in faults}
    starts = [part for part in faults if not (part.reads - {part.name}) & names]
    return starts or [min(faults, key=lambda part: (not isinstance(part, Column), faults[part].first_row))]


def _deal_with(draft: Draft, part: Part, faults: _Faults) -> None:
    if isinstance(part, Column) and part.pattern and faults.first_row in part.pattern.slipped_rows:
        keep_slips(draft, part)  # The odd cell is there because the usual formula would fail.
    elif part.is_covered or faults.fill_a_column:
        part.failure = f"gives the error {faults.first}"
    else:
        part.keys |= {key: f"if_error({rule}, '')" for key, rule in part.rules.items() if names_in(rule)}
        part.is_covered = True
        draft.tell(part, f"can give the error {faults.first}. The lab leaves such a cell empty.")
