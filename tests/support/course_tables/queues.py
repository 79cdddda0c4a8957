"""The queues that `check` is meant to know."""

from .draws import arrivals, drawn, times
from .formulas import Text
from .work import BLANK


def summary(work, single=False):
    """Totals and statistics, each by one of its usual definitions."""
    rng, count = work.rng, "COUNT({arrival:})"
    if work.maybe():
        work.total("service", "wait", "system", "idle")
    if work.maybe(0.35):
        return
    offered = {}
    for role in ("wait", "service", "system"):
        if role in work.main:
            cells = f"{{{role}:}}"
            offered[f"mean {role}"] = rng.choice([f"AVERAGE({cells})", f"SUM({cells})/COUNT({cells})"])
    if "wait" in work.main:
        offered |= {"max wait": "MAX({wait:})", "total wait": "SUM({wait:})"}
        if not work.rounded and any(work.value("wait", row) > 0 for row in range(work.length)):
            offered["waited"] = 'COUNTIF({wait:},">0")/COUNT({wait:})'
            offered["waiters"] = rng.choice(['AVERAGEIF({wait:},">0")', 'SUM({wait:})/COUNTIF({wait:},">0")'])
    if "gap" in work.main:
        offered["mean gap"] = rng.choice(["AVERAGE({gap:})", f"SUM({{gap:}})/{count}"])
    if single:
        since = rng.choice(["{arrival@0}", "{opening@0}"])
        run = f"(MAX({{end:}})-{since})" if work.clock or "arrival" in since else "MAX({end:})"
        offered["utilisation"] = "SUM({service:})/" + run
    for label in rng.sample(list(offered), min(len(offered), rng.randint(2, 5))):
        work.statistic(label, offered[label])


def outcomes(work, begin="{begin}", end="{end}"):
    work.column("wait", begin + "-{arrival}", shown=0.9)
    work.column("system", end + "-{arrival}", shown=0.7)
    work.slips += ["wait", "system"]
    work.drags.append(("reversed subtraction", "wait", "{arrival}-" + begin))


def _station(work, tag="", arrival="{arrival}"):
    """One first-come server. `tag` ends the roles of a stage."""
    begin, service, before = f"{{begin{tag}}}", f"{{service{tag}}}", f"{{end{tag}-}}"
    later = work.rng.choice([f"MAX({arrival},{before})", f"IF({arrival}>{before},{arrival},{before})"])
    work.column("begin" + tag, later, arrival, shown=0.85)
    rest = [("wait", f"{begin}-{arrival}", 0.9), ("end", f"{begin}+{service}", 1)]
    for role, formula, shown in rest[:: work.words.habit("order", [1, -1])]:
        work.column(role + tag, formula, shown=shown)
    work.slips += [role + tag for role in ("begin", "end", "wait")]
    work.drags.append(("no MAX: begins before the arrival", "begin" + tag, before))
    work.drags.append(("reversed subtraction", "wait" + tag, f"{arrival}-{begin}"))
    if {"begin" + tag, "wait" + tag} & set(work.main):
        work.drags.append(("end counted from the arrival", "end" + tag, f"{arrival}+{service}"))


def one_server(work, lookup=None):
    work.rounded = work.decimals == 6 and work.medium != "formulas"
    arrivals(work, lookup=lookup)
    drawn(work, "service", work.rng.choice([3, 4]), lookup)
    _station(work)
    work.column("system", work.rng.choice(["{end}-{arrival}", "{wait}+{service}"]), shown=0.7)
    idle = work.rng.choice(["{begin}-{end-}", "MAX(0,{arrival}-{end-})"])
    since = "{begin}-{opening@0}" if work.clock else "{begin}"
    work.column("idle", idle, work.rng.choice([0, since]), shown=0.6)
    work.slips += ["system", "idle"]
    work.drags.append(("time in system counted from the start", "system", "{end}-{begin}"))
    if work.maybe(0.3):
        # Only a stated number of servers rules out a server for everyone.
        work.parameter("servers", 1)
        work.drags.append(("no MAX: begins while the server is busy", "begin", "{arrival}"))
    summary(work, single=True)


def draws_in_a_list(work):
    work.decimals = 0
    one_server(work, lookup=True)
    listed = []
    for role in ("gap", "service"):
        work.main.remove(f"random_{role}")
        work.cells[f"{role}_drawn"] = work.cells[role]
        copy = f"{{{role}_drawn}}"
        work.cells[role] = [copy if isinstance(cell, str) else cell for cell in work.cells[role]]
        work.cells[f"customer_{role}"] = list(range(1, work.length + 1))
        listed.append([f"customer_{role}", f"random_{role}", f"{role}_drawn"])
        work.slips.remove(role)
        work.slips.append(f"{role}_drawn")
    work.lists += listed if work.maybe() else [listed[0] + listed[1][1:]]


def several_servers(work):
    count, form = work.rng.choice([2, 2, 2, 3, 4]), work.rng.choice(["named", "blocks", "blocks", "free"])
    servers = range(1, count + 1)
    work.parameter("servers", count, shown=work.maybe(0.4))
    arrivals(work, 3)
    drawn(work, "service", 3 * count - 1)
    for k in servers:
        free = f"MAX({{end#{k}^}})" if form == "blocks" else f"IF({{server-}}={k},{{end-}},{{free#{k}-}})"
        work.column(f"free#{k}", free, work.cells["opening"][0], shown=form == "free")
    soonest = "MIN(" + ",".join(f"{{free#{k}}}" for k in servers) + ")"
    limit = work.rng.choice([soonest, f"MAX({{arrival}},{soonest})"])
    choice = "".join(f"IF({{free#{k}}}<={limit},{k}," for k in servers[:-1]) + f"{count}" + ")" * (count - 1)
    work.column("server", choice, 1, shown=form != "blocks" or 0.4)
    if form == "blocks":
        other, repeated = work.rng.choice(['""', '""', "0", '"-"']), work.maybe()
        for k in servers:
            mine = f"IF({{server}}={k},%s,{other})"
            work.column(f"begin#{k}", mine % f"MAX({{arrival}},{{free#{k}}})")
            work.column(f"service#{k}", mine % "{service}", shown=repeated)
            work.column(f"end#{k}", mine % f"{{begin#{k}}}+{{service}}")
            work.slips.append(f"end#{k}")
            work.drags.append(("end counted from the arrival", f"end#{k}", mine % "{arrival}+{service}"))
        begin, end = (
            "MAX(" + ",".join(f"{{{role}#{k}}}" for k in servers) + ")" for role in ("begin", "end")
        )
        outcomes(work, begin, end)
    else:
        work.column("begin", f"MAX({{arrival}},{soonest})")
        work.column("end", "{begin}+{service}")
        work.slips += ["begin", "end"]
        work.drags.append(("end counted from the arrival", "end", "{arrival}+{service}"))
        outcomes(work)
    summary(work)


def stages(work):
    work.group, listed = "stage", work.maybe(0.35)
    count = 2 if listed else work.rng.choice([2, 2, 3])
    arrivals(work, lookup=False if listed else None)
    for k in range(1, count + 1):
        arrival = f"{{end#{k - 1}}}" if k > 1 else "{arrival}"
        if k > 1 and (listed or work.maybe(0.4)):
            work.column(f"arrival#{k}", arrival)
            arrival = f"{{arrival#{k}}}"
        drawn(work, f"service#{k}", work.rng.choice([3, 4]), False if listed else None)
        _station(work, f"#{k}", arrival)
    if not listed:
        work.column("system", f"{{end#{count}}}-{{arrival}}", shown=0.8)
        work.slips.append("system")
        if work.maybe():
            work.total(*(f"wait#{k}" for k in range(1, count + 1)), "system")
        return
    for k in (1, 2):
        work.column(f"stage#{k}", [Text(f"{work.words['stage']} {k}")] * work.length)
        work.column(f"customer#{k}", range(1, work.length + 1))
    rest = ["service", "begin", "end", "wait"]
    work.main = ["customer#1", "stage#1", "arrival", *(f"{role}#1" for role in rest)]
    work.stacked = {role: role.split("#")[0] + "#2" for role in work.main}
    work.slips = [role for role in work.slips if role != "arrival"]
    work.drags = [drag for drag in work.drags if drag[1] != "arrival"]


def lost_customers(work):
    form = work.rng.choice(["no room", "capacity", "giving up"])
    arrivals(work, 3)
    drawn(work, "service", 4)
    free = "MAX({end^})"
    if form == "giving up":
        if work.maybe():
            work.column("patience", times(work, 4))
            # Half a unit keeps clear of ties, which courses settle either way.
            work.cells["patience"] = [each + (0 if work.clock else 0.5) for each in work.cells["patience"]]
            stays = free + "-{arrival}<={patience}"
        else:
            work.parameter("patience", work.rng.randint(2, 6))
            stays = free + "-{arrival}<={patience@0}"
    elif form == "capacity":
        work.parameter("capacity", work.rng.randint(2, 4))
        work.column("present", 'COUNTIF({end^},">"&{arrival})', 0, shown=0.7)
        stays = "{present}<{capacity@0}"
    else:
        stays = "{arrival}>=" + free
    yes, no = work.rng.choice([("1", "0"), (f'"{work.words["yes"]}"', f'"{work.words["no"]}"')])
    flag, stay, leave = work.rng.choice([("served", yes, no), ("lost", no, yes)])
    work.column(flag, f"IF({stays},{stay},{leave})", stay, shown=0.85)
    served = f"IF({{{flag}}}={stay},%s," + work.rng.choice(['""', '"-"']) + ")"
    work.column("begin", served % f"MAX({{arrival}},{free})", "{arrival}")
    work.column("end", served % "{begin}+{service}")
    work.column("wait", served % "{begin}-{arrival}", shown=form != "no room")
    work.column("system", served % "{end}-{arrival}", shown=0.6)
    work.slips += ["end", "wait", "system"]
    work.drags.append(("reversed subtraction", "system", served % "{arrival}-{end}"))
    summary(work)


def observed(work):
    """Times read from a watch: a service may begin a few seconds late."""
    rng = work.rng
    work.clock, work.decimals = "all", 2
    now = free = rng.randint(8, 17) * 3600
    seen = []
    for _ in range(work.length):
        now += rng.randint(5, 150)
        begin = max(now, free) + rng.choice([0, 0, 0, 1, 2, 3])
        free = begin + rng.randint(25, 110)
        seen.append((now / 60, begin / 60, free / 60))
    work.column("customer", range(1, work.length + 1))
    for role, cells in zip(("arrival", "begin", "end"), zip(*seen, strict=True), strict=True):
        work.column(role, cells)
    work.column("gap", "{arrival}-{arrival-}", BLANK, shown=0.4)
    work.column("service", "{end}-{begin}", shown=0.7)
    outcomes(work)
    work.drags = [("wait counted to the end", "wait", "{end}-{arrival}")]
    summary(work)
