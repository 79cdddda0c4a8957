"""Gives the columns of an inventory or a news dealer their roles, by headers and by the sums between them."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from tablegen.detection import thresholds
from tablegen.detection.headers import INVENTORY, NEWSVENDOR, ROLES, Meaning, ideas, stock_role
from tablegen.detection.regions import Region
from tablegen.detection.time_scales import Array, Series, agreement, previous

DEFINING_ROLES = {INVENTORY: ("demand", "beginning", "ending"), NEWSVENDOR: ("demand", "revenue", "profit")}
_SPARSE = ("received", "shortage", "order", "lead", "lost_profit", "salvage")  # often left empty
_MONEY = ("revenue", "lost_profit", "salvage")
Roles = dict[str, Series]


def stock_roles(region: Region, series: Sequence[Series]) -> tuple[str, Roles]:
    """The kind of table and its columns, or "" if it is neither kind. Some header must name the demand."""
    named = _by_header(region, series)
    if "demand" not in named:
        return "", {}
    if named.keys() >= {*DEFINING_ROLES[NEWSVENDOR]}:
        return NEWSVENDOR, _news_dealer(region, named)
    if levels := _stock_levels(region, series, named):
        return INVENTORY, _inventory(region, series, named, levels)
    return "", {}


def _by_header(region: Region, series: Sequence[Series]) -> dict[str, list[Series]]:
    """The columns that may have each role. The user's word shuts the others out."""
    named: dict[str, list[Series]] = {}
    forced: dict[str, list[Series]] = {}
    for column in series:
        wording = region.wording(column.columns[0])
        role = "" if "average" in ideas(wording) else stock_role(column.header) or stock_role(wording)
        if column.meaning.forced:
            forced[column.meaning.roles[0]] = [column]
        elif role and region.is_filled(column.columns[0], 0 if role in _SPARSE else thresholds.FITS):
            named.setdefault(role, []).append(replace(column, meaning=Meaning((role,), sure=True)))
    return {role: found for role, found in named.items() if role in _SPARSE or found[0].filled.any()} | forced


def _nearest(region: Region, named: Mapping[str, list[Series]], kind: str, middle: int) -> Roles:
    """A lookup table or a box of prices beside the table has the same headers."""
    nearest = {
        role: min(named[role], key=lambda column: (not column.filled[-1], abs(column.columns[0] - middle)))
        for role in ROLES[kind]
        if named.get(role)
    }
    own = region.touching(middle)
    return {
        role: column for role, column in nearest.items() if role not in _SPARSE or column.columns[0] in own
    }


def _news_dealer(region: Region, named: dict[str, list[Series]]) -> Roles:
    """Of two columns that a header gives one role, the first is often a count and the second its money."""
    money = {role: found[1:2] for role, found in named.items() if role in _MONEY and _is_a_count_first(found)}
    return _nearest(region, named | money, NEWSVENDOR, named["revenue"][0].columns[0])


def _is_a_count_first(found: Sequence[Series]) -> bool:
    if len(found) < 2:
        return False
    count, money = (np.nan_to_num(column.values) for column in found[:2])
    return bool(np.all(count % 1 == 0) and np.mean((count > 0) == (money > 0)) >= thresholds.FITS_WELL)


def _stock_levels(region: Region, series: Sequence[Series], named: Mapping[str, list[Series]]) -> Roles:
    """The demand, and the stock before and after it."""
    is_of_stock = "shortage" in named or any("stock" in ideas(region.wording(c)) for c in region.columns)
    unnamed = [
        column
        for column in spare(series, [x for found in named.values() for x in found])
        if column.filled.all()
    ]
    options = product(named["demand"], named.get("beginning", unnamed), named.get("ending", unnamed))
    best = max(options, key=lambda option: _stock_fit(*option), default=None)
    if not best:
        return {}
    is_named = named.keys() >= {"beginning", "ending"} and (is_of_stock or best[2].meaning.forced)
    is_shown = len(region.rows) >= thresholds.FEWEST_ROWS_UNNAMED and _stock_fit(*best) >= 2 * thresholds.FITS
    return dict(zip(DEFINING_ROLES[INVENTORY], best, strict=True)) if is_named or is_shown else {}


def _stock_fit(demand: Series, beginning: Series, ending: Series) -> float:
    """Up to 1 for the demand's being taken off, and as much for the stock's being carried to the next day."""
    left = beginning.values - demand.values
    taken_off = agreement(np.maximum(0, ending.values), np.maximum(0, left))
    return (
        taken_off + agreement(beginning.values, previous(ending.values)) + float(demand.filled.mean()) / 100
    )


def _inventory(
    region: Region, series: Sequence[Series], named: dict[str, list[Series]], levels: Roles
) -> Roles:
    lost = {"shortage": named.get("lost_profit", [])}  # "Lost sales" are counted here, not priced.
    # Of "Order?" and "Order quantity", the second says more.
    orders = sorted(named.get("order", ()), key=lambda column: not np.any(column.values > 1))[:1]
    roles = (
        _nearest(region, lost | named | {"order": orders}, INVENTORY, levels["ending"].columns[0]) | levels
    )
    demand, beginning, ending = (np.nan_to_num(levels[role].values) for role in DEFINING_ROLES[INVENTORY])
    rises = [beginning - previous(ending), np.where(ending > 0, ending + demand - beginning, np.nan)]
    roles = with_roles_by_values(roles, series, {"received": rises})
    stocks = [
        beginning,
        *([beginning + np.nan_to_num(roles["received"].values)] if "received" in roles else []),
    ]
    expected = {
        "available": stocks[1:],
        "sold": [np.minimum(demand, stock) for stock in stocks],
        "shortage": [np.maximum(0, demand - stock) for stock in stocks],
    }
    return with_roles_by_values(roles, series, expected)


def spare(series: Sequence[Series], taken: Iterable[Series]) -> list[Series]:
    """The columns that are not taken, and of which the user has said nothing."""
    columns = {column.columns for column in taken}
    return [column for column in series if column.columns not in columns and not column.meaning.forced]


def with_roles_by_values(
    roles: Roles, series: Sequence[Series], expected: Mapping[str, list[Array]]
) -> Roles:
    """With each further role in the spare column that holds one of the values expected of it."""
    for role in (role for role in expected if role not in roles):
        for column, values in product(spare(series, roles.values()), expected[role]):
            if agreement(np.nan_to_num(column.values), values) >= thresholds.FITS:
                roles = roles | {role: replace(column, meaning=Meaning())}
                break
    return roles


def commonest(values: Iterable[float], fewest: int = 1) -> float | None:
    """The value that most rows give for a parameter, if enough do, and more than give any other."""
    counts = Counter(round(value, 6) for value in values if np.isfinite(value))
    (value, count), (_, second), *_ = *counts.most_common(2), (0.0, 0), (0.0, 0)
    return float(value) if count >= fewest and count > second else None


def is_of_payoffs(demand: Series) -> bool:
    """Whether it lists each level of demand once, in order, as no run of days does."""
    steps = np.diff(demand.values[demand.filled])
    return bool(np.all(steps > 0) or np.all(steps < 0))
