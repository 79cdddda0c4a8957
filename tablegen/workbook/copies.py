"""What sets one copy of a workbook apart from another of the same model."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from tablegen.rules.values import Value


@dataclass(frozen=True, kw_only=True)
class Copy:
    # By key and row: cells left empty and marked, and cells that hold a value in place of their formula.
    blank: Mapping[str, Collection[int]] = field(default_factory=dict)
    typed: Mapping[str, Mapping[int, Value]] = field(default_factory=dict)
    left_out: Collection[str] = frozenset()  # keys that are not written at all
    live_random: bool = False
    # For practice: by the key of each asked entry, that of the hidden cells which say if it is right.
    checks: Mapping[str, str] = field(default_factory=dict)
    has_rules: bool = True  # whether the Lab sheet gives them
    lab_sheet: bool = True
    # In a lab's handout and key: what to find, and the keys whose rules the Lab sheet gives, sheet by sheet.
    task: str = ""
    explained: Sequence[str] = ()
    own_inputs: Collection[str] = ()  # in the class's workbook, the keys that differ between students
    instructions: str = ""
    owner: str = ""  # a line shown on Lab and above each sheet's table
    asks_id: bool = False  # whether Lab has a cell for the student's id, as the class's workbook does
    marks: Mapping[str, str] = field(default_factory=dict)  # kept as document properties and defined names

    @property
    def is_a_lab(self) -> bool:
        """Whether it is a handout or its key, whose inputs are not to be changed."""
        return bool(self.task)

    @property
    def fixed(self) -> dict[str, dict[int, Value]]:
        """The cells that hold no formula, as `evaluate` takes them."""
        keys = {*self.blank, *self.typed}
        return {key: {**dict.fromkeys(self.blank.get(key, ())), **self.typed.get(key, {})} for key in keys}
