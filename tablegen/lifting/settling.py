"""Makes a draft into a scenario that runs: leaves what the rules refuse, and covers error values."""

from tablegen.errors import InputError
from tablegen.lifting.draft import Draft
from tablegen.lifting.gathering import keep_slips
from tablegen.lifting.parts import Column, Part
from tablegen.lifting.scenario_data import scenario_data, standing, with_all_they_read
from tablegen.lifting.trials import SETS, Trial, key_of, program_of
from tablegen.rules.evaluate import Values, evaluate
from tablegen.rules.values import Fault
from tablegen.scenario.rule_names import names_in

_COVERED = "if_error({}, '')"


def settled(draft: Draft, rows: int) -> list[Trial]:
    """Trials of the scenario with so many rows, once it gives no error on them or on its own numbers."""
    while True:
        parts = standing(draft)
        if not any(part.rules or part.keys.get("random") for part in parts if isinstance(part, Column)):
            return []
        try:
            program = program_of(scenario_data(draft, parts, rows))
        except InputError as error:
            _leave_the_cause(draft, parts, rows, error)
            continue
        trials = [Trial(draft, program, number) for number in range(SETS)]
        runs = [evaluate(program), *(trial.values for trial in trials)]
        if not _cover_errors(draft, parts, runs):
            return trials


def _leave_the_cause(draft: Draft, parts: list[Part], rows: int, error: InputError) -> None:
    """Leaves the part that is refused with the fewest others. If none is refused alone, so is the whole."""
    groups = {part: with_all_they_read(draft, [part]) for part in parts}
    for part in sorted(parts, key=lambda part: len(groups[part])):
        try:
            data = scenario_data(draft, groups[part], rows)
            program_of({"columns": [{"name": "filler_", "rule": "0"}]} | data)
        except InputError as cause:
            part.failure = f"cannot be a rule ({cause.messages[0].cause.worded().removesuffix('.')})"
            return
    raise error


def _cover_errors(draft: Draft, parts: list[Part], runs: list[Values]) -> bool:
    """Deals with the parts in which an error value starts. Returns whether there were any."""
    faults = {
        part: found
        for part in parts
        if part.rules
        and (
            found := [
                (row, value)
                for run in runs
                for row, value in enumerate(run[key_of(part)])
                if isinstance(value, Fault)
            ]
        )
    }
    starts = [
        part for part in faults if not any(other.name in part.reads for other in faults if other is not part)
    ]
    earliest = sorted(
        faults, key=lambda part: (not isinstance(part, Column), min(row for row, _ in faults[part]))
    )
    for part in starts or earliest[:1]:
        rows, fault = {row for row, _ in faults[part]}, faults[part][0][1]
        slips = part.pattern.slips if isinstance(part, Column) and part.pattern else []
        if isinstance(part, Column) and min(rows) in {row for form in slips for row in form.rows}:
            keep_slips(draft, part)
        elif part.is_covered or (
            isinstance(part, Column) and len(faults[part]) == len(runs) * len(runs[0][key_of(part)])
        ):
            part.failure = f"gives the error {fault}"
        else:
            part.keys |= {key: _COVERED.format(rule) for key, rule in part.rules.items() if names_in(rule)}
            part.is_covered = True
            draft.notes.append((part, f"can give the error {fault}. The lab leaves such a cell empty."))
    return bool(faults)
