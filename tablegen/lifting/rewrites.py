"""Spreadsheet functions that are another rule written out, and the list of all that can be lifted."""

from tablegen.rules.functions import EXCELS_NAMES

_EXPONENTIAL = "1 - exp(-b * a) if c else b * exp(-b * a)"
_NORMAL = "normal_below((a - b) / c) if d else exp(-((a - b) / c) ** 2 / 2) / (c * sqrt(2 * pi()))"
# By the function's name and its number of arguments, which are a, b, c and so on.
REWRITES = {
    ("TRUE", 0): "1",
    ("FALSE", 0): "0",
    ("PI", 0): "pi()",
    ("NOT", 1): "not a",
    ("ROUND", 1): "round(a)",
    ("ROUNDUP", 1): "round_up(a, 0)",
    ("ROUNDDOWN", 1): "round_down(a, 0)",
    ("TRUNC", 1): "round_down(a, 0)",
    ("TRUNC", 2): "round_down(a, b)",
    ("QUOTIENT", 2): "round_down(a / b, 0)",
    ("MROUND", 2): "round(a / b) * b",
    **{(name, 1): "ceil(a)" for name in ("CEILING", "CEILING.MATH", "CEILING.PRECISE")},
    **{(name, 2): "ceil(a / b) * b" for name in ("CEILING", "CEILING.MATH", "CEILING.PRECISE")},
    **{(name, 1): "floor(a)" for name in ("FLOOR", "FLOOR.MATH", "FLOOR.PRECISE")},
    **{(name, 2): "floor(a / b) * b" for name in ("FLOOR", "FLOOR.MATH", "FLOOR.PRECISE")},
    ("ISEVEN", 1): "mod(round_down(a, 0), 2) == 0",
    ("ISODD", 1): "mod(round_down(a, 0), 2) == 1",
    ("LOG", 1): "log10(a)",
    ("LOG", 2): "ln(a) / ln(b)",
    ("RADIANS", 1): "a * pi() / 180",
    ("DEGREES", 1): "a * 180 / pi()",
    ("HOUR", 1): "mod(floor(round(a * 86400) / 3600), 24)",
    ("MINUTE", 1): "mod(floor(round(a * 86400) / 60), 60)",
    ("SECOND", 1): "mod(round(a * 86400), 60)",
    ("LEFT", 1): "left_text(a, 1)",
    ("RIGHT", 1): "right_text(a, 1)",
    **{(name, 1): "if_error(0 * text_length(a), 1)" for name in ("ISERROR", "ISERR", "ISNA")},
    ("ISBLANK", 1): "a == ''",
    ("N", 1): "a if is_number(a) else 0",
    ("IFNA", 2): "if_error(a, b)",
    ("NORM.S.DIST", 2): "normal_below(a) if b else exp(-a ** 2 / 2) / sqrt(2 * pi())",
    ("NORM.DIST", 4): _NORMAL,
    ("NORMDIST", 4): _NORMAL,
    ("EXPON.DIST", 3): _EXPONENTIAL,
    ("EXPONDIST", 3): _EXPONENTIAL,
    ("LOGNORM.INV", 3): "exp(normal_inverse(a, b, c))",
    ("LOGINV", 3): "exp(normal_inverse(a, b, c))",
    ("BETA.INV", 5): "d + (e - d) * beta_inverse(a, b, c)",
    ("BETAINV", 5): "d + (e - d) * beta_inverse(a, b, c)",
    ("POISSON", 3): "poisson_up_to(a, b) if c else poisson(a, b)",
    ("POISSON.DIST", 3): "poisson_up_to(a, b) if c else poisson(a, b)",
    ("BINOMDIST", 4): "binomial_up_to(a, b, c) if d else binomial_chance(a, b, c)",
    ("BINOM.DIST", 4): "binomial_up_to(a, b, c) if d else binomial_chance(a, b, c)",
    ("T.INV", 2): "sign_of(a - 0.5) * t_inverse(2 * min(a, 1 - a), b)",
    ("CHISQ.INV", 2): "chi_square_inverse(1 - a, b)",
    ("CONFIDENCE.T", 3): "t_inverse(a, c - 1) * b / sqrt(c)",
}
TAKE_TEXT = ("LEFT", "RIGHT", "ISERROR", "ISERR", "ISNA", "ISBLANK", "N", "IFNA")  # the others take numbers
TEXT_FUNCTIONS = ("MID", "LEFT", "RIGHT", "TEXT", "CONCATENATE", "CONCAT", "&")  # which give text
# Those that `translation`, `aggregates`, `lookups`, `tallies` and `row_by_row` work out for themselves.
_OTHERS = """AND AVERAGEIF AVERAGEIFS COUNTA COUNTIF COUNTIFS HLOOKUP IF IFS MATCH OFFSET OR QUARTILE
QUARTILE.INC RAND RANDBETWEEN RANK RANK.EQ REPT ROW ROWS SUMIF SUMIFS SWITCH TEXT TIME VLOOKUP XLOOKUP
COUNTBLANK SUBTOTAL SUMSQ"""
_KNOWN = frozenset({*EXCELS_NAMES, *(name for name, _ in REWRITES), *_OTHERS.split()})


def is_known(function: str) -> bool:
    return function in _KNOWN
