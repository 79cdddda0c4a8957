"""`tablegen new` on long workbooks, beside openpyxl loading them."""

import openpyxl
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from benchmarks.timing import header, medians, row, seconds, verdict
from tablegen.commands.new import from_workbook
from tablegen.errors import InputError
from tablegen.lifting.opening import MOST_FORMULAS

TARGET, AT = 5, 50_000  # times as long as openpyxl, for so many formulas
QUEUE = {
    "Random number 1": "=RAND()",
    "Time between arrivals": "=-LN(1-A{r})*$M$1",
    "Arrival time": "=N(C{p})+B{r}",
    "Random number 2": "=RAND()",
    "Service time": "=VLOOKUP(D{r},$L$3:$M$5,2)",
    "Service begins": "=MAX(C{r},H{p})",
    "Wait": "=F{r}-C{r}",
    "Service ends": "=F{r}+E{r}",
    "Time in system": "=H{r}-C{r}",
    "Waited?": '=IF(G{r}>0,"Yes","No")',
}
STEPS = {"Random number": "=RAND()"} | {
    f"Step {step}": f"=IF(A{{r}}<0.5,{xl_col_to_name(step - 1)}{{r}}+$M$1,{step})" for step in range(1, 50)
}


def written(path, columns, formulas):
    rows = formulas // len(columns)
    with xlsxwriter.Workbook(path) as book:
        sheet, inputs = book.add_worksheet(), book.add_worksheet("Inputs")
        sheet.write_row(0, 0, columns)
        for number in range(2, rows + 2):
            texts = (text.format(r=number, p=number - 1) for text in columns.values())
            sheet.write_row(
                number - 1,
                0,
                [text.replace("$L", "Inputs!$L").replace("$M$1", "Inputs!$M$1") for text in texts],
            )
        inputs.write_row("L1", ["Mean gap", 4])
        inputs.write_column("L3", [0, 0.3, 0.8])
        inputs.write_column("M3", [2, 3, 5])
    return path


def measure(folder, options):
    header("Table", "Formulas", "tablegen new", "openpyxl", "Ratio", "Target", "")
    sizes = [("A queue, 10 columns", QUEUE, count) for count in (AT // 2, AT, 2 * AT, 4 * AT)]
    for name, columns, count in [*sizes, ("Monte Carlo, 50 columns", STEPS, AT)]:
        path = written(folder / "long.xlsx", columns, count)

        def lift(path=path):
            assert ", all " in from_workbook(path).agreement

        ours, theirs = medians(options.repeats, lift, lambda path=path: openpyxl.load_workbook(path))
        target = (f"at most {TARGET}×", verdict(ours <= TARGET * theirs)) if count >= AT else ("", "")
        row(name, f"{count:,}", f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.1f}×", *target)
    path = written(folder / "long.xlsx", QUEUE, MOST_FORMULAS + len(QUEUE))
    row(
        "Past the limit",
        f"{MOST_FORMULAS + len(QUEUE):,}",
        f"refused in {seconds(lambda: refused(path)):.2f} s",
        *[""] * 4,
    )


def refused(path):
    try:
        from_workbook(path)
    except InputError:
        return
    raise AssertionError("it was not refused")
