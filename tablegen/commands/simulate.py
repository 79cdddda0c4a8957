"""tablegen.simulate"""

import os
from collections.abc import Callable
from typing import Any, overload

from tablegen.commands.load import ScenarioLike, load, naming
from tablegen.commands.runs import Run, run_of
from tablegen.errors import InputError
from tablegen.scenario.model import Scenario
from tablegen.scenario.validation import changed, validate
from tablegen.studies.result import Result, unseen


@overload
def simulate(scenario: ScenarioLike, *, replications: None = None, **options: Any) -> Run: ...
@overload
def simulate(scenario: ScenarioLike, *, replications: int, **options: Any) -> Result: ...
def simulate(  # type: ignore[misc]
    scenario: ScenarioLike,
    *,
    seed: int | None = None,
    customers: int | None = None,
    warm_up: float | None = None,
    replications: int | None = None,
    encoding: str | None = None,
    output: str | os.PathLike[str] | None = None,
    force: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Run | Result:
    """Run a scenario. The run has `.customers` and `.events` (DataFrames) and `.summary` (a mapping).

    Its `.notes` say what to know before trusting them.

    With `replications`, the result has the `.summary` of means, their 95% `.intervals`, `.theory` and
    the `.runs`, and `output` writes them as a workbook.
    """
    loaded = changed(load(scenario, encoding=encoding), seed=seed, customers=customers)
    if warm_up is not None:
        if not isinstance(loaded, Scenario):
            raise InputError("--warm-up is for queues. A table of your own has no clock; leave it out.")
        loaded = validate(loaded.data() | {"warm_up": float(warm_up)}, "options")
    if replications is not None:
        from tablegen.commands.replications import replicated

        with naming(scenario):
            return replicated(loaded, replications, output, force, progress)
    if output is not None:
        raise InputError("-o goes with --replications. For the workbook of one run, use 'tablegen generate'.")
    with naming(scenario):
        return run_of(loaded, progress or unseen)
