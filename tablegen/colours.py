"""The colours that say what became of a cell. Workbooks, feedback and the page all take them from here."""

from enum import Enum


class Tone(Enum):
    WRONG = "FFC7CE"
    CARRIED = "FAD08A"  # follows from a mistake, and keeps its marks
    FORMULA = "D9D2E9"  # a right value from a faulty formula
    UNEARNED = "BFBFBF"
    QUESTION = "B7E1F7"  # departs from the usual rule, and may be meant


def tones_as_css() -> str:
    """A variable for each, such as --wrong."""
    return ":root { " + " ".join(f"--{tone.name.lower()}: #{tone.value};" for tone in Tone) + " }"
