"""Colours and cell formats. One colour marks every input, and another every cell a student fills in."""

from typing import Any

from tablegen.colours import Tone
from tablegen.language import is_right_to_left, spoken

INK = "#1F3864"
INPUT = "#FFF2CC"
ASKED = "#DDEBF7"
SCRATCH = "#F2F2F2"
QUIET = "#595959"
RULE = "#BFBFBF"
SERIES = ("#2F5597", "#ED7D31", "#548235", "#7030A0", "#C00000", "#00A0B0", "#7F6000", "#595959")

_LEFT_TO_RIGHT, _RIGHT_TO_LEFT = 1, 2
_BOXED = {"border": 1, "border_color": RULE, "valign": "vcenter"}
_WRONG = {"font_color": "#9C0006", "bg_color": f"#{Tone.WRONG.value}", "bold": True}
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": INK, "valign": "vcenter"},
    "note": {"font_color": QUIET, "text_wrap": True, "valign": "top"},
    "heading": {"bold": True, "font_size": 12, "font_color": INK},
    "header": {
        **_BOXED,
        "bold": True,
        "font_color": "white",
        "bg_color": INK,
        "text_wrap": True,
        "align": "center",
    },
    "cell": {**_BOXED, "align": "center"},
    "label": {**_BOXED, "text_wrap": True},
    "text": {"text_wrap": True, "valign": "top"},
    "input": {"bg_color": INPUT},
    "asked": {"bg_color": ASKED},
    "scratch": {"bg_color": SCRATCH},
    "spare": {"bg_color": "#FFFFFF"},
    "id": {"border": 5, "border_color": SERIES[1], "bold": True, "font_size": 14, "valign": "vcenter"},
    "quiet": {"font_color": QUIET},
    "quiet header": {"bg_color": "#6B7A94"},
    "total": {"bold": True, "top": 2, "top_color": INK},
    "bold": {"bold": True},
    "left": {"align": "left"},
    "fine": {"font_color": "#375623", "bg_color": "#E2EFDA"},
    "right": {"font_color": "#006100", "bg_color": "#C6EFCE"},
    "wrong": _WRONG,
    "alarm": _WRONG,
}


class Styles:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._made: dict[tuple[str, ...], Any] = {}

    def __call__(self, *looks: str, shown: str = "General") -> Any:
        """The format that combines the named looks, later ones winning; empty names are passed over."""
        key = (*looks, shown)
        if key not in self._made:
            merged = {name: value for look in looks if look for name, value in _LOOKS[look].items()}
            if is_right_to_left(
                spoken()
            ):  # or a full stop goes before its sentence, and a minus after its number
                merged["reading_order"] = _LEFT_TO_RIGHT if "cell" in looks else _RIGHT_TO_LEFT
            self._made[key] = self._book.add_format(
                merged if shown == "General" else {**merged, "num_format": shown}
            )
        return self._made[key]
