"""Numbers as the language that is being spoken writes them."""

from functools import cache

from tablegen.language import ENGLISH, spoken


def spoken_number(text: str) -> str:
    """In Spanish "-1.5" is "-1,5". In Arabic a hidden mark keeps its sign on the left."""
    return text if spoken() == ENGLISH else text.translate(_signs(spoken()))


@cache
def _signs(language: str) -> dict[int, str]:
    from babel.numbers import get_decimal_symbol, get_minus_sign_symbol

    return {ord("."): get_decimal_symbol(language), ord("-"): get_minus_sign_symbol(language)}
