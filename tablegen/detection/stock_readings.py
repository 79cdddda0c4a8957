"""Reads the table of a news dealer or an inventory by the templates' rules, and infers their parameters."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from tablegen.detection.draws import Listed
from tablegen.detection.headers import INVENTORY, NEWSVENDOR
from tablegen.detection.ordering import Ledger
from tablegen.detection.queue_models import SHEETS
from tablegen.detection.readings import Reading
from tablegen.detection.regions import Region
from tablegen.detection.sources import source_of
from tablegen.detection.stock_columns import Roles, commonest, with_roles_by_values
from tablegen.detection.time_scales import Array, Series, previous
from tablegen.reading import Book
from tablegen.rules.model import MAIN, Column, Convention, Model, Table, UsualMistake, numbering
from tablegen.rules.slips import Slip
from tablegen.scenario.loading import read_data, template_path
from tablegen.scenario.validation import validate

_CENT = 0.0101  # amounts of money may be rounded to this
_MOST_BOUGHT_TRIED = 1000
_FROM_TEMPLATE = {
    INVENTORY: ("ending", "shortage"),
    NEWSVENDOR: ("revenue", "lost_profit", "salvage", "profit"),
}
# Steps that the templates have no column for. {stock} is what the day's demand is met from.
_STEPS = {
    INVENTORY: {
        "beginning": "previous(ending, 0) + received",
        "available": "beginning + received",
        "sold": "min(demand, max(0, {stock}))",
        "received": "due",
    },
    NEWSVENDOR: {
        "sold": "min(demand, bought)",
        "unsold": "max(0, bought - demand)",
        "shortage": "max(0, demand - bought)",
        "outlay": "bought * cost",
    },
}
# Wrong rules that feedback can name, and other right ones.
_OTHER_RULES: dict[str, dict[str, object]] = {
    "shortage": {"mistakes": [UsualMistake(Slip.NO_MAX, "demand - beginning", whole_column=True)]},
    "ending": {"mistakes": [UsualMistake(Slip.SIGN, "max(0, demand - beginning)", whole_column=True)]},
    "profit": {
        "conventions": [Convention("revenue - bought * cost + salvage", "Lost profit is not taken off.")],
        "also": ["revenue - outlay - lost_profit + salvage"],
    },
    "revenue": {"also": ["sold * price"]},
    "salvage": {"also": ["unsold * scrap"]},
    "lost_profit": {"also": ["shortage * margin"]},
}


class _Policy(NamedTuple):
    """What becomes of demand that cannot be met: the rules that differ from the template's."""

    words: str
    rules: dict[str, str]
    is_owed: bool = True
    owed_is_taken_off: str = ""  # the days on which the beginning stock is less by what is owed


_LEFT, _UNMET = "max(0, {stock} - demand)", "max(0, demand - {stock})"
_NET = "previous(ending, 0) + received - previous(shortage, 0)"
_STILL_OWED = {"ending": _LEFT, "shortage": f"max(0, demand - ({_NET}))"}
_ON_DELIVERY = "Demand that cannot be met is owed, and is taken from the next delivery."
_BELOW_ZERO = "Demand that cannot be met is owed, as stock below 0."
_POLICIES = (
    _Policy("Demand that cannot be met is owed.", {}),
    _Policy("Demand that cannot be met is lost.", {"ending": _LEFT, "shortage": _UNMET}, is_owed=False),
    _Policy(_ON_DELIVERY, _STILL_OWED | {"beginning": f"max(0, {_NET})"}, owed_is_taken_off="deliveries"),
)
# Only these give a beginning stock below 0.
_SIGNED_POLICIES = (
    _Policy(
        _ON_DELIVERY,
        _STILL_OWED | {"beginning": f"({_NET}) if delivers == 1 else previous(ending, 0)"},
        owed_is_taken_off="deliveries",
    ),
    _Policy(_BELOW_ZERO, _STILL_OWED | {"beginning": _NET}, owed_is_taken_off="all"),
    _Policy(_BELOW_ZERO, {"ending": "{stock} - demand", "shortage": _UNMET}, is_owed=False),
    _Policy(
        _BELOW_ZERO,
        {"ending": "{stock} - demand", "shortage": "max(0, demand - max(0, {stock}))"},
        is_owed=False,
    ),
)


@cache
def _template_columns(kind: str) -> list[Column]:
    return [
        Column(name=column.name, title=column.label, rule=column.rule or "", first=column.first or "")
        for column in validate(read_data(template_path(kind))).columns
        if column.name in _FROM_TEMPLATE[kind]
    ]


def _base(book: Book, region: Region, kind: str, roles: Roles, stock: str = "beginning") -> Reading:
    """The table's cells under the usual rules. A day without its demand, or the day before, is not judged."""
    rows = range(len(region.rows))
    steps = [
        Column(name=name, title=name.title(), rule=rule.format(stock=stock))
        for name, rule in _STEPS[kind].items()
    ]
    usual = [
        replace(
            column,
            rule=column.rule.replace("beginning", stock),
            first=column.first.replace("beginning", stock),
        )
        for column in _template_columns(kind)
    ]
    table = Table(
        name=MAIN,
        sheet="Simulation",
        rows=len(rows),
        columns=[numbering("day", "Day", len(rows)), *steps, *usual],
    )
    model = Model("", SHEETS, [table]).with_changes(
        {f"{MAIN}.{name}": _OTHER_RULES.get(name, {}) for name in _FROM_TEMPLATE[kind]}
    )
    reading = Reading(book, model, is_inferred=True)
    unknown = [row for row in rows if not roles["demand"].filled[row] or row in region.after_gaps]
    for role, series in roles.items():
        source = source_of(region, series, role, rows)
        if role in ("demand", "lead", "bought", "order"):
            reading = reading.given(role, _numbers(source.values).tolist())
        reading = reading.with_source(role, source).taking(role, unknown)
    return reading


def _numbers(values: Sequence[object]) -> Array:
    return np.array([value if isinstance(value, float) else 0.0 for value in values])


def inventory_reading(book: Book, region: Region, roles: Roles) -> Reading:
    """Under the policy that leaves fewest cells departing; on a tie, the more usual."""
    best: tuple[Reading, Ledger] | None = None
    for reading, ledger in _inventory_options(book, region, roles):
        if not best or reading.departures < best[0].departures:
            best = reading, ledger
        if not reading.wrong:
            break
    assert best
    return best[1].with_order_rule(best[0])


def _inventory_options(book: Book, region: Region, roles: Roles) -> Iterator[tuple[Reading, Ledger]]:
    later = "available" if "available" in roles else "(beginning + received)"
    stocks = ["beginning", *([later] if "received" in roles else [])]
    is_signed = np.sum(roles["beginning"].values < 0) > 1
    for stock, policy in product(stocks, _SIGNED_POLICIES if is_signed else _POLICIES + _SIGNED_POLICIES):
        if stock != "beginning" and policy.owed_is_taken_off:
            continue
        reading = _base(book, region, INVENTORY, roles, stock).taking("beginning", [0])
        for name, rule in policy.rules.items():
            first = _UNMET if name == "shortage" else rule
            reading = reading.with_rule(
                f"{MAIN}.{name}", rule.format(stock=stock), first=first.format(stock=stock)
            )
        if stock != "beginning":
            reading = reading.with_rule(f"{MAIN}.beginning", "previous(ending, 0)")
        yield _with_deliveries(reading.assuming(policy.words), policy)


def _with_deliveries(reading: Reading, policy: _Policy) -> tuple[Reading, Ledger]:
    shown = {key.removeprefix(f"{MAIN}."): _numbers(source.values) for key, source in reading.sources.items()}
    none = np.zeros(len(shown["demand"]))
    owed = shown.get("shortage", none) * policy.is_owed
    rise = np.nan_to_num(shown["beginning"] - previous(shown["ending"]))
    # A fall may only undo a slip in the ending stock of the day before.
    left = np.maximum(0, shown["beginning"] - shown["demand"] - np.nan_to_num(previous(owed)))
    rise = np.where(rise < 0, np.fmax(rise, shown["beginning"] - previous(left)), rise)
    is_taken_off = {"": none, "deliveries": rise != 0, "all": none + 1}[policy.owed_is_taken_off]
    seen = shown.get("received", rise + np.nan_to_num(previous(owed)) * is_taken_off)
    orders = shown.get("order", none)
    # Some tables repeat an order until it comes.
    is_repeated = (orders > 0) & (orders == previous(orders))
    is_repeated &= 3 * is_repeated.sum() > np.count_nonzero(orders)
    reading = reading.taking("order", np.flatnonzero(is_repeated).tolist())
    ledger = Ledger(shown["ending"], owed, seen, orders * ~is_repeated, shown.get("lead"))
    delivers = (ledger.due > 0) | ((rise < 0) & (shown["beginning"] < 0))
    reading = reading.given("delivers", (delivers * 1.0).tolist(), "Delivery")
    return ledger.with_deliveries(reading), ledger


class _Rate(NamedTuple):
    each: float
    rows: int  # that agree with it
    unsure: list[int]  # those that it rests on, if they are too few to be held to it


def _rate(amounts: Array, counts: Array) -> _Rate:
    """The amount for each of `counts` that most rows have."""
    rows = np.flatnonzero(counts > 0)
    each = commonest((amounts[rows] / counts[rows]).tolist()) or 0.0
    agree = np.abs(amounts - each * counts) < _CENT
    is_shown = each and agree[rows].sum() > 1
    return _Rate(each, int(agree.sum()), [] if is_shown else rows.tolist())


class Dealer:
    """A news dealer's prices, and the number bought, as most rows of the table have them."""

    def __init__(self, roles: Roles) -> None:
        self._roles, self._none = roles, np.zeros(len(roles["demand"].values))
        self._demand = self._shown("demand")
        self._bought = self._shown("bought") if "bought" in roles else self._likeliest_number_bought()

    def _shown(self, role: str) -> Array:
        return np.nan_to_num(self._roles[role].values) if role in self._roles else self._none

    def _rates(self, bought: Array) -> tuple[_Rate, _Rate, _Rate]:
        """The price, the profit lost on each, and the scrap value."""
        demand, revenue = self._demand, self._shown("revenue")
        price, unlimited = _rate(revenue, np.minimum(demand, bought)), _rate(revenue, demand)
        # Revenue from more than was bought is a usual mistake, which must not decide how many were.
        price = max(price, unlimited._replace(rows=unlimited.rows - 1), key=lambda rate: rate.rows)
        margin = _rate(self._shown("lost_profit"), np.maximum(0, demand - bought))
        return price, margin, _rate(self._shown("salvage"), np.maximum(0, bought - demand))

    def _likeliest_number_bought(self) -> Array:
        top = np.max(self._demand)
        evenly = np.linspace(top, 0, int(np.clip(top, 0, _MOST_BOUGHT_TRIED)) + 1).round()
        # More may be bought than is ever asked for: the salvage then falls to 0 at that number.
        beyond = np.arange(top + 1, top + min(top, _MOST_BOUGHT_TRIED) * self._shown("salvage").all())
        options: list[Array] = [self._none + count for count in (*evenly, *beyond)]
        return max(options, key=lambda bought: sum(rate.rows for rate in self._rates(bought)))

    def _cost(self) -> float:
        rest = self._shown("revenue") + self._shown("salvage") - self._shown("profit")
        rates = (_rate(rest - lost, self._bought) for lost in (self._shown("lost_profit"), self._none))
        return max(rates, key=lambda rate: rate.rows).each

    def with_counts(self, series: Sequence[Series]) -> Roles:
        """The roles, with any that only the values of a spare column show."""
        left = self._bought - self._demand
        expected = {
            "sold": [np.minimum(self._demand, self._bought)],
            "unsold": [np.maximum(0, left)],
            "shortage": [np.maximum(0, -left)],
            "outlay": [self._bought * self._cost()],
        }
        # "Shortage" may head the money that it costs, and "Sold" the money that it brings.
        kept = {
            role: column
            for role, column in self._roles.items()
            if role not in expected or column.meaning.forced
        }
        return with_roles_by_values(kept, series, expected)

    def reading(self, book: Book, region: Region) -> Reading:
        (price, margin, scrap), cost = self._rates(self._bought), self._cost()
        reading = _base(book, region, NEWSVENDOR, self._roles)
        reading = reading.given("bought", self._bought.tolist(), "the number bought")
        for name, title, value in (
            ("price", "the price", price.each),
            ("cost", "the cost", cost),
            ("scrap", "the scrap value", scrap.each),
            ("margin", "the profit on each", margin.each),
        ):
            reading = reading.with_parameter(name, title, value)
        rule = reading.column("lost_profit").rule.replace("(price - cost)", "margin")
        reading = replace(reading.changed(f"{MAIN}.lost_profit", rule=rule), tolerance=_CENT / 2)
        for name, rate in (("lost_profit", margin), ("salvage", scrap)):
            reading = reading.taking(name, rate.unsure)
        how_many = f"{self._bought[0]:g} are" if np.ptp(self._bought) == 0 else "Each day's are"
        reading = reading.assuming(f"{how_many} bought at {cost:g} and sold at {price.each:g}.")
        return reading.under_own_conventions()


def doubting_extras(reading: Reading, others: Sequence[Listed]) -> Reading:
    """With a doubt for each column that departs on just the days on which an unread one is not 0."""
    for key, column in product(reading.wrong, others):
        if reading.wrong[key] == np.flatnonzero(_numbers(column.values)).tolist():
            reading = reading.doubting(key, f"It may take {column.header or 'another column'} into account.")
    return reading
