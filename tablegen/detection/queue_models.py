"""The model of one stage of a queue, with the rules that its live workbook has."""

from dataclasses import dataclass
from functools import cache, lru_cache

from tablegen.rules.model import MAIN, Figure, Model, Sheet
from tablegen.scenario.model import Scenario
from tablegen.scenario.numbers import Numbers
from tablegen.scenario.validation import validate
from tablegen.tables.customers.live import add_live_customers
from tablegen.tables.draft import Draft
from tablegen.tables.summary.statistics import add_statistics

SHEETS = [Sheet(name, name) for name in ("Inputs", "Simulation", "Events", "Summary")]


@dataclass(frozen=True)
class Losses:
    """Why customers leave unserved."""

    capacity: int | None = None
    balk_at: int | None = None
    patience: float | None = None

    @property
    def outcome(self) -> str:
        return "Blocked" if self.capacity else "Reneged" if self.balk_at is None else "Balked"


@lru_cache(maxsize=32)
def queue_model(rows: int, servers: int, losses: Losses | None = None) -> Model:
    """Its gaps and service times are still to be given."""
    model = _draft(rows, servers, losses or Losses()).model
    inputs = [part for part in model.parts if isinstance(part, Figure) and not part.rule]
    return Model("", SHEETS, [*inputs, model.tables[MAIN]])


@cache
def queue_statistics() -> dict[str, Figure]:
    """Those of a plain queue's Summary, by name."""
    draft = _draft(1, 1, Losses())
    add_statistics(draft)
    return {name: figure for name, figure in draft.model.figures.items() if figure.section and figure.rule}


def _draft(rows: int, servers: int, losses: Losses) -> Draft:
    times = {"distribution": "constant", "value": 1}
    data = {
        "customers": 1,
        "arrivals": times | {"first": "drawn"},
        "service": times,
        "queue": {"servers": servers, "server_choice": "longest_idle", "capacity": losses.capacity},
    }
    if losses.balk_at is not None:
        data["balking"] = {"at": losses.balk_at}
    if losses.patience is not None:
        data["patience"] = times | {"value": losses.patience}
    scenario = validate(data)
    assert isinstance(scenario, Scenario)
    draft = Draft(scenario, Numbers(), rows, Model(""))
    add_live_customers(draft)
    return draft
