"""Sets of random numbers, and what a scenario gives on each."""

import random
from dataclasses import dataclass, field
from functools import cached_property

from tablegen.lifting.draft import Draft
from tablegen.lifting.parts import Column, Data, Part
from tablegen.lifting.syntax import Ends
from tablegen.rules.evaluate import Values, evaluate
from tablegen.rules.model import MAIN, Entry
from tablegen.rules.model import Column as ModelColumn
from tablegen.rules.program import Program
from tablegen.scenario.numbers import DECIMALS, Numbers
from tablegen.scenario.validation import validate
from tablegen.tables.build import build_model

SETS = 3
# With these, no fraction times 100 or 1,000 is whole, where calculators differ over float noise.
_LAST_DIGITS = (1, 3, 7, 9)


def program_of(data: Data) -> Program:
    scenario = validate(data)
    return Program(build_model(scenario, Numbers(scenario.seed)))


def key_of(part: Part) -> str:
    """Its key in the model."""
    return f"{part.table.name or MAIN}.{part.name}" if isinstance(part, Column) else part.name


def scaled(fraction: float, ends: Ends) -> float:
    """What RANDBETWEEN gives for that fraction, or the fraction itself."""
    return float(ends[0] + int(fraction * (ends[1] - ends[0] + 1))) if ends else fraction


@dataclass
class Trial:
    """One set of random numbers. In set 0, typed ones stay as they are in the workbook."""

    draft: Draft
    program: Program
    number: int
    _fractions: dict[tuple[str, int], list[float]] = field(default_factory=dict)

    def fractions(self, host: Part, draw: int) -> list[float]:
        """What one RAND() of a formula gives, row by row."""
        if (host.name, draw) not in self._fractions:
            generator, top = random.Random(f"{self.number} {host.name} {draw}"), 10**DECIMALS
            rows = min(len(host.rows), max(table.rows for table in self.program.tables.values()))
            self._fractions[host.name, draw] = [
                (generator.randrange(0, top, 10) + generator.choice(_LAST_DIGITS)) / top for _ in range(rows)
            ]
        return self._fractions[host.name, draw]

    def fractions_in(self, holder: Part) -> list[float]:
        """The fractions behind a column of random numbers."""
        draws = (draw for draw in self.draft.draws if draw.holder is holder)
        return self.fractions(*next(((draw.host, draw.number) for draw in draws), (holder, 0)))

    @cached_property
    def given(self) -> dict[str, dict[int, float]]:
        """The scenario's random numbers, by key and row."""
        given = {}
        for part in self.draft.parts.values():
            if part.is_random and (entry := self.program.entries.get(key_of(part))):
                numbers = self._numbers_in(part)
                given[key_of(part)] = {row: numbers[row] for row in self.filled_rows(entry)}
        return given

    def _numbers_in(self, holder: Part) -> list[float]:
        if "random_numbers" in holder.keys and not self.number:
            return [0.0] * (holder.keys.get("from_row", 1) - 1) + list(
                map(float, holder.keys["random_numbers"])
            )
        ends = next(
            (draw.ends for draw in self.draft.draws if draw.holder is holder), holder.keys.get("between")
        )
        return [scaled(fraction, ends) for fraction in self.fractions_in(holder)]

    @staticmethod
    def filled_rows(entry: Entry) -> list[int]:
        """Those in which a column has a random number. An input has its one."""
        values = entry.values if isinstance(entry, ModelColumn) else [0.0]
        return [row for row, value in enumerate(values) if value is not None]

    @cached_property
    def values(self) -> Values:
        return evaluate(self.program, self.given)
