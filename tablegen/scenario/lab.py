"""The scenario's [lab] table: what students are asked, and how it is marked."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

_Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0)]
_Switch = Annotated[bool, Field(strict=True)]
_Noun = Annotated[str, Field(min_length=1, max_length=40, pattern=r"^\S[^{}\x00-\x1f]*$")]
BY_EVENT, VISITS = "By Event", "Visits"


class Nouns(BaseModel):
    """What a queue's handout calls those who come, those who serve, and the members of a population."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    customer: _Noun = "customer"
    customers: _Noun | None = None
    server: _Noun = "server"
    servers: _Noun | None = None
    machine: _Noun = "machine"
    machines: _Noun | None = None

    def plural(self, role: str) -> str:
        """As given for "customer", "server" or "machine"; or else the singular with an s."""
        return str(getattr(self, f"{role}s") or f"{getattr(self, role)}s")


class Lab(BaseModel):
    """Columns and statistics go by name or by heading; left out, all of them are asked."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    story: Annotated[str, Field(max_length=2000)] = ""  # opens the handout
    nouns: Nouns = Nouns()
    instructions: Annotated[str, Field(max_length=8000)] = ""
    columns: tuple[str, ...] | None = None
    statistics: tuple[str, ...] | None = None
    events: _Switch = True
    # Whether those three choose only what a handout asks, and not what a student's own table must have.
    for_handouts_only: _Switch = False
    sheets: tuple[str, ...] = ()  # others that are asked
    worked_rows: Annotated[int, Field(strict=True, ge=0)] = 0
    points: Annotated[_Number, Field(gt=0)] = 100.0
    # How the points are shared among the sheets, and within each among its columns or statistics.
    weights: dict[str, _Number] = Field(default_factory=dict)
    # A difference up to this is right, on top of the rounding that is always accepted.
    tolerance: _Number = 0.0
    require_formulas: _Switch = True
    formula_share: Annotated[_Number, Field(le=1)] = 0.25
    event_formulas: _Switch = (
        False  # whether Events, By Event and Visits need them; courses work them by hand
    )
    rules: _Switch = True  # whether the Lab sheet gives each rule in words
    practice: _Switch = False  # whether a handout's cells show at once that they are right
    show_formulas: _Switch = True  # whether feedback shows a formula that would be right

    @property
    def for_own_tables(self) -> "Lab":
        """The lab as it is asked of tables that students lay out themselves."""
        unused = {"nouns", *(("columns", "statistics", "events") if self.for_handouts_only else ())}
        return Lab(**self.model_dump(exclude_unset=True, exclude=unused))

    def asks(self, sheet: str) -> bool:
        return sheet.casefold() in (name.strip().casefold() for name in self.sheets)
