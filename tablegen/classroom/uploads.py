"""feedback.zip: each student's feedback, named as their course system takes it back."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from tablegen.classroom.documents import zipped
from tablegen.classroom.pages import summary_lines
from tablegen.classroom.results import Result
from tablegen.classroom.senders import Sender
from tablegen.classroom.systems import system_named
from tablegen.classroom.systems.base import Feedback


def feedback_zip(results: Sequence[Result], pages: Mapping[str, bytes]) -> tuple[bytes, list[str]]:
    """The zip, and notes on what it lacks. `pages` go by stem. Work under review is held back."""
    entries: dict[str, bytes] = {}
    by_hand = []
    for result in results:
        if not result.has_feedback or not result.student.id or result.status == "review":
            continue
        feedback = Feedback(pages[result.stem], summary_lines(result), result.copy)
        files = _files(result, feedback)
        entries |= files
        wanted, ending = result.copy or (feedback.page, ".html")
        if not files or (result.copy and not any(wanted in content for content in files.values())):
            by_hand.append(f"feedback/{result.stem}{ending} for {result.student}")
    note = (
        "Your course system takes feedback back only in the format that was handed in, "
        f"so attach these by hand: {'; '.join(by_hand)}."
    )
    return zipped(entries), [note] if by_hand else []


def _files(result: Result, feedback: Feedback) -> dict[str, bytes]:
    sender = result.submission.sender if result.submission else Sender()
    if not sender.upload_name:
        return feedback.files(result.stem)
    sender = replace(sender, upload_name=re.sub(r"^[A-Za-z]:", "", sender.upload_name))
    return system_named(sender.system).feedback_files(sender, feedback)
