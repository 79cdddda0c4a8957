import argparse
import os
import platform
import tempfile
from pathlib import Path

from benchmarks import checking, growth, lifting, limits, preview, ratios, whole_class

PARTS = {
    "ratios": ratios.measure,
    "preview": preview.measure,
    "growth": growth.measure,
    "limits": limits.measure,
    "lifting": lifting.measure,
    "checking": checking.measure,
    "class": whole_class.measure,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Prints Markdown tables.")
parser.add_argument("part", nargs="?", default="ratios", choices=[*PARTS, "all"])
parser.add_argument("--repeats", type=int, default=5, help="how many runs each median is taken over")
parser.add_argument("--only", default="", help="measure only the rows whose name holds this text")
parser.add_argument("--first-seed", type=int, default=1_000_000, help="checking: the first table's seed")
parser.add_argument("--count", type=int, default=1500, help="checking: how many tables; every third is wrong")
options = parser.parse_args()

print(f"Python {platform.python_version()}, {platform.system()} {platform.machine()}, {os.cpu_count()} cores")
for name, measure in PARTS.items():
    if options.part in (name, "all"):
        with tempfile.TemporaryDirectory() as folder:
            print()
            measure(Path(folder), options)
