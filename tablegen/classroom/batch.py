"""Examines a class's files on all cores. One file's failure is that file's alone."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

from tablegen.classroom.examining import Examined, Examiner, Job
from tablegen.errors import FileError
from tablegen.recalculation import office
from tablegen.workers import Failure, cores, run_all

# Enough for LibreOffice to run out of its own time on two calls.
SECONDS_A_FILE = 300
_CONVERTED_ENDINGS = (".ods", ".xls", ".xlsb")
_FILES_A_CALL = 25
_SECONDS_TO_CONVERT = 3


def examine_all(
    examiner: Examiner, jobs: Sequence[Job], progress: Callable[[int, int], None] | None = None
) -> list[Examined]:
    jobs, done = _converted(jobs), dict[int, Examined]()
    waiting = dict(enumerate(jobs))
    while waiting:
        places = list(waiting)
        for turn, result in run_all(examiner, list(waiting.values()), SECONDS_A_FILE):
            job = waiting.pop(place := places[turn])
            if not isinstance(result, Failure):
                done[place] = result
            elif job.calculators:
                # LibreOffice may manage it; failing that, the stored values can still be marked.
                waiting[place] = replace(
                    job, calculators=job.calculators.fewer, setback=job.setback or result.cause
                )
            else:
                cause = (
                    f"{job.submission.name}: could not be read: {result.cause}. Open it to see what is in it."
                )
                done[place] = Examined(job, job.owner or job.named, cause)
            if progress:
                progress(len(done), len(jobs))
    return [done[place] for place in range(len(jobs))]


def _converted(jobs: Sequence[Job]) -> list[Job]:
    """With LibreOffice, other formats become .xlsx, which keeps their looks and an .xls file's formulas."""
    old = [
        n
        for n, job in enumerate(jobs)
        if job.submission.name.lower().endswith(_CONVERTED_ENDINGS) and not job.converted
    ]
    if not old or not office.program():
        return list(jobs)
    size = min(_FILES_A_CALL, -(-len(old) // cores()))
    chunks = [{n: jobs[n] for n in old[start : start + size]} for start in range(0, len(old), size)]
    with ThreadPoolExecutor(cores()) as threads:
        copies = {n: copy for found in threads.map(_convert, chunks) for n, copy in found.items()}
    return [replace(job, converted=copies[n]) if copies.get(n) else job for n, job in enumerate(jobs)]


def _convert(jobs: dict[int, Job]) -> dict[int, bytes | None]:
    contents = {}
    for place, job in jobs.items():
        # Only a file within our own limits is given to LibreOffice.
        with suppress(FileError):
            content, book = job.read()
            if book.kind in ("ods", "xls", "xlsb"):
                contents[place] = content
    saved = office.to_xlsx(
        list(contents.values()), recalculate=False, seconds=_SECONDS_TO_CONVERT * len(contents)
    )
    copies = dict(zip(contents, saved, strict=True))
    # One file that hangs it takes the rest of the call along, so those are tried alone.
    for place in [place for place, copy in copies.items() if copy is None and len(copies) > 1]:
        copies |= _convert({place: jobs[place]})
    return copies
