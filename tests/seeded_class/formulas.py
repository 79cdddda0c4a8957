"""Formulas for each lab as students write them, in the notation of notation.py."""

from tests.seeded_class.summary import COUNT

A, B, E, S = "[Arrival Time]", "[Time Service Begins]", "[Time Service Ends]", "[Service Time]"
BEFORE = "[Time Service Ends-]"
SERVICE = "{Service Time@[Service Random Number]}"
ARRIVALS = {
    "Interarrival Time": ("{Time of the first arrival}", "{Interarrival Time@[Arrival Random Number]}"),
    "Arrival Time": ("[Interarrival Time]", "[Arrival Time-]+[Interarrival Time]"),
}
GAPS = {"Interarrival Time": (A, f"{A}-[Arrival Time-]")}
CLOCKS = {"Arrival Clock": A, "Begin Clock": B, "End Clock": E}
QUEUE = {
    **ARRIVALS,
    "Service Time": SERVICE,
    "Time Service Begins": (A, f"MAX({A},{BEFORE})"),
    "Time Service Ends": f"{B}+{S}",
    "Waiting Time": f"{B}-{A}",
    "Time in System": f"{E}-{A}",
    "Idle Time": (B, f"{B}-{BEFORE}"),
    **{heading: f"{{Opening time}}+{time}/{{Length of a day}}" for heading, time in CLOCKS.items()},
    "System State": 'IF([Idle Time]=0,"Busy",[Idle Time])',
    "Customer State": 'IF([Waiting Time]=0,"InService",[Waiting Time])',
    "Class Code": "{Classes@[Class Random Number]}",
    "Class": "INDEX({Classes|Class},[Class Code])",
}
OTHER_ROUTES = {
    "Time Service Begins": (A, f"IF({A}>{BEFORE},{A},{BEFORE})"),
    "Time Service Ends": f"SUM({S},{B})",
    "Time in System": f"[Waiting Time]+{S}",
    "Idle Time": (A, f"MAX(0,{A}-{BEFORE})"),
}


def if_served(rule, otherwise='""'):
    return f'IF([Outcome]="Served",{rule},{otherwise})'


LOSSES = {
    "Service Needed": SERVICE,
    "Server Free At": "MAX([Time Service Ends^])",
    "Could Begin At": f"MAX({A},[Server Free At])",
    "Service Time": if_served("[Service Needed]"),
    "Time Service Begins": if_served(f"MAX({A},[Server Free At])"),
    **{
        heading: if_served(QUEUE[heading])
        for heading in ("Time Service Ends", "Waiting Time", "Time in System")
    },
    "Idle Time": if_served(f"{B}-[Server Free At]"),
    "Time Leaves": if_served(E, A),
}
THINNED = {
    **LOSSES,
    **GAPS,
    "Arrival Time": "INDEX([Candidates!Time:],MATCH([Customer]-1,[Candidates!Accepted Before:],1))",
    "Outcome": f'IF(ISNUMBER({A}),"Served","Not in")',
}
CHOSEN = {"Time Service Begins": None, "Idle Time": None}
RECORDED = {
    **dict.fromkeys(["Interarrival Time", "Service Time", "Time Service Begins", "Class Code", "Class"]),
    "Idle Time": f"{B}-[Server Free Since]",
}
INTERRUPTED = {**RECORDED, "Time Service Ends": None, "Waiting Time": f"{E}-{A}-{S}"}


def servers(names, stage="", ready=A):
    free = [f"[{name} Free At]" for name in names]
    server, mine = f"[{stage}Server]", f"CHOOSE([{stage}Server],{','.join(free)})"
    choice = str(len(names))
    for number in range(len(names) - 1, 0, -1):
        choice = f"IF({free[number - 1]}<=MAX({ready},MIN({','.join(free)})),{number},{choice})"
    return {
        **{
            one[1:-1]: ("0", f"IF({server[:-1]}-]={number},[{stage}Time Service Ends-],{one[:-1]}-])")
            for number, one in enumerate(free, 1)
        },
        f"{stage}Server": choice,
        f"{stage}Time Service Begins": f"MAX({ready},{mine})",
        f"{stage}Idle Time": f"[{stage}Time Service Begins]-{mine}",
    }


def either(test, one, other):
    drawn = [f"{{{name}: Service Time@[Service Random Number]}}" for name in (one, other)]
    return f"IF({test},{drawn[0]},{drawn[1]})"


def _stage(name, ready):
    return {
        f"{name}: Service Time": f"{{{name}: Service Time@[{name}: Service Random Number]}}",
        f"{name}: Time Service Ends": f"[{name}: Time Service Begins]+[{name}: Service Time]",
        f"{name}: Waiting Time": f"[{name}: Time Service Begins]-{ready}",
    }


def _stock(stock, short, due, on_order):
    review = "IF(ISNUMBER([Lead Time Random Number]),"
    return {
        "Received": "SUMIF([Day Due^],[Day],[Order Placed^])"
        "+IF([Day]={Day it arrives},{Order already on its way},0)",
        "Beginning Stock": f"{stock}+[Received]",
        "Demand": "{Daily Demand@[Demand Random Number]}",
        "Ending Stock": f"MAX(0,[Beginning Stock]-[Demand]{short and '-' + short})",
        "Shortage": f"MAX(0,[Demand]{short and '+' + short}-[Beginning Stock])",
        "Order Placed": review + f"MAX(0,{{Order up to}}-[Ending Stock]+[Shortage]-{on_order}+[Received]),0)",
        "Day Due": review + f"[Day]+{{Lead Time@[Lead Time Random Number]}}+1,{due})",
        "On Order": f"{on_order}-[Received]+[Order Placed]",
    }


_DAY_ONE = _stock("{Stock before day 1}", "", "{Day it arrives}", "{Order already on its way}")
_LATER_DAYS = _stock("[Ending Stock-]", "[Shortage-]", "[Day Due-]", "[On Order-]")
_BOUGHT = "{Papers bought each day}"
_DEMANDS = [f"{{{kind} Day Demand@[Demand Random Number]}}" for kind in ("Good", "Fair", "Poor")]

# What each lab changes in QUEUE. None leaves a column as it is printed, or as it was worked by hand.
LABS = {
    "able-baker": {
        **servers(["Able", "Baker"]),
        "Server Name": 'IF([Server]=1,"Able","Baker")',
        "Service Time": either("[Server]=1", "Able", "Baker"),
    },
    "appointments": {
        **GAPS,
        "Lateness": "{Lateness@[Lateness Random Number]}",
        "Comes At": "MAX(0,[Appointment]+[Lateness])",
        "Arrival Time": "SMALL([Comes At:],[Customer])",
    },
    "balking": {
        **LOSSES,
        "Number Waiting": f'COUNTIF([Time Service Begins^],">"&{A})',
        "Outcome": f"IF(AND([Server Free At]>{A},[Balking Random Number]<LOOKUP([Number Waiting],"
        '{Balking|Number Waiting},{Balking|Probability of Balking})),"Balked","Served")',
    },
    "bank": {
        "Service Code": SERVICE,
        "Service Title": "VLOOKUP([Service Code],Inputs!$A$18:$C$24,2,FALSE)",
        "Service Time": "VLOOKUP([Service Code],Inputs!$A$18:$C$24,3,FALSE)",
    },
    "capacity": {
        **LOSSES,
        "Number Found": f'COUNTIF([Time Leaves^],">"&{A})',
        "Outcome": 'IF([Number Found]>={Capacity, counting those in service},"Blocked","Served")',
    },
    "classes": {"Service Time": either('[Class]="Letter"', "Letter", "Parcel")},
    "groups": {
        **GAPS,
        "Group": "MATCH([Customer],[Groups!First Customer:],1)",
        "Arrival Time": "INDEX([Groups!Arrival Time:],[Group])",
    },
    "inventory": {heading: (_DAY_ONE[heading], rule) for heading, rule in _LATER_DAYS.items()},
    "jockeying": RECORDED,
    "last-come": CHOSEN,
    "machines": {
        **GAPS,
        **{
            f"Machine {number} Breaks At": (
                f"INDEX([Machines!First Running Time:],{number})",
                f"IF([Machine-]={number},{BEFORE}+[Next Running Time-],[Machine {number} Breaks At-])",
            )
            for number in range(1, 5)
        },
        "Arrival Time": "MIN([Machine 1 Breaks At]:[Machine 4 Breaks At])",
        "Machine": f"MATCH({A},[Machine 1 Breaks At]:[Machine 4 Breaks At],0)",
        "Next Running Time": "{Running Time@[Running Random Number]}",
    },
    "mms": servers(["Server 1", "Server 2", "Server 3"]),
    "network": INTERRUPTED,
    "newsvendor": {
        "Kind of Day": "{Kind Of Day@[News Random Number]}",
        "Demand": 'IF([Kind of Day]="Good",{},IF([Kind of Day]="Fair",{},{}))'.format(*_DEMANDS),
        "Revenue": f"MIN([Demand],{_BOUGHT})*{{Selling price}}",
        "Lost Profit": f"MAX(0,[Demand]-{_BOUGHT})*({{Selling price}}-{{Cost of a paper}})",
        "Salvage": f"MAX(0,{_BOUGHT}-[Demand])*{{Scrap value}}",
        "Profit": f"[Revenue]-{_BOUGHT}*{{Cost of a paper}}-[Lost Profit]+[Salvage]",
    },
    "preemption": INTERRUPTED,
    "priority": CHOSEN,
    "random-order": CHOSEN,
    "rate-rule": THINNED,
    "reneging": {
        **LOSSES,
        "Patience": "{Patience@[Patience Random Number]}",
        "Gives Up At": f"{A}+[Patience]",
        "Outcome": 'IF([Could Begin At]>[Gives Up At],"Reneged","Served")',
        "Time Leaves": if_served(E, "[Gives Up At]"),
    },
    "rush-hour": THINNED,
    "separate-lines": {
        **servers(["Server 1", "Server 2"]),
        **{f"Number at Server {n}": f'COUNTIFS([Line^],{n},[Time Service Ends^],">"&{A})' for n in (1, 2)},
        "Line": "IF([Number at Server 1]<=[Number at Server 2],1,2)",
        "Server": "[Line]",
    },
    "series": {
        **_stage("Order", A),
        **_stage("Collect", "[Order: Time Service Ends]"),
        **servers(["Collect 1", "Collect 2"], "Collect: ", "[Order: Time Service Ends]"),
        "Order: Time Service Begins": (A, f"MAX({A},[Order: Time Service Ends-])"),
        "Order: Idle Time": (A, "[Order: Time Service Begins]-[Order: Time Service Ends-]"),
        "Service Time": "[Order: Service Time]+[Collect: Service Time]",
        "Waiting Time": "[Order: Waiting Time]+[Collect: Waiting Time]",
        "Time in System": f"[Collect: Time Service Ends]-{A}",
    },
    "shortest-first": CHOSEN,
    "state-dependent": RECORDED,
    "taxis": {
        "Taxi Arrives": "[Taxis!Taxi Arrives]",
        "Time Service Begins": (f"MAX({A},[Taxi Arrives])", f"MAX({A},[Taxi Arrives],{BEFORE})"),
        "Taxi's Wait": f"{B}-[Taxi Arrives]",
        "Taxis Waiting": f'MAX(0,COUNTIF([Taxi Arrives:],"<="&{A})-[Customer]+1)',
    },
}


def side_sheets(template):
    """Formulas for the grey sheets that the table draws on."""
    rate = "LOOKUP([Time],{Arrival Rates|From},{Arrival Rates|Rate})"
    return {
        "Groups": {
            **ARRIVALS,
            "Group Size": "{Group Size@[Size Random Number]}",
            "First Customer": ("1", "[First Customer-]+[Group Size-]"),
        },
        "Machines": {"First Running Time": "{Running Time@[Random Number]}"},
        "Taxis": {
            "Time Between Taxis": "{Time Between Taxis@[Taxi Random Number]}",
            "Taxi Arrives": ("[Time Between Taxis]", "[Taxi Arrives-]+[Time Between Taxis]"),
        },
        "Visits": {"Wait": "[Finishes]-[Reaches Stage]-[Time Served]"},
        "Candidates": {
            "Gap": "-LN(1-[Gap Random Number])/{Highest arrival rate}",
            "Time": ("[Gap]", "[Time-]+[Gap]"),
            "Rate at That Time": "SIN([Time])+1" if template == "rate-rule" else rate,
            "Verdict": "IF([Acceptance Random Number]<[Rate at That Time]/{Highest arrival rate},"
            '"Accepted","Rejected")',
            "Accepted Before": ("0", '[Accepted Before-]+IF([Verdict-]="Accepted",1,0)'),
        },
    }


STATISTICS = {
    "Customers": "COUNT([Arrival Time:])",
    "Served": "COUNT([Time in System:])",
    **{word: f'COUNTIF([Outcome:],"{word}")' for word in ("Balked", "Blocked", "Reneged")},
    "Probability of loss": "1-<Served>/<Customers>",
    "Offered rate per minute": "<Customers>/<End time>",
    "Carried rate per minute": "<Served>/<End time>",
    "Mean interarrival time": "(MAX([Arrival Time:])-MIN([Arrival Time:]))/(<Customers>-1)",
    "Customers who waited": 'COUNTIF([Waiting Time:],">0")',
    "Probability of waiting": "<Customers who waited>/<Served>",
    "Total wait": "SUM([Waiting Time:])",
    "Mean wait": "AVERAGE([Waiting Time:])",
    "Mean wait of those who wait": "<Total wait>/<Customers who waited>",
    "Max wait": "MAX([Waiting Time:])",
    "Total service time": "SUM([Service Time:])",
    "Mean service time": "AVERAGE([Service Time:])",
    "Total idle time": "SUM([Idle Time:])",
    "Utilisation": "<Total service time>/({Servers}*<End time>)",
    "Mean time in system": "AVERAGE([Time in System:])",
    "Mean number in queue": "<Total wait>/<End time>",
    "Mean number in system": "SUM([Time in System:])/<End time>",
    "Max number in queue": "MAX([Events!Number in Queue:])",
    "End time": "MAX([Time Service Ends:])",
    "Mean wait of a taxi": "AVERAGE([Taxi's Wait:])",
    "Total ending stock": "SUM([Ending Stock:])",
    "Mean ending stock": "AVERAGE([Ending Stock:])",
    "Days short": 'COUNTIF([Shortage:],">0")',
    "Total profit": "SUM([Profit:])",
    "Mean profit a day": "AVERAGE([Profit:])",
    "Days sold out": f'COUNTIF([Demand:],">="&{_BOUGHT})',
}
_STAYS = "(SUM([Time Leaves:])-SUM([Arrival Time:])"
_LASTING = {
    "Max number in queue": "SUMPRODUCT(MAX((Events!D5:D44<>Events!D6:D45)*[Events!Number in Queue:]))",
}
OWN_STATISTICS = {
    "preemption": _LASTING,
    "reneging": {
        **_LASTING,
        "Mean number in queue": _STAYS + "-<Total service time>)/<End time>",
        "Mean number in system": _STAYS + ")/<End time>",
    },
    "series": {
        "Order: Total idle time": "SUM([Order: Idle Time:])",
        "End time": "MAX([Collect: Time Service Ends:])",
        "Utilisation of Order": "SUM([Order: Service Time:])/<End time>",
        **{
            f"Utilisation of Collect {n}": f"SUMIF([Collect: Server:],{n},[Collect: Service Time:])"
            "/<End time>"
            for n in (1, 2)
        },
    },
}


def statistic_rule(handout, template, label):
    if rule := (STATISTICS | OWN_STATISTICS.get(template, {})).get(label):
        return rule
    if count := COUNT.fullmatch(label):
        time, owner, title = count.groups()
        if owner:
            heading = "Class" if handout.has("Class") else "Server Name"
            return f'COUNTIFS([{heading}:],"{owner}",[Service Time:],{time})'
        return f'COUNTIF([Service Title:],"{title}")' if title else f"COUNTIF([Service Time:],{time})"
    name, _, what = label.removeprefix("Utilisation of ").partition(": ")
    if template == "network":
        mine = f'[Visits!Stage Name:],"{name}"'
        rules = {"visits": f"COUNTIF({mine})", "mean wait": f"AVERAGEIF({mine},[Visits!Wait:])"}
        return rules.get(what, f"SUMIF({mine},[Visits!Time Served:])/<End time>")
    if template == "series":
        times = f"[{name}: Service Time:]"
        rules = {"visits": f"COUNT({times})", "mean wait": f"AVERAGE([{name}: Waiting Time:])"}
        return rules.get(what, f"SUM({times})/({1 if name == 'Order' else 2}*<End time>)")
    if what:
        mine, heading = f'[Class:],"{name}"', "Waiting Time" if what == "mean wait" else "Time in System"
        return f"COUNTIF({mine})" if what == "customers" else f"AVERAGEIF({mine},[{heading}:])"
    mine = f'[Server Name:],"{name}"' if handout.has("Server Name") else f"[Server:],{name[-1]}"
    return f"SUMIF({mine},[Service Time:])/<End time>"
