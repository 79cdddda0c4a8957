"""Model-written work on the labs about servers, from each handout alone, with the clock moved by minutes."""

from itertools import accumulate, count

from tests.seeded_class.by_hand import ARRIVES, BEGINS, ENDS
from tests.seeded_class.summary import summary

SERVICE, IDLE, WAIT = "Service Time", "Idle Time", "Waiting Time"


def _arrived(handout):
    rows, gaps = handout.rows(), handout.block("Interarrival Time")
    for row in rows:
        number = row["Arrival Random Number"]
        row["Interarrival Time"] = 0 if number is None else gaps.draw(number)
    for row, time in zip(rows, accumulate(row["Interarrival Time"] for row in rows), strict=True):
        row |= {ARRIVES: time, "Server": 1}
    return rows


def _needed(handout, row, owner=""):
    number = row.get(f"{owner}Service Random Number") or row["Service Random Number"]
    return handout.block(owner + SERVICE).draw(number)


def _hand_in(handout, rows, more=None, waits=lambda row, time: row[BEGINS] > time):
    listed = []
    for row in rows:
        row |= {"Outcome": "Served", "Time Leaves": row[ENDS], "Time in System": row[ENDS] - row[ARRIVES]}
        row[WAIT] = row["Time in System"] - row[SERVICE]
        moments = {"Arrival": row[ARRIVES], "Move": row.get("Wash: Moves On At"), "Departure": row[ENDS]}
        listed += [
            (time, kind == "Arrival", row["Customer"], kind)
            for kind, time in moments.items()
            if time is not None
        ]
    events, inside = [], set()
    for time, _, customer, kind in sorted(listed):
        inside = inside - {customer} if kind == "Departure" else inside | {customer}
        events.append(
            {"Clock Time": time, "Customer": customer, "Event Type": kind, "Number in System": len(inside)}
            | {"Number in Queue": sum(waits(rows[one - 1], time) for one in inside)}
        )
    handout.type_in("Simulation", rows)
    if "Events" in handout.letters:
        handout.type_in("Events", events)
    cells, more = handout.statistics(), more or {}
    handout.statistics = lambda: {label: cell for label, cell in cells.items() if label not in more}
    handout.words.setdefault("Max number in queue", "")
    found = summary(handout, rows, events) | more
    for label, cell in cells.items():
        cell.value = found[label]


def _in_turn(rows, servers, may_serve, length):
    free = [0] * servers
    for row in rows:
        row[BEGINS], server = next(
            (time, server)
            for time in count(row[ARRIVES])
            for server in range(servers)
            if free[server] <= time and may_serve(row, server, time)
        )
        row |= {"Server": server + 1, SERVICE: length(row), IDLE: row[BEGINS] - free[server]}
        free[server] = row[ENDS] = row[BEGINS] + row[SERVICE]


def opening(handout, careless=False):
    rows = _arrived(handout)
    _in_turn(rows, 1 + careless, lambda *_: True, lambda row: _needed(handout, row))
    _hand_in(handout, rows)


def shifts(handout, careless=False):
    rows, table = _arrived(handout), handout.block("Shifts")

    def is_on(server, minute):
        return server < table.values("Servers on Duty")[sum(x <= minute for x in table.values("From")) - 1]

    _in_turn(
        rows, 2, lambda _, server, time: careless or is_on(server, time), lambda row: _needed(handout, row)
    )
    more, end = {}, max(row[ENDS] for row in rows)
    for server in (0, 1):
        theirs = [row for row in rows if row["Server"] == server + 1]
        for row in theirs:
            row[IDLE] = sum(is_on(server, minute) for minute in range(row[BEGINS] - row[IDLE], row[BEGINS]))
        busy = {minute for row in theirs for minute in range(row[BEGINS], row[ENDS])}
        on_duty = sum(minute in busy or is_on(server, minute) for minute in range(end))
        more[f"Server {server + 1}: Time on duty"] = on_duty
        more[f"Utilisation of Server {server + 1}"] = len(busy) / on_duty
    more["Time on duty"] = more["Server 1: Time on duty"] + more["Server 2: Time on duty"]
    _hand_in(handout, rows, more | {"Utilisation": sum(row[SERVICE] for row in rows) / more["Time on duty"]})


def skills(handout, careless=False):
    rows, classes = _arrived(handout), handout.block("Classes")
    for row in rows:
        row["Class Code"] = classes.draw(row["Class Random Number"])
        row["Class"] = classes.beside(row["Class Code"], "Class")

    def takes(row, server, _):
        return careless or row["Class"] in handout.inputs[str(server + 1)][2].value

    _in_turn(rows, 2, takes, lambda row: _needed(handout, row, f"{row['Class']}: "))
    for row in rows:
        row["Server Name"] = handout.setting(str(row["Server"]))
    _hand_in(handout, rows)


def batches(handout, careless=False):
    rows, free, trips = _arrived(handout), 0, 0
    for row in rows:
        row["Service Needed"] = _needed(handout, row)
    while left := [row for row in rows if row[BEGINS] is None]:
        begin, length = max(free, left[0][ARRIVES]), left[0]["Service Needed"]
        aboard = [row for row in left if row[ARRIVES] <= begin][
            : handout.setting("Most in a batch") - careless
        ]
        for place, row in enumerate(aboard, 1):
            row |= {"Place in Batch": place, BEGINS: begin, SERVICE: length, ENDS: begin + length}
            row[IDLE], free = max(0, begin - free), begin + length
        trips += length
    _hand_in(handout, rows, {"Utilisation": trips / free})


def blocking(handout, careless=False):
    rows, washer, drier = _arrived(handout), 0, 0
    places = 1 + handout.setting("Dry: Places to wait") + careless
    for at, row in enumerate(rows):
        wash, dry = (_needed(handout, row, stage) for stage in ("Wash: ", "Dry: "))
        begin = max(row[ARRIVES], washer)
        moves = next(
            time for time in count(begin + wash) if sum(one[ENDS] > time for one in rows[:at]) < places
        )
        dries = max(moves, drier)
        for stage, times in (
            ("Wash", (wash, begin, begin + wash, begin - washer, begin - row[ARRIVES])),
            ("Dry", (dry, dries, dries + dry, dries - drier, dries - moves)),
        ):
            row |= {
                f"{stage}: {name}": time
                for name, time in zip((SERVICE, BEGINS, ENDS, IDLE, WAIT), times, strict=True)
            }
        row |= {"Wash: Moves On At": moves, "Wash: Time Blocked": moves - begin - wash, SERVICE: wash + dry}
        row |= {ENDS: dries + dry, IDLE: begin - washer}
        washer, drier = moves, dries + dry
    more = {"Wash: time blocked": sum(row["Wash: Time Blocked"] for row in rows)}
    for stage in ("Wash", "Dry"):
        busy, waits = (sum(row[f"{stage}: {name}"] for row in rows) for name in (SERVICE, WAIT))
        more |= {f"Utilisation of {stage}": busy / drier, f"{stage}: utilisation": busy / drier}
        more |= {f"{stage}: visits": len(rows), f"{stage}: mean wait": waits / len(rows)}

    def waits(row, time):
        return not any(
            row[f"{stage}: {BEGINS}"] <= time < row[f"{stage}: {ENDS}"] for stage in ("Wash", "Dry")
        )

    _hand_in(handout, rows, more, waits)


SERVER_LABS = {work.__name__: work for work in (opening, shifts, skills, batches, blocking)}
