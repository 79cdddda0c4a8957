"""The kinds of mistake that students make, with the words for each."""

from enum import Enum

from tablegen.language import tr

ERROR_CAUSES = {
    "#N/A": "A lookup found nothing: check its range, and that it starts at the lowest value.",
    "#REF!": "It refers to a cell that was deleted, or to a place outside its range.",
    "#DIV/0!": "It divides by zero or by an empty cell.",
    "#VALUE!": "It does arithmetic on text, such as a heading or a word.",
    "#NAME?": "A function or a name in it is misspelt.",
    "#CIRC!": "It depends on its own value, through other cells.",
    "#NUM!": "A number in it is outside what the function takes.",
}


class Slip(Enum):
    """Each has a name for the class report, and what the student is told."""

    OTHER = "Does not follow the rule", ""
    BLANK = "Left empty", "This was left empty."
    MISSING = "Missing", ""
    FILLER = (
        "The same values throughout",
        "The same values fill the cells here, so they earn nothing, even where one is right by chance.",
    )
    ERROR = "An error value", "The formula ends in an error."
    IGNORES_ARRIVAL = (
        "Service begins without MAX",
        "This is the time the server is free, but service cannot begin before the customer arrives. "
        "Take the later of the two, with MAX.",
    )
    IGNORES_SERVER = (
        "Service begins without MAX",
        "This is the arrival time, but the server is still busy then. Take the later of the two, with MAX.",
    )
    NO_MAX = (
        "A choice of the greater or the lesser is left out",
        "This always takes the same one of two values. Choose between them, with MAX or MIN.",
    )
    SWAPPED = (
        "Wait and idle swapped",
        "Waiting and idle time are swapped: a customer waits while the server is busy, "
        "and the server is idle until the customer comes.",
    )
    END_FROM_ARRIVAL = (
        "End counted from the arrival",
        "Service is counted from the arrival, as if nobody waited.",
    )
    WAIT_WITH_SERVICE = (
        "Wait includes the service",
        "This is the time in the system; the wait ends when service begins.",
    )
    WITHOUT_WAIT = (
        "Time in system leaves out the wait",
        "This is the service time alone; the wait counts too.",
    )
    NOT_CUMULATIVE = "Arrival times not added up", "The gap is not added to the previous arrival time."
    SIGN = "Subtraction the wrong way round", "The subtraction is the wrong way round."
    SLID = (
        "A reference slid for want of $",
        "A reference that should stay put slid down as the formula was copied. Fix it in place with $.",
    )
    CIRCULAR = (
        "A circular reference",
        "This is a circular reference: the formula depends on its own value.",
    )
    FIRST_COME = (
        "Served first come, first served",
        "Everyone is served in the order of arrival, but this lab has another rule for who goes next.",
    )
    OUT_OF_TURN = "Served out of turn", "Another customer should go first."
    BOUNDARY = (
        "Range boundary off by one",
        "The random number is at the edge of a range, and was given to the neighbouring one. "
        "Check where each range starts and ends.",
    )
    ROUNDED = (
        "Rounding in place of rounding down",
        "This rounds to the nearest whole number, so the values are not equally likely. "
        "Round down, with INT.",
    )
    ROUNDED_UP = (
        "Rounding up in place of rounding down",
        "This rounds up, so it does not draw the values that the lab sets. Round down, with INT.",
    )
    NOT_ROUNDED = "A draw that is not rounded down", "The lab draws whole numbers. Round down, with INT."
    WRONG_RANGE = (
        "Draws from the wrong range",
        "This does not run from the lowest value to the highest. Multiply by how many values there are, "
        "counting both ends, round down, and add the lowest.",
    )
    COMPLEMENT = (
        "Random number in place of 1 minus it",
        "This comes from the random number itself, where the lab's rule takes 1 minus it, or the reverse.",
    )
    WRONG_COUNT = "Average over the wrong count", "The total is right, but it is divided by the wrong count."
    NEEDLESS_WAIT = (
        "Waits while a server is free",
        "This waits for the customer before, though a server is free.",
    )
    BEFORE_ARRIVAL = "Service before the arrival", "Service cannot begin before the customer arrives."
    ORDER = "Events out of order", "This event is out of its place in time."
    UNSORTED = (
        "Events never sorted",
        "The events are not sorted by time. Their order is what this sheet is for, so it earns nothing.",
    )
    OTHER_EVENTS = (
        "Events of another table",
        "These events do not come from the times in your Simulation sheet, so the list earns nothing.",
    )
    CHANGED_INPUT = (
        "An input was changed",
        "Your work follows the changed input, so it answers another question. That is charged once.",
    )
    TYPED = (
        "Typed value, not a formula",
        "The value is right, but it is typed in, not worked out from other cells by a formula.",
    )
    FRAGILE = (
        "Formula right only for these numbers",
        "The value is right, but the formula stops following the rule when the random numbers change.",
    )

    def __init__(self, title: str, advice: str) -> None:
        self._title, self._advice = title, advice

    @property
    def title(self) -> str:
        return tr(self._title)

    @property
    def advice(self) -> str:
        return tr(self._advice)
