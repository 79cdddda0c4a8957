"""How often `check` accuses a right cell, misses a mistake, asks or declines, on invented course tables."""

from collections import Counter, defaultdict

import tablegen
from tests.support.course_tables import table

FAILURES = [
    "False accusations",
    "Missed mistakes",
    "Only asked about",
    "Questioned",
    "Declined",
    "Partly checked",
]


def failures(made, report):
    """A declined table counts as declined alone, even if it has a mistake."""
    must, may = (made.mistake.must, made.mistake.may) if made.mistake else ((), ())
    if made.name.endswith(".csv"):
        must, may = ({cell for _, cell in cells} for cells in (must, may))
    blamed, asked = (
        {cell.cell if made.name.endswith(".csv") else (cell.sheet, cell.cell) for cell in cells}
        for cells in (report.mistakes, report.questions)
    )
    declined, checked = report.verdict == "no_table", getattr(report, "checked", None)
    found = {
        "False accusations": blamed.difference(may),
        "Missed mistakes": made.mistake and not declined and (blamed | asked).isdisjoint(must),
        "Only asked about": blamed.isdisjoint(must) and asked.intersection(must),
        "Questioned": asked and not made.mistake,
        "Declined": declined,
        "Partly checked": report.verdict in ("right", "wrong") and checked is not None and checked < 1,
        "Unreadable": report.verdict == "unreadable",
    }
    return [name for name, holds in found.items() if holds]


def measure(folder, options):
    tables = {seed: table(seed) for seed in range(options.first_seed, options.first_seed + options.count)}
    tables = {seed: made for seed, made in tables.items() if options.only in made.kind}
    for made in tables.values():
        (folder / made.name).write_bytes(made.content)
    reports = tablegen.check(*(folder / made.name for made in tables.values()))
    counts, seeds = defaultdict(Counter), defaultdict(list)
    for (seed, made), report in zip(tables.items(), reports, strict=True):
        found = failures(made, report)
        for kind in (made.kind, "All"):
            counts[kind].update(["Wrong tables" if made.mistake else "Right tables", *found])
        for name in found:
            if name not in ("Declined", "Partly checked", "Questioned") or not made.kind.startswith(
                "unknown"
            ):
                seeds[name + (" in wrong tables" if made.mistake else " in right tables")].append(seed)
    columns = ["Right tables", "Wrong tables", *FAILURES]
    print("| Model |", " | ".join(columns), "|")
    print("|---|" + "--:|" * len(columns))
    for kind in sorted(counts, key=lambda kind: (kind == "All", kind.startswith("unknown"), kind)):
        print(f"| {kind} |", " | ".join(str(counts[kind][column]) for column in columns), "|")
    print("\nSeeds, leaving out unknown models that were declined, questioned or partly checked:\n")
    for name in sorted(seeds):
        print(f"- {name} ({len(seeds[name])}):", *seeds[name])
