"""A table that was found: its columns' roles, and the reading of each of its parts."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.draws import Listed, listed
from tablegen.detection.lookup_tables import Lookup
from tablegen.detection.readings import Reading
from tablegen.detection.regions import Region
from tablegen.detection.server_columns import Servers
from tablegen.detection.stages import Stage
from tablegen.detection.time_scales import Array, Frame, Series
from tablegen.rules.keys import is_column


@dataclass
class Part:
    """One stage of a queue, or the whole of another table, as it is read."""

    roles: dict[str, Series]
    reading: Reading
    rows: Sequence[int]  # the region's, in the reading's order
    servers: Servers = field(default_factory=Servers)
    lost: Collection[int] = ()  # the rows of those who leave unserved
    due: Array | None = None  # when the stage before should have ended


@dataclass
class FoundTable:
    kind: str
    region: Region
    frame: Frame
    stages: list[Stage] = field(default_factory=list)
    stock: dict[str, Series] = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)

    @property
    def columns(self) -> set[int]:
        """Those that have a role."""
        return set().union(
            *(stage.columns for stage in self.stages), *(x.columns for x in self.stock.values())
        )

    @property
    def edges(self) -> Region:
        """The region within the table's own first and last columns."""
        own = self.columns | {self.region.counter or min(self.columns)}
        return self.region.only([column for column in self.region.columns if min(own) <= column <= max(own)])

    @property
    def block(self) -> Region:
        """The same, with the columns that touch it on either side."""
        inner, touching = self.edges.columns, self.region.touching
        return self.region.only(sorted({*inner, *touching(inner[0]), *touching(inner[-1])}))

    @property
    def unread(self) -> list[int]:
        """The columns of numbers, in the table or touching it, that no rule reads or gives."""
        page = self.region.page
        places = (
            place
            for part in self.parts
            for (key, _), place in part.reading.located.places.items()
            if is_column(key)
        )
        read = self.columns | {page.column_of(place) for place in places if place[0] == page.sheet.name}
        return [column for column in self.block.columns if column not in read and self._is_worked(column)]

    def _is_worked(self, column: int) -> bool:
        """Neither a list beside the table, nor its numbering, nor one that the user leaves out."""
        region, said = self.region, self.region.meaning(column)
        ends_early = np.isnan(region.numbers(column)[len(region.rows) // 2 :]).all()
        goes_on = all((region.rows[-1] + down, column) in region.page.numbers for down in range(1, 6))
        is_a_label = said.first in ("customer", "code") or region.numbers_days(column)
        return not (ends_early or goes_on or said.forced or is_a_label)

    def holds(self, lookup: Lookup) -> bool:
        """Whether a supposed lookup table is only some of this table's own columns."""
        if lookup.page is not self.region.page or self.region.row_set.isdisjoint(lookup.rows):
            return False
        inside = set(self.edges.columns).intersection(lookup.columns)
        return any(c in self.columns or self.region.is_filled(c, thresholds.FITS_WELL) for c in inside)

    def others(self, rows: Sequence[int]) -> list[Listed]:
        """The region's columns that have no role."""
        region, taken = self.region, self.columns | {self.region.counter}
        return [
            listed(region.page, column, [region.rows[row] for row in rows], region.headers[column])
            for column in region.columns
            if column not in taken
        ]

    def kinds_of_day(self, rows: Sequence[int]) -> Sequence[object]:
        """The column of words, such as Good and Poor, on which a day's demand may depend."""
        columns = (column.values for column in self.others(rows))
        return next((values for values in columns if {*map(type, values)} == {str}), [None] * len(rows))
