"""The Events sheet, listed from a finished table and sorted."""

from tests.seeded_class.by_hand import ARRIVES, BEGINS, ENDS, clock

CHANGE = {"Arrival": 1, "Departure": -1, "Reneged": -1}


def events(handout, rows, order="departures first"):
    """`order` is "departures first" or "arrivals first" on a tie, or "unsorted"."""
    if "Events" not in handout.letters:
        return []
    listed = _timed(handout, rows) if handout.is_recorded else _listed(handout, rows, order)
    present, arrived = 0, []
    for event in listed:
        row, time = rows[event["Customer"] - 1], event["Clock Time"]
        if row["Outcome"] not in ("Balked", "Blocked"):
            present += CHANGE.get(event["Event Type"], 0)
        if event["Event Type"] == "Arrival":
            arrived.append(row)
        event["Number in System"] = present
        if "still waiting" in handout.words["Number in Queue"]:
            event["Number in Queue"] = sum(_waits_at(other, time) for other in arrived)
        else:
            event["Number in Queue"] = max(
                0, present - event.get("Number in Service", handout.setting("Servers"))
            )
        if handout.has("End Clock"):
            event["Time of Day"] = clock(handout, time)
    return listed


def _waits_at(row, time):
    return row[BEGINS] > time or row.get(f"Order: {ENDS}", 0) <= time < row.get(f"Collect: {BEGINS}", 0)


def _listed(handout, rows, order):
    listed = [(row[ARRIVES], 1, row["Customer"], "Arrival") for row in rows]
    for row in rows:
        if handout.has("Collect: Server"):
            listed.append((row[f"Order: {ENDS}"], 0, row["Customer"], "Move"))
        kind = "Departure" if row["Outcome"] == "Served" else row["Outcome"]
        listed.append((row["Time Leaves"], int(kind in ("Balked", "Blocked")), row["Customer"], kind))
    if order != "unsorted":
        listed.sort(key=lambda event: event[:3] if order == "departures first" else event[0])
    return [{"Clock Time": time, "Customer": who, "Event Type": kind} for time, _, who, kind in listed]


def _timed(handout, rows):
    """A recorded lab gives the order of its events, and asks for their times."""
    listed, moves = handout.rows("Events"), {}
    for visit in handout.rows("Visits") if "Visits" in handout.letters else []:
        moves.setdefault(visit["Customer"], []).append(visit["Finishes"])
    for event in listed:
        row, kind = rows[event["Customer"] - 1], event["Event Type"]
        time = (
            moves[row["Customer"]].pop(0) if kind == "Move" else row[ARRIVES if kind == "Arrival" else ENDS]
        )
        event["Clock Time"] = time
    return listed


def calendar(rows):
    """By Event for one server, from a finished table. Its row 0 is given."""
    moments = [(row[ARRIVES], 1, row["Customer"]) for row in rows]
    moments += [(row[ENDS], 0, row["Customer"]) for row in rows]
    listed, came, left, before = [{}], 0, 0, {"Clock": 0, "In Queue": 0, "Busy Servers": 0}
    for time, is_arrival, who in sorted(moments):
        came, left, since = came + is_arrival, left + 1 - is_arrival, time - before["Clock"]
        before = {
            "Clock": time,
            "What Happens": "Arrival" if is_arrival else "Departure",
            "To Whom": who,
            "In Queue": max(0, came - left - 1),
            "Busy Servers": int(came > left),
            "Future: Arrival": rows[came][ARRIVES] if came < len(rows) else None,
            "Future: Departure from Server 1": rows[left][ENDS] if came > left else None,
            "Area Under Queue": before.get("Area Under Queue", 0) + before["In Queue"] * since,
            "Area Under Busy": before.get("Area Under Busy", 0) + before["Busy Servers"] * since,
        }
        listed.append(before)
    return listed
