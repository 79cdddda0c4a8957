"""Whether what a student wrote says the same as what was expected."""

import re
from collections.abc import Iterable
from enum import Enum

from tablegen.reading import ErrorValue, TimeValue, parse_clock
from tablegen.reading.grid import MINUTES_A_DAY
from tablegen.rules.phrases import clock_text as clock_text
from tablegen.rules.values import Fault, rounded
from tablegen.typed_numbers import parse_number, parse_quantity

_ZERO_WORDS = frozenset({"busy", "inservice", "nowait", "nowaiting", "noidle", "zero"})
_NOTHING_WORDS = frozenset({"", "na", "none", "nil"})
_TRUTH_WORDS = {"yes": 1.0, "y": 1.0, "true": 1.0, "no": 0.0, "n": 0.0, "false": 0.0}
_UNIT = re.compile(
    r"(?<=\d)\s*(min(ute)?s?|m|sec(ond)?s?|s|h(ou)?rs?|h|days?|units?|customers?)\.?\s*$", re.I
)
_NOISE = 1e-9


class Kind(Enum):
    PLAIN = "plain"
    SHARE = "share"  # from 0 to 1, so it may be written as a percentage
    CLOCK = "clock"  # a time of day, counted in days


def folded(text: str) -> str:
    """Text without case, spaces or punctuation."""
    return "".join(filter(str.isalnum, text.casefold()))


def is_error(value: object) -> bool:
    return isinstance(value, ErrorValue | Fault)


def is_nothing(value: object) -> bool:
    """An empty cell, or a dash or word that says no value applies."""
    return value is None or (type(value) is str and folded(value) in _NOTHING_WORDS)


def is_constant(values: Iterable[object]) -> bool:
    """Whether all say the same, empty cells aside."""
    plain = (
        folded(str(v)) if (n := as_number(v)) is None else round(n, 9) for v in values if not is_nothing(v)
    )
    return len(set(plain)) <= 1


def as_number(value: object) -> float | None:
    """The number a cell stands for, be it typed as text, with a unit, or as a word such as "Busy"."""
    if isinstance(value, float | int):
        return float(value)
    if type(value) is not str:
        return None
    word = folded(value)
    if word in _ZERO_WORDS:
        return 0.0
    return _TRUTH_WORDS[word] if word in _TRUTH_WORDS else parse_number(_UNIT.sub("", value))


def matches(found: object, expected: object, kind: Kind = Kind.PLAIN, tolerance: float = 0.0) -> bool:
    if is_error(found) or is_error(expected):
        return False
    if is_nothing(found) or is_nothing(expected):
        return is_nothing(found) and is_nothing(expected)
    target = as_number(expected)
    if target is None:
        return isinstance(found, str) and folded(found) == folded(str(expected))
    if kind is Kind.CLOCK:
        spellings = [found]
        if (number := as_number(found)) and 1 <= number < 24 and round(number, 2) == number:
            spellings.append(f"{number:.2f}".replace(".", ":"))  # 8.35 for 8:35
        return any(_same_clock(one, target * MINUTES_A_DAY, tolerance) for one in spellings)
    if kind is Kind.SHARE:
        # A tolerance meant for minutes would let any probability pass.
        tolerance = min(tolerance, 0.01)
    return any(near(number, target, tolerance) for number in readings(found, kind))


def readings(found: object, kind: Kind = Kind.PLAIN) -> list[float]:
    """The numbers that a cell may mean, the likeliest first."""
    number = as_number(found)
    numbers = [] if number is None else [number]
    if isinstance(found, TimeValue):
        numbers.append(found.minutes)
    if type(found) is str:
        others = parse_quantity(found, ","), parse_clock(found)
        numbers += [other for other in others if other is not None]
    if kind is Kind.SHARE and number is not None and number > 1:
        numbers.insert(0, number / 100)
    return numbers


def near(found: float, expected: float, tolerance: float = 0.0) -> bool:
    """Equal, or a sensible rounding: to two decimals or more, to one from 1 up, to none from 100 up."""
    gap, size = abs(found - expected), abs(expected)
    is_whole = float(found).is_integer() and float(expected).is_integer()  # then every digit counts
    if gap <= tolerance + (0.0 if is_whole else _NOISE * max(1.0, size)):
        return True
    if gap > 0.5 + _NOISE:
        return False
    fewest = 0 if size >= 100 else 1 if size >= 1 else 2
    places = next((p for p in range(fewest, 9) if abs(rounded(found, p) - found) < 1e-11), None)
    if places is None:
        return False
    step = 10.0**-places
    cut_short = places >= 2 and 10 * step <= abs(found) < size and gap < step - _NOISE
    return gap <= step / 2 + _NOISE or cut_short


def is_rounded_to_tenths(found: object, expected: object) -> bool:
    return isinstance(expected, float) and any(
        abs(number - rounded(expected, 1)) < _NOISE for number in readings(found)
    )


def _same_clock(found: object, minutes: float, tolerance: float) -> bool:
    if type(found) is str:
        told = parse_clock(found)
        # "1:05" for 13:05 is how people write the afternoon.
        cycle = MINUTES_A_DAY if re.search("[ap]", found, re.I) else MINUTES_A_DAY / 2
    else:
        told, cycle = found * MINUTES_A_DAY if isinstance(found, float) else None, MINUTES_A_DAY
    if told is None:
        return False
    late = (minutes - told + cycle / 2) % cycle - cycle / 2
    whole_minute = abs(told - round(told)) < 1e-6
    return abs(late) <= tolerance + 1 / 60 or (whole_minute and -0.5 - 1e-6 <= late < 1 - 1e-6)
