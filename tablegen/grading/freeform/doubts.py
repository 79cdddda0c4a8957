"""Withdraws blame where a table may follow a model of its own, and says what that leaves unchecked."""

import re

import numpy as np

from tablegen.grading.freeform.formulas import formula_at, references
from tablegen.grading.freeform.found import Found
from tablegen.grading.freeform.headers import OUTCOMES, ideas
from tablegen.grading.freeform.judging import Conventions, carrier
from tablegen.grading.freeform.page import is_dragged
from tablegen.grading.freeform.series import NOISE, commonest_share
from tablegen.grading.freeform.tracks import Blame, Judgement
from tablegen.rules.slips import Slip

_UNRECOGNISED = (Slip.OTHER, Slip.NEEDLESS_WAIT, Slip.OVERLAP, Slip.BEFORE_ARRIVAL)
_BEYOND_DOUBT = (Slip.ERROR, Slip.BEFORE_ARRIVAL, Slip.IGNORES_ARRIVAL)
# Wrong rules that would otherwise pass for a model of the table's own.
_USUAL_SLIPS = {"begin": ("own_free + 1", "own_free + gap"), "end": ("own_free + service", "begin + gap")}
_SUM = re.compile(r"=(?:[-+() ]*[A-Z]{1,2}\d+)+[) ]*")


def is_special(table: Found) -> bool:
    """Whether there are signs of stages, interruptions, breaks or customers who leave."""
    said = {idea for header in table.region.headers.values() for idea in ideas(header)}
    return bool(said & {"special", "lost"}) or table.has_other_stage


def _is_beyond_the_rules(table: Found) -> bool:
    page, first = table.region.page, table.region.rows[0]
    above = (
        page.word(row, column) for row in range(first - 6, first) for column in page.columns_in.get(row, ())
    )
    return any("beyond" in ideas(text) for text in above)


def weigh_doubts(table: Found, how: Conventions, result: Judgement, names: dict[str, str]) -> None:
    special = is_special(table)
    if _is_beyond_the_rules(table):
        named = "arrival" in table.reading.roles and table.reading.roles["arrival"].meaning.says("arrival")
        kept = [b for b in result.blames if b.slip in _BEYOND_DOUBT or (b.role == "arrival" and named)]
        if len(kept) < len(result.blames):
            result.withdraw([blame for blame in result.blames if blame not in kept])
            result.unchecked.append("When service begins and ends: this is no plain first-come queue.")
    for role, series in table.reading.roles.items():
        blames = [blame for blame in result.against(role) if blame.slip not in _BEYOND_DOUBT]
        if not blames or series.meaning.forced:
            continue
        doubted = [blame for blame in blames if _reads_a_setting(table, blame, names)]
        if _has_own_rule(table, how, result, blames, special):
            doubted = blames
        elif role == carrier(table) and _are_observed(table, result, blames):
            doubted = [blame for blame in blames if blame.slip is Slip.NEEDLESS_WAIT]
        if doubted:
            result.withdraw(doubted)
            result.unchecked.append(
                f"{table.name(series)} departs from the usual rule in {len(doubted)} of its cells, "
                "in a way that may be meant."
            )
    if special and (blames := result.against("server")) and len(blames) > 1:
        result.withdraw(blames)
        result.unchecked.append("The choice of server, which seems to follow a rule of its own.")


def _share(result: Judgement, blames: list[Blame]) -> float:
    """The blamed cells' share of those in the column that could tell anything."""
    role = blames[0].role
    telling = [index for index in result.states[role] if result.own[role][index] or result.key[role][index]]
    return len(blames) / max(len(telling), len(blames))


def _has_own_rule(
    table: Found, how: Conventions, result: Judgement, blames: list[Blame], special: bool
) -> bool:
    role, share = blames[0].role, _share(result, blames)
    series = table.reading.roles[role]
    slips = [blame.slip for blame in blames if blame.slip not in _UNRECOGNISED]
    recognised = len(slips) >= 0.7 * len(blames)
    dragged = all(is_dragged(table.region.page.sheet, (table.region.rows[b.index], b.column)) for b in blames)
    if special and (dragged or (len(blames) > 1 and share > 0.15)):
        return True
    if role in OUTCOMES and role != carrier(table):
        has_amounts = any(
            series.values[blame.index] > 1 or series.values[blame.index] < 0 for blame in blames
        )
        if recognised and has_amounts and set(slips) <= {Slip.SWAPPED, Slip.SIGN} and series.meaning.roles:
            return False
        if recognised and set(slips) == {Slip.WITHOUT_WAIT} and series.meaning.roles[:1] == (role,):
            return not has_amounts
        if (
            role == "time_in_system"
            and "system" in ideas(series.header)
            and _adds_up_the_table(table, blames)
        ):
            return False
        # Courses define the idle time of several servers in many ways.
        if role == "idle" and how.servers.count > 1:
            is_one_servers = not series.picks and (
                not series.meaning.exact or any(map(str.isdigit, series.header))
            )
            return (
                not how.servers.chosen
                or dragged
                or share > 0.25
                or (is_one_servers and bool(series.meaning.roles))
            )
        if not series.meaning.says(role) or not series.filled.any():
            return (
                (dragged and (len(blames) > 1 or share > 0.15))
                or (len(blames) > 1 and share > 0.34)
                or (bool(series.filled.any()) and table.reading.fit(role) < 0.4)
            )
    if len(blames) < 3 or share <= 0.5 or recognised or _is_usual_slip(result, blames):
        return False
    unnamed = role != carrier(table) and not series.meaning.says(role)
    if role == "arrival":
        # One server's share of the customers keeps the gaps that they had among all.
        skips = table.region.counter is None and any(
            "customer" in s.meaning.roles and s.rises for s in table.spare
        )
        unnamed = unnamed or skips or not table.reading.roles["interarrival"].meaning.says("interarrival")
    if (
        role == "end"
        and role != carrier(table)
        and not table.reading.roles["service"].meaning.says("service")
    ):
        unnamed = True
    return unnamed or _is_systematic(table, result, blames)


def _is_usual_slip(result: Judgement, blames: list[Blame]) -> bool:
    return any(_follow(result, blames, rule) for rule in _USUAL_SLIPS.get(blames[0].role, ()))


def _adds_up_the_table(table: Found, blames: list[Blame]) -> bool:
    """Whether the formulas only add and subtract the table's own times, and so bring in nothing new."""
    formulas = [formula_at(table, blame.role, blame.index) for blame in blames]
    return all(
        _SUM.fullmatch(formula)
        and all(read.columns[0] in table.reading.columns for read in references(formula))
        for formula in formulas
    )


def _follow(result: Judgement, blames: list[Blame], rule: str) -> bool:
    """Whether there are cells, and nearly all hold what the rule gives."""
    misses = [result.own.apply(f"{blame.role} - ({rule})", blame.index) for blame in blames]
    return sum(miss is not None and abs(miss) <= result.slack + NOISE for miss in misses) > 0.9 * len(blames)


def _is_systematic(table: Found, result: Judgement, blames: list[Blame]) -> bool:
    """Whether the cells exceed the rule by a constant or by another column, as with a set-up time."""
    rows = [
        b.index for b in blames if isinstance(b.expected, float) and result.own[b.role][b.index] is not None
    ]
    found = np.array([result.own[blames[0].role][index] for index in rows], dtype=float)
    excess = found - np.array([blame.expected for blame in blames if blame.index in rows], dtype=float)
    if not rows or (commonest_share(excess) > 0.9 and blames[0].role in ("begin", "end")):
        return True
    if any(
        np.mean(np.abs(np.abs(excess) - s.values[rows]) <= result.slack + NOISE) > 0.9 for s in table.spare
    ):
        return True
    source = {"arrival": "gap", "end": "service"}.get(blames[0].role)
    amounts = np.array([result.own[source][index] or np.nan for index in rows]) if source else found
    return commonest_share(excess / np.where(amounts == 0, np.nan, amounts)) > 0.9 and source is not None


def _are_observed(table: Found, result: Judgement, blames: list[Blame]) -> bool:
    """Times taken with a watch begin a little late nearly always."""
    late = [
        b
        for b in blames
        if b.slip is Slip.NEEDLESS_WAIT and b.rule and not formula_at(table, b.role, b.index)
    ]
    ends = set(result.own["end"])
    if (
        len(late) < 3
        or _is_usual_slip(result, late)
        or sum(result.own["begin"][b.index] in ends for b in late) > len(late) / 2
        or _share(result, late) <= 0.4
    ):
        return False
    service = np.mean([value for value in result.own["service"] if value is not None] or [np.inf])
    delays = [(result.own[b.role][b.index] or 0) - b.expected for b in late if isinstance(b.expected, float)]
    return bool(np.median(delays) <= service)


def _reads_a_setting(table: Found, blame: Blame, names: dict[str, str]) -> bool:
    """Whether the formula uses a fixed number from outside the table, such as a break or a closing time."""
    page, rows = table.region.page, table.region.rows
    return any(
        read.fixed
        and len(read.rows) == len(read.columns) == 1
        and (read.sheet not in ("", page.sheet.name) or (read.rows[0], read.columns[0]) in page.numbers)
        and (read.sheet not in ("", page.sheet.name) or not _inside(table, read.rows[0], read.columns[0]))
        for read in references(page.sheet.formulas.get((rows[blame.index], blame.column), ""), names)
    )


def _inside(table: Found, row: int, column: int) -> bool:
    return table.region.rows[0] <= row <= table.region.rows[-1] and column in table.reading.columns
