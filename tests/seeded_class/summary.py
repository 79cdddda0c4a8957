"""The Summary sheet, added up by hand from the table and its events."""

import re
from statistics import mean

from tests.seeded_class.by_hand import ARRIVES, visits

COUNT = re.compile(r"Count: (?:time (\d+)(?: (?:by|for) (\w+))?|(\w+))")


def summary(handout, rows, events):
    if handout.has("Day"):
        return _days(handout, rows)
    served = [row for row in rows if row["Outcome"] == "Served"]
    waits, end = [row["Waiting Time"] for row in served], max(row["Time Leaves"] for row in rows)
    waited, work = sum(wait > 0 for wait in waits), sum(row["Service Time"] for row in served)
    stays, lost = sum(row["Time Leaves"] - row[ARRIVES] for row in rows), len(rows) - len(served)
    if "instant" in handout.words.get("Max number in queue", ""):
        events = {event["Clock Time"]: event for event in events}.values()
    found = {
        "Customers": len(rows),
        "Served": len(served),
        **dict.fromkeys(["Balked", "Blocked", "Reneged"], lost),
        "Probability of loss": lost / len(rows),
        "Offered rate per minute": len(rows) / end,
        "Carried rate per minute": len(served) / end,
        "Mean interarrival time": (rows[-1][ARRIVES] - rows[0][ARRIVES]) / (len(rows) - 1),
        "Customers who waited": waited,
        "Probability of waiting": waited / len(served),
        "Total wait": sum(waits),
        "Mean wait": mean(waits),
        "Mean wait of those who wait": sum(waits) / waited if waited else "n/a",
        "Max wait": max(waits),
        "Total service time": work,
        "Mean service time": work / len(served),
        "Total idle time": sum(row["Idle Time"] for row in served),
        "Utilisation": work / handout.setting("Servers") / end,
        "Mean time in system": mean(row["Time in System"] for row in served),
        "Mean number in queue": (stays - work) / end,
        "Mean number in system": stays / end,
        "Max number in queue": max((event["Number in Queue"] for event in events), default=0),
        "End time": end,
        "Mean wait of a taxi": mean(row.get("Taxi's Wait", 0) for row in rows),
    }
    return {
        label: found[label] if label in found else _of_some(handout, label, rows, end)
        for label in handout.statistics()
    }


def _visits(handout, rows):
    """The stage, server, service time and wait of each service."""
    if "Visits" in handout.letters:
        return [
            (
                one["Stage Name"],
                one["Stage Name"],
                one["Time Served"],
                one["Finishes"] - one["Reaches Stage"] - one["Time Served"],
            )
            for one in visits(handout)
        ]
    if handout.has("Collect: Server"):
        return [
            (stage, server, row[f"{stage}: Service Time"], row[f"{stage}: Waiting Time"])
            for row in rows
            for stage, server in [("Order", "Order"), ("Collect", f"Collect {row['Collect: Server']}")]
        ]
    return [(None, row.get("Server Name", f"Server {row['Server']}"), row["Service Time"], 0) for row in rows]


def _of_some(handout, label, rows, end):
    if count := COUNT.fullmatch(label):
        time, owner, title = count.groups()
        if title:
            return sum(row["Service Title"] == title for row in rows)
        mine = [row for row in rows if owner in (row.get("Class"), row.get("Server Name"))]
        return sum(row["Service Time"] == int(time) for row in mine)
    if label.startswith("Utilisation of "):
        name = label.removeprefix("Utilisation of ")
        return sum(time for _, server, time, _ in _visits(handout, rows) if server == name) / end
    name, what = label.split(": ")
    if what == "Total idle time":
        return sum(row[f"{name}: Idle Time"] for row in rows)
    if handout.has("Class"):
        mine = [row for row in rows if row["Class"] == name]
        heading = "Waiting Time" if what == "mean wait" else "Time in System"
        return len(mine) if what == "customers" else mean(row[heading] for row in mine) if mine else "n/a"
    mine = [visit[1:] for visit in _visits(handout, rows) if visit[0] == name]
    servers, times, waits = zip(*mine, strict=True)
    return {
        "visits": len(mine),
        "mean wait": mean(waits),
        "utilisation": sum(times) / len(set(servers)) / end,
    }[what]


def _days(handout, rows):
    if handout.has("Shortage"):
        stock, short = [row["Ending Stock"] for row in rows], sum(row["Shortage"] > 0 for row in rows)
        return {"Total ending stock": sum(stock), "Mean ending stock": mean(stock), "Days short": short}
    profits = [row["Profit"] for row in rows]
    sold_out = sum(row["Demand"] >= handout.setting("Papers bought each day") for row in rows)
    return {"Total profit": sum(profits), "Mean profit a day": mean(profits), "Days sold out": sold_out}
