"""Each piece of work beside its peer, against its target."""

import compileall
import itertools
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import tablegen
from benchmarks import peers
from benchmarks.timing import header, medians, row, seconds, verdict
from tests.support.office import rewritten, spoilt

CUSTOMERS = 1_000_000
PEER_CUSTOMERS = 100_000  # their rate does not rise with length, and a million would take minutes
QUEUES = {"M/M/1": (0.8, 1, False, 100), "M/M/3": (2.4, 3, False, 25), "M/M/3 last-come": (2.4, 3, True, 3)}


def measure(folder, options):
    header("Work", "tablegen", "Against", "Ratio", "Target", "")
    rows = {name: partial(simulation, *queue) for name, queue in QUEUES.items()}
    rows |= {
        "Workbook of 10,000": workbook,
        "Grading 300": partial(grading, with_a_slip, 0.5),
        "Grading 300, out of date": partial(grading, out_of_date, 3),
        "Grading 300, by LibreOffice": partial(grading, needing_office, 3),
        "Cold start": cold_start,
    }
    for name, work in rows.items():
        if options.only in name:
            row(name, *work(folder, options.repeats))


def queue_scenario(rate, servers, last_come):
    return tablegen.load(f"M/M/{servers}{'/LCFS' * last_come}", arrival_rate=rate, service_rate=1)


def simulation(rate, servers, last_come, target, folder, repeats):
    scenario, waits = queue_scenario(rate, servers, last_come), []
    ours, simpy, ciw = medians(
        repeats,
        lambda: waits.append(tablegen.simulate(scenario, customers=CUSTOMERS).summary["mean_wait"]),
        lambda: waits.append(peers.with_simpy(PEER_CUSTOMERS, rate, servers, last_come)),
        lambda: waits.append(peers.with_ciw(PEER_CUSTOMERS, rate, servers, last_come)),
    )
    assert max(waits) < 1.2 * min(waits), f"not the same queue: {waits}"
    ours, simpy, ciw = CUSTOMERS / ours, PEER_CUSTOMERS / simpy, PEER_CUSTOMERS / ciw
    return (
        f"{ours:,.0f} customers/s",
        f"SimPy {simpy:,.0f}, Ciw {ciw:,.0f}",
        f"{ours / simpy:.1f}× SimPy, {ours / ciw:.1f}× Ciw",
        f"at least {target}× SimPy",
        verdict(ours / simpy >= target),
    )


def no_slower_than(target, ours, theirs, peer):
    return (
        f"{ours:.2f} s",
        f"{peer} {theirs:.2f} s",
        f"{ours / theirs:.2f}×",
        f"at most {target}×",
        verdict(ours <= target * theirs),
    )


def workbook(folder, repeats):
    generate = partial(tablegen.generate, "bank", folder / "long.xlsx", customers=10_000, force=True)
    cells = peers.ready_made_cells(generate())
    return no_slower_than(
        1.5,
        *medians(repeats, generate, lambda: peers.with_xlsxwriter(cells, folder / "bare.xlsx")),
        "XlsxWriter",
    )


def assigned(folder, students):
    """An assignment folder, and how long it took to make."""
    roster = folder / f"roster-{students}.csv"
    roster.write_text("id,name\n" + "".join(f"{number:05},Student {number}\n" for number in range(students)))
    return folder / f"lab-{students}", seconds(
        lambda: tablegen.assign("bank", roster, folder / f"lab-{students}")
    )


def with_a_slip(key):
    """A key with one cell typed over. No other cell reads it, so the stored values stay true."""
    return rewritten(
        key.read_bytes(),
        lambda sheet, xml: re.sub(r"<f>start_time\+J9/day_length</f><v>[^<]+</v>", "<v>0.999</v>", xml),
    )


def out_of_date(key):
    """The same, with every stored value spoilt."""
    return spoilt(with_a_slip(key))


def needing_office(key):
    """The same, with a union of ranges that the built-in calculator lacks, under End time."""
    union = "LARGE((Simulation!$D$5:$D$24,Simulation!$J$5:$J$24),1)"
    slipped = with_a_slip(key)
    content = rewritten(slipped, lambda _, xml: xml.replace("<f>MAX(Simulation!$J$5:$J$24)<", f"<f>{union}<"))
    assert len(content) > len(slipped)
    return content


def handed_in(lab, change=with_a_slip):
    work = lab.with_name(f"{lab.name}-work")
    work.mkdir()
    for key in (lab / "keys").iterdir():
        (work / key.name).write_bytes(change(key))
    return work


def grading(change, target, folder, repeats):
    folder = folder / change.__name__
    folder.mkdir()
    lab, assigning = assigned(folder, 300)
    work, turns = handed_in(lab, change), itertools.count()

    def grade():
        students = tablegen.grade(lab, work, folder / f"marks-{next(turns)}")["students"]
        assert all(student["status"] == "graded" and student["mistakes"] for student in students)

    ours, theirs = medians(repeats, grade, lambda: peers.with_openpyxl(sorted(work.iterdir())))
    took, *rest = no_slower_than(target, ours, theirs, "openpyxl")
    return f"{took} (assigning: {assigning:.1f} s)", *rest


def cold_start(folder, repeats):
    # An install compiles the package, as it has the peers; a checkout may not have been.
    compileall.compile_dir(Path(tablegen.__file__).parent, quiet=1)

    def python(*arguments):
        subprocess.run([sys.executable, *arguments], cwd=folder, check=True, capture_output=True)

    def generate():
        (folder / "bank.xlsx").unlink(missing_ok=True)
        python("-m", "tablegen", "generate", "bank")

    times = medians(3 * repeats, generate, lambda: python("-c", "import numpy, pydantic, typer, xlsxwriter"))
    return no_slower_than(2, *times, "the four imports")
