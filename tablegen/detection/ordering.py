"""Infers from an inventory's own rows when it orders, how much, and when each order should come."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.readings import Reading
from tablegen.detection.stock_columns import commonest
from tablegen.detection.time_scales import Array, Mask, previous
from tablegen.rules.model import MAIN

_ORDER, _RECEIVED = f"{MAIN}.order", f"{MAIN}.received"
_INFERRED = "The rule for ordering is inferred from the other rows, and the table's own may differ."
_LOOSE_DELIVERIES = "Orders and deliveries do not match, so the table may keep them in a way of its own."
_MOST_POINTS_TRIED = 50


class _Timing(NamedTuple):
    days: Mask
    words: str


class _Size(NamedTuple):
    rule: str
    level: float
    agreeing: int


class Ledger:
    """The columns of an inventory as they stand. `seen` are the deliveries that it shows or implies."""

    def __init__(self, ending: Array, owed: Array, seen: Array, orders: Array, leads: Array | None) -> None:
        self._ending, self._owed, self._seen, self._orders, self._leads = ending, owed, seen, orders, leads
        self._placed = np.flatnonzero(orders > 0)
        self._is_yes_or_no = bool(np.all(orders[self._placed] == 1))
        self._amounts = orders * ((commonest(seen[seen > 0]) or 1) if self._is_yes_or_no else 1)
        # What comes before the table's first order was ordered earlier.
        self._is_early = np.arange(len(seen)) <= min(self._placed, default=len(seen))

    @cached_property
    def due(self) -> Array:
        """What should be delivered on each day."""
        scheduled = self._by_lead_times
        later = self._by_amounts() if scheduled is None else scheduled
        return np.where(self._is_early, np.maximum(0, self._seen), later)

    @cached_property
    def _by_lead_times(self) -> Array | None:
        """An order comes when its lead time is over, or on the morning after, as most of them show."""
        if self._leads is None:
            return None
        for delay in (1, 0):
            days = self._placed + np.clip(self._leads[self._placed], 0, len(self._seen)).astype(int) + delay
            due = np.bincount(days, self._amounts[self._placed], len(self._seen))[: len(self._seen)]
            if due.any() and np.mean(due[due > 0] == self._seen[due > 0]) >= thresholds.FITS:
                return due.astype(float)
        return None

    def _by_amounts(self) -> Array:
        """Each delivery is of an order that is on its way, on whichever day it comes."""
        due, waiting = np.zeros(len(self._seen)), list[float]()
        for day, seen in enumerate(self._seen.tolist()):
            if seen > 0 and seen == sum(waiting):
                due[day], waiting = seen, []
            elif seen > 0 and waiting and (seen in waiting or not self._comes_later(waiting[0], day)):
                due[day] = waiting.pop(waiting.index(seen) if seen in waiting else 0)
            waiting += filter(None, [self._amounts[day]])
        return due

    def _comes_later(self, amount: float, day: int) -> bool:
        next_order = min(self._placed[self._placed > day], default=len(self._seen))
        return amount in self._seen[day + 1 : next_order + 1]

    def with_deliveries(self, reading: Reading) -> Reading:
        reading = reading.given("due", self.due.tolist(), "the order that is due")
        reading = reading.taking("received", np.flatnonzero(self._is_early).tolist())
        if len(self._placed) + np.sum(self._orders < 0) and np.sum(self.due != self._seen) > thresholds.SLIPS:
            reading = reading.doubting(
                _RECEIVED if _RECEIVED in reading.sources else f"{MAIN}.beginning", _LOOSE_DELIVERIES
            )
        if not len(self._placed):
            return reading.leaving("The deliveries, since no orders are shown.")
        return (
            reading.leaving("The day on which each order comes.") if self._by_lead_times is None else reading
        )

    @cached_property
    def _on_order(self) -> Array:
        """What is on its way at the end of each day, before that day's order."""
        ordered = np.nan_to_num(previous(np.cumsum(self._amounts)))
        return np.asarray(np.maximum(0, ordered - np.cumsum(np.where(self._is_early, 0, self.due))))

    def _timings(self) -> Iterator[_Timing]:
        """A review every few days, and each reorder point that some order suggests."""
        if period := int(commonest(np.diff(self._placed)) or 0):
            days = np.arange(len(self._orders)) % period == commonest(self._placed % period)
            yield _Timing(days, f"every {period} days")
        net = self._ending - self._owed
        for words, stock in (
            (
                "the stock is {:g} or less and no order is on its way",
                np.where(self._on_order > 0, np.inf, net),
            ),
            ("the stock and what is on order come to {:g} or less", net + self._on_order),
            ("the stock is {:g} or less", net),
        ):
            for point in np.unique(stock[self._placed])[:_MOST_POINTS_TRIED]:
                if np.isfinite(point):
                    yield _Timing(stock <= point, f"when {words.format(point)}")

    def _sizes(self) -> Iterator[_Size]:
        """An order is of one size, or brings the stock up to one level, counting more or less of it."""
        net = self._ending - self._owed
        for rule, stock in (
            ("level", net * 0),
            ("max(0, level - ending)", self._ending),
            ("max(0, level - ending + shortage)", net),
            ("max(0, level - ending - on_order)", self._ending + self._on_order),
            ("max(0, level - ending + shortage - on_order)", net + self._on_order),
        ):
            levels = (self._orders + stock)[self._placed]
            level = commonest(levels, fewest=2)
            yield _Size(rule, level or 0.0, int(np.sum(levels.round(6) == level)))

    def with_order_rule(self, reading: Reading) -> Reading:
        if _ORDER not in reading.sources:
            return reading
        if len(self._placed) < 2:
            return reading.leaving("The orders, which are too few to show their rule.")
        timing = min(self._timings(), key=self._days_out)
        size = max(self._sizes(), key=lambda size: size.agreeing)
        words = f"An order{self._size_in_words(size)} is placed {timing.words}"
        reading = reading.given("orders_today", (timing.days * 1.0).tolist(), " ")
        reading = reading.given("on_order", self._on_order.tolist(), "what is on order")
        reading = reading.with_parameter("level", " ", size.level).assuming(f"{words}.")
        rule = f"({size.rule if size.agreeing else 'stated_order'}) if orders_today == 1 else 0"
        reading = reading.with_rule(_ORDER, rule, about=words[0].lower() + words[1:], values=())
        if not size.agreeing:
            reading = reading.leaving("The size of the orders, which follows no rule that is known.")
        is_sure = size.agreeing >= thresholds.FEWEST_AGREEING and not self._days_out(timing)
        return reading if is_sure else reading.doubting(_ORDER, _INFERRED)

    def _days_out(self, timing: _Timing) -> int:
        return int(np.sum(timing.days != (self._orders > 0)))

    def _size_in_words(self, size: _Size) -> str:
        if self._is_yes_or_no or not size.agreeing:
            return ""
        return (
            f" of {size.level:g}" if size.rule == "level" else f" that brings the stock up to {size.level:g}"
        )
