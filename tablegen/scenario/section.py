"""What every part of a scenario file shares: it is frozen, and it refuses keys it does not know."""

import re
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from tablegen.errors import KeyPath, Message, Words, suggestion

LONGEST_TIME = 1e9
MOST_RANDOM_DIGITS = 6
NOT_KNOWN = "is not a known key here."

Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-LONGEST_TIME, le=LONGEST_TIME)]
Time = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=LONGEST_TIME)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=LONGEST_TIME)]
Probability = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=1)]
Whole = Annotated[int, Field(strict=True, ge=-int(LONGEST_TIME), le=int(LONGEST_TIME))]
Count = Annotated[int, Field(strict=True, ge=1, le=int(LONGEST_TIME))]
Digits = Annotated[int, Field(strict=True, ge=1, le=MOST_RANDOM_DIGITS)]
Switch = Annotated[bool, Field(strict=True)]
# A line break or a control character in a name becomes a space: a formula's stored text cannot hold them all.
Title = Annotated[
    str,
    Field(min_length=1, max_length=200),
    AfterValidator(lambda text: re.sub(r"[\x00-\x1f\x7f\ufffe\uffff]", " ", text)),
]


class Mistake(ValueError):
    """A fault in a scenario. `key` says where, counted from the part that finds it."""

    def __init__(self, key: str | KeyPath, cause: Words, *fixes: Words) -> None:
        self.message = Message(cause, *fixes, key=key)
        super().__init__(self.message)


class UnknownKey(Mistake):
    """A key that its section does not have. `meant` is the section's key that is nearest to it, if any."""

    def __init__(self, key: str, section: type["Section"]) -> None:
        super().__init__((key,), NOT_KNOWN, section.hint(key))
        self.key, self.section, self.meant = key, section, nearest_key(key, section.model_fields)


def nearest_key(typed: str, known: Iterable[str]) -> str | None:
    return next(iter(get_close_matches(typed.lower(), list(known), n=1)), None)


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)
    other_names: ClassVar[dict[str, str]] = {}  # that a key may go by

    @classmethod
    def _renamed(cls, data: dict[str, Any]) -> dict[str, Any]:
        renamed = {cls.other_names.get(key, key): value for key, value in data.items()}
        return renamed if len(renamed) == len(data) else data

    @model_validator(mode="wrap")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any, read: Callable[[Any], Self]) -> Self:
        """The known keys are checked too, so that all mistakes are told at once."""
        data = cls._renamed(data) if isinstance(data, dict) else data
        unknown = [str(key) for key in data if key not in cls.model_fields] if isinstance(data, dict) else []
        if not unknown:
            return read(data)
        mistakes = [UnknownKey(key, cls) for key in unknown]
        errors: list[Any] = [
            {"type": "value_error", "loc": (), "input": data, "ctx": {"error": mistake}}
            for mistake in mistakes
        ]
        try:
            read(data)
        except ValidationError as error:
            meant = {mistake.meant for mistake in mistakes}
            errors += [
                found
                for found in error.errors()
                if found["type"] != "missing" or found["loc"][0] not in meant
            ]
        raise ValidationError.from_exception_data(cls.__name__, errors)

    @classmethod
    def hint(cls, key: str) -> str:
        return suggestion(key, cls.model_fields)


def shares(key: str, stated: Sequence[float | None]) -> list[float]:
    """Probabilities that add up to 1; equal ones if none is stated."""
    given = [share for share in stated if share is not None]
    if not given:
        return [1 / len(stated)] * len(stated)
    if len(given) < len(stated):
        raise Mistake(key, "only some have a probability.", "Give each one, or none for equal chances.")
    if abs(sum(given) - 1) > 1e-7:
        raise Mistake(
            key, f"the probabilities add up to {sum(given):.8g}.", "Change them so that they add up to 1."
        )
    return given
