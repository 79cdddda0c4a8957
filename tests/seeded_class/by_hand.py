"""The Simulation sheet worked out with pencil and paper, by the words of the Lab sheet."""

import math
from itertools import accumulate

ARRIVES, BEGINS, ENDS = "Arrival Time", "Time Service Begins", "Time Service Ends"
SLIPPED_ROW = 4


def simulation(handout, **habits):
    """The rows of the table. The habits are `slip`, `no_max`, `first_come`, `longest_free`, `newcomer_first`,
    `gaps` and `services`."""
    rows = handout.rows()
    if handout.has("Day"):
        (_inventory if handout.has("Shortage") else _newsvendor)(handout, rows, habits)
        return rows
    if handout.is_recorded:
        _recorded(handout, rows)
    else:
        _arrivals(handout, rows, habits)
        if handout.has("Collect: Server"):
            _two_stages(handout, rows, habits)
        elif "of those waiting" in (handout.words.get(BEGINS) or ""):
            _chosen_from_the_line(handout, rows, habits)
        else:
            _in_turn(handout, rows, habits)
    for before, row in zip([{ARRIVES: 0}, *rows], rows, strict=False):
        row["Interarrival Time"] = row[ARRIVES] - before[ARRIVES]
        _restate(handout, row)
    return rows


def clock(handout, minutes):
    opening = handout.setting("Opening time")
    return (opening.hour * 60 + opening.minute + minutes) / handout.setting("Length of a day")


def _slip(row, habits):
    return bool(habits.get("slip")) and row.get("Customer", row.get("Day")) == SLIPPED_ROW


def _running_times(handout, rows, gaps=None):
    block = handout.block("Interarrival Time")
    gaps = gaps or [block.draw(row["Arrival Random Number"]) for row in rows[1:]]
    return list(accumulate([handout.setting("Time of the first arrival"), *gaps]))


def _arrivals(handout, rows, habits):
    if handout.has("Machine"):
        return
    if handout.has("Lateness"):
        for row in rows:
            row["Lateness"] = handout.block("Lateness").draw(row["Lateness Random Number"])
            row["Comes At"] = max(0, row["Appointment"] + row["Lateness"])
        times = sorted(row["Comes At"] for row in rows)
    elif handout.has("Group"):
        groups, members = handout.rows("Groups"), []
        for group, time in zip(groups, _running_times(handout, groups), strict=True):
            members += [(group["Group"], time)] * handout.block("Group Size").draw(
                group["Size Random Number"]
            )
        for row, (group, _) in zip(rows, members, strict=False):
            row["Group"] = group
        times = [time for _, time in members]
    elif "Candidates" in handout.letters:
        times = _thinned(handout)
    else:
        times = _running_times(handout, rows, habits.get("gaps"))
    for row, time in zip(rows, times[: len(rows)], strict=True):
        row[ARRIVES] = time


def _thinned(handout):
    highest, time, times = handout.setting("Highest arrival rate"), 0, []
    for row in handout.rows("Candidates"):
        time -= math.log(1 - row["Gap Random Number"]) / highest
        if handout.says("sin(t) + 1"):
            rate = math.sin(time) + 1
        else:
            rates = handout.block("Arrival Rates")
            rate = rates.values("Rate")[sum(start <= time for start in rates.values("From")) - 1]
        if row["Acceptance Random Number"] < rate / highest:
            times.append(time)
    return times


def _service(handout, row, habits):
    title = "Service Time"
    if handout.has("Class"):
        row["Class Code"] = handout.block("Classes").draw(row["Class Random Number"])
        row["Class"] = handout.block("Classes").beside(row["Class Code"], "Class")
    if handout.has("Server Name"):
        row["Server Name"] = handout.setting(str(row["Server"]))
    owner = row.get("Server Name") or row.get("Class")
    if any(name.startswith(f"{owner}: {title}") for name in handout.inputs):
        title = f"{owner}: {title}"
    block = handout.block(title)
    time = block.draw(row.get("Service Random Number"))
    if handout.has("Service Code"):
        row["Service Code"], row["Service Title"] = time, block.beside(time, "Title")
        time = block.beside(time, "Duration")
    return habits.get("services", time) + _slip(row, habits)


def _first_free(free, time):
    return next(server for server, since in enumerate(free) if since <= max(time, min(free)))


def _outcome(handout, row, earlier, begins):
    if handout.has("Patience"):
        row["Patience"] = handout.block("Patience").draw(row["Patience Random Number"])
        row["Gives Up At"] = row[ARRIVES] + row["Patience"]
        return "Reneged" if begins > row["Gives Up At"] else "Served"
    if handout.has("Number Found"):
        row["Number Found"] = sum(other["Time Leaves"] > row[ARRIVES] for other in earlier)
        full = row["Number Found"] >= handout.setting("Capacity, counting those in service")
        return "Blocked" if full else "Served"
    if handout.has("Number Waiting"):
        row["Number Waiting"] = sum((other[BEGINS] or 0) > row[ARRIVES] for other in earlier)
        chance = handout.block("Balking").values("Probability of Balking")[: row["Number Waiting"] + 1][-1]
        return "Balked" if begins > row[ARRIVES] and row["Balking Random Number"] < chance else "Served"
    return "Served"


def _in_turn(handout, rows, habits):
    free = [0] * handout.setting("Servers")
    taxis = breaks = None
    if handout.has("Taxi Arrives"):
        gaps = handout.block("Time Between Taxis")
        taxis = list(accumulate(gaps.draw(taxi["Taxi Random Number"]) for taxi in handout.rows("Taxis")))
    if handout.has("Machine"):
        breaks = [
            handout.block("Running Time").draw(one["Random Number"]) for one in handout.rows("Machines")
        ]
    for place, row in enumerate(rows):
        if breaks:
            row |= {f"Machine {number} Breaks At": time for number, time in enumerate(breaks, 1)}
            row[ARRIVES], row["Machine"] = min(breaks), breaks.index(min(breaks)) + 1
        server = _first_free(free, row[ARRIVES])
        if handout.has("Line"):
            present = [other["Line"] for other in rows[:place] if other[ENDS] > row[ARRIVES]]
            counts = [present.count(line + 1) for line in range(len(free))]
            row |= {f"Number at Server {line}": count for line, count in enumerate(counts, 1)}
            server = counts.index(min(counts))
        row["Server"] = row["Line"] = server + 1
        row["Service Needed"] = _service(handout, row, habits)
        row["Taxi Arrives"] = taxis[place] if taxis else 0
        begins = max(row[ARRIVES], row["Taxi Arrives"], free[server])
        if where := habits.get("no_max"):
            begins = row[ARRIVES] if where == "at the arrival" or not place else free[server]
        row["Outcome"] = _outcome(handout, row, rows[:place], begins)
        if row["Outcome"] != "Served":
            row["Time Leaves"] = row.get("Gives Up At", row[ARRIVES])
            continue
        _serve(row, begins, free, server)
        row["Taxi's Wait"] = begins - row["Taxi Arrives"]
        row["Taxis Waiting"] = max(0, sum(taxi <= row[ARRIVES] for taxi in taxis or ()) - place)
        if breaks:
            row["Next Running Time"] = handout.block("Running Time").draw(row["Running Random Number"])
            breaks[row["Machine"] - 1] = row[ENDS] + row["Next Running Time"]


def _serve(row, begins, free, server, stage=""):
    row[f"{stage}Server"], row[f"{stage}Idle Time"] = server + 1, begins - free[server]
    row[f"{stage}Service Time"], row[stage + BEGINS] = row["Service Needed"], begins
    row[stage + ENDS] = row["Time Leaves"] = free[server] = begins + row["Service Needed"]


def _two_stages(handout, rows, habits):
    stages = {"Order: ": [0], "Collect: ": [0, 0]}
    for row in rows:
        ready = row[ARRIVES]
        for stage, free in stages.items():
            drawn = handout.block(f"{stage}Service Time").draw(row[f"{stage}Service Random Number"])
            row["Service Needed"] = drawn + (stage == "Order: " and _slip(row, habits))
            server = _first_free(free, ready)
            _serve(row, max(ready, free[server]), free, server, stage)
            row[f"{stage}Waiting Time"], ready = row[stage + BEGINS] - ready, row[stage + ENDS]
        row["Service Time"] = sum(row[f"{stage}Service Time"] for stage in stages)
        row[ENDS], row[BEGINS], row["Idle Time"] = ready, row[f"Order: {BEGINS}"], row["Order: Idle Time"]


def _pick(handout, line, number):
    rule = handout.words[BEGINS]
    if "arrived last" in rule:
        return max(line, key=lambda row: row[ARRIVES])
    if "shortest" in rule:
        return min(line, key=lambda row: row["Service Needed"])
    if "priority" in rule:
        priorities = handout.block("Classes")
        return min(line, key=lambda row: priorities.beside(row["Class Code"], "Priority (Lowest First)"))
    return line[int(number * len(line))]


def _chosen_from_the_line(handout, rows, habits):
    free, coming, line, now = [0] * handout.setting("Servers"), list(rows), [], 0
    for row in rows:
        row["Service Needed"] = _service(handout, row, habits)
    for turn in rows:
        now = max(now, min(free))
        if not line and coming[0][ARRIVES] >= now:
            now = coming[0][ARRIVES]
            line.append(coming.pop(0))
        while coming and (
            coming[0][ARRIVES] < now or (habits.get("newcomer_first") and coming[0][ARRIVES] == now)
        ):
            line.append(coming.pop(0))
        row = line[0] if habits.get("first_come") else _pick(handout, line, turn.get("Order Random Number"))
        line.remove(row)
        _serve(
            row, now, free, free.index(min(free)) if habits.get("longest_free") else _first_free(free, now)
        )


def visits(handout):
    """The Visits sheet, worked out where it is asked."""
    rows, ends = handout.rows("Visits"), [0]
    for row in rows if "Own Last Visit" in rows[0] else ():
        row["Reaches Stage"] = ends[row["Own Last Visit"]] + row["Time Away"]
        row["Starts"] = max(row["Reaches Stage"], ends[row["Server's Last Visit"]])
        ends.append(row["Starts"] + row["Time Served"])
        row["Finishes"] = ends[-1]
    return rows


def _recorded(handout, rows):
    for row in rows if handout.has("Last Visit") else ():
        row[ENDS] = visits(handout)[row["Last Visit"] - 1]["Finishes"]
    for row, time in zip(rows, accumulate(row["Interarrival Time"] for row in rows), strict=True):
        row[ARRIVES], row["Idle Time"] = round(time, 9), row.get(BEGINS, 0) - row.get("Server Free Since", 0)
        row["Time Leaves"] = row[ENDS] = round(row[ENDS] or row[BEGINS] + row["Service Time"], 9)


def _restate(handout, row):
    row.setdefault("Outcome", "Served")
    if row["Outcome"] != "Served":
        return
    row["Time in System"] = row[ENDS] - row[ARRIVES]
    row["Waiting Time"] = round(row["Time in System"] - row["Service Time"], 8)
    row["System State"] = row["Idle Time"] or "Busy"
    row["Customer State"] = row["Waiting Time"] or "InService"
    if handout.has("End Clock"):
        for heading, time in {"Arrival Clock": ARRIVES, "Begin Clock": BEGINS, "End Clock": ENDS}.items():
            row[heading] = clock(handout, row[time])


def _inventory(handout, rows, habits):
    stock, short = handout.setting("Stock before day 1"), 0
    due, on_order = handout.setting("Day it arrives"), handout.setting("Order already on its way")
    coming = [(due, on_order)]
    for row in rows:
        row["Received"] = sum(amount for day, amount in coming if day == row["Day"])
        on_order -= row["Received"]
        row["Beginning Stock"] = stock + row["Received"]
        row["Demand"] = handout.block("Daily Demand").draw(row["Demand Random Number"]) + _slip(row, habits)
        left = row["Beginning Stock"] - row["Demand"] - short
        stock, short, order = max(0, left), max(0, -left), 0
        if row["Lead Time Random Number"] is not None:
            order = max(0, handout.setting("Order up to") - left - on_order)
            due = row["Day"] + handout.block("Lead Time").draw(row["Lead Time Random Number"]) + 1
            coming.append((due, order))
        on_order += order
        row |= {"Ending Stock": stock, "Shortage": short, "Order Placed": order, "Day Due": due}
        row["On Order"] = on_order


def _newsvendor(handout, rows, habits):
    bought, cost, price = map(handout.setting, ["Papers bought each day", "Cost of a paper", "Selling price"])
    for row in rows:
        kind = row["Kind of Day"] = handout.block("Kind Of Day").draw(row["News Random Number"])
        drawn = handout.block(f"{kind} Day Demand").draw(row["Demand Random Number"])
        demand = row["Demand"] = drawn + 10 * _slip(row, habits)
        row["Revenue"] = min(demand, bought) * price
        row["Lost Profit"] = max(0, demand - bought) * (price - cost)
        row["Salvage"] = max(0, bought - demand) * handout.setting("Scrap value")
        row["Profit"] = row["Revenue"] - bought * cost - row["Lost Profit"] + row["Salvage"]
