"""A queue's problem as a textbook sets it: who comes, who serves, and how the run starts and stops.

The sentences name inputs as {places}, so that they follow the cells. The nouns are the lab's own, and so
each sentence is one that a translation can word without knowing their gender.
"""

from collections.abc import Iterator

from tablegen.language import Translated, capitalised, listed, tr, translatable
from tablegen.rules.phrases import shown
from tablegen.scenario import distributions as kinds
from tablegen.scenario.distributions import Distribution
from tablegen.scenario.parts import Stage
from tablegen.scenario.timetables import Appointments, Varying
from tablegen.tables.customers.station import server_name
from tablegen.tables.draft import Draft
from tablegen.tables.finishing.nouns import noun

_ORDERS = {
    "fifo": translatable("Service is in the order of arrival."),
    "lifo": translatable("Of those waiting, whoever came last is served next."),
    "random": translatable("The next to be served is picked at random from those waiting."),
    "shortest": translatable("Of those waiting, whoever needs the shortest service is served next."),
    "priority": translatable("Of those waiting, the class that has priority is served next."),
}
_CHOICES = {
    "first": translatable("If more than one is free, the one with the lowest number serves."),
    "longest_idle": translatable("If more than one is free, the one that has been idle longest serves."),
    "random": translatable("If more than one is free, one of them is picked at random."),
}
_LINES = {
    "shortest": translatable("Each has its own line, and a newcomer joins the shortest."),
    "random": translatable("Each has its own line, and a newcomer picks one at random."),
}


def problem(draft: Draft) -> str:
    return Translated(" ".join(map(capitalised, _Problem(draft).sentences())))


class _Problem:
    def __init__(self, draft: Draft) -> None:
        self._scenario, self._figures = draft.scenario, draft.model.figures
        self._queue, self._nouns = draft.scenario.queue, draft.scenario.lab.nouns
        self._customers, self._servers = (noun(self._nouns.plural(role)) for role in ("customer", "server"))
        self._unit = tr(draft.scenario.time_unit)

    def sentences(self) -> Iterator[str]:
        topics = (self._comers, self._classes, self._service, self._hindrances, self._losses)
        for topic in (*topics, self._start, self._stop):
            yield from topic()

    def _input(self, name: str, value: float | None) -> str:
        """The place of an input; or its value, where a recorded table has no cell for it."""
        return f"{{{name}}}" if name in self._figures else shown(float(value or 0))

    def _comers(self) -> Iterator[str]:
        scenario, customers = self._scenario, self._customers
        if count := self._queue.population:
            yield tr(
                "There are {count} {machines}. Each runs for a time, comes for service, and then runs again.",
                count=count,
                machines=noun(self._nouns.plural("machine")),
            )
            yield self._law(tr("The running time"), scenario.arrivals, "running")
        elif isinstance(scenario.arrivals, Appointments):
            yield tr("{customers} come by appointment.", customers=customers)
            yield from [tr("Not all of them come on time.")] if scenario.lateness else []
        elif isinstance(scenario.arrivals, Varying):
            yield tr("{customers} arrive at random, at a rate that changes with time.", customers=customers)
        elif scenario.group_size:
            yield tr("{customers} arrive in groups, and are served one by one.", customers=customers)
            yield self._law(tr("The time between groups"), scenario.arrivals, "gap")
            yield tr("The Inputs sheet says how large a group is; the last may be cut short.")
        else:
            yield tr("{customers} arrive one at a time.", customers=customers)
            yield self._law(tr("The time between arrivals"), scenario.arrivals, "gap")

    def _law(self, time: str, times: Distribution, name: str) -> str:
        """How a time is distributed. `name` starts the names of its inputs."""
        if isinstance(times, kinds.Constant):
            value = self._input(f"{name}_value", times.value)
            return tr("{time} is always {value}.", time=time, value=value)
        if type(times) in (kinds.Integers, kinds.Uniform) and isinstance(times, kinds.Uniform):
            low, high = self._input(f"{name}_low", times.low), self._input(f"{name}_high", times.high)
            words = (
                translatable("{time} is a whole number of {unit} from {low} to {high}, all equally likely.")
                if isinstance(times, kinds.Integers)
                else translatable("{time} is uniform between {low} and {high} {unit}.")
            )
            return tr(words, time=time, low=low, high=high, unit=self._unit)
        if type(times) is kinds.Exponential and times.rate:
            rate, unit = (
                self._input(f"{name}_rate", times.rate),
                tr(self._scenario.time_unit.removesuffix("s")),
            )
            return tr(
                "{time} is exponential, at a rate of {rate} per {unit}.", time=time, rate=rate, unit=unit
            )
        if type(times) is kinds.Exponential:
            mean = self._input(f"{name}_mean", times.expected)
            return tr(
                "{time} is exponential, with a mean of {mean} {unit}.", time=time, mean=mean, unit=self._unit
            )
        if isinstance(times, kinds.ByRule):
            return tr("{time} is worked out by a rule.", time=time)
        if isinstance(times, kinds.Mix | kinds.Coded):
            return tr("Each needs one of the services in the table on the Inputs sheet.")
        if not times.is_random:
            return tr("{time} is given.", time=time)
        if times.takes_digits:
            return tr("{time} is drawn from its table on the Inputs sheet.", time=time)
        return tr("{time} is drawn from its distribution on the Inputs sheet.", time=time)

    def _classes(self) -> Iterator[str]:
        if classes := self._scenario.classes:
            yield tr(
                "They are of these classes: {classes}.", classes=listed([tr(kind.name) for kind in classes])
            )
        for kind in (kind for kind in classes if kind.route):
            stages = tr(", ").join(map(tr, kind.route or ()))
            yield tr("The route for {kind} is: {stages}.", kind=tr(kind.name), stages=stages)

    def _service(self) -> Iterator[str]:
        scenario = self._scenario
        yield from self._stages() if scenario.stages else self._one_stage()
        yield self._order()
        if self._queue.preemptive:
            yield tr("A newcomer who ranks higher interrupts a service, which goes on later.")
        if scenario.service_owners or scenario.stages:
            yield tr("The Inputs sheet says how long each service takes.")
        elif isinstance(scenario.service, Distribution):
            yield self._law(tr("The service time"), scenario.service, "service")

    def _order(self) -> str:
        if self._queue.discipline == "fifo" and self._scenario.has_skills:
            return tr("Each takes, of those it may serve, whoever came first.")
        if self._queue.discipline == "fifo" and self._queue.lines != "shared":
            return tr("Within each line, service is in the order of arrival.")
        return tr(_ORDERS[self._queue.discipline])

    def _one_stage(self) -> Iterator[str]:
        scenario, count = self._scenario, self._scenario.server_counts[0]
        if count == 1:
            yield tr("There is one {server}.", server=noun(self._nouns.server))
            return
        if scenario.servers:
            names = listed(list(map(server_name, scenario.server_names)))
            yield tr("There are {count} {servers}: {names}.", count=count, servers=self._servers, names=names)
        else:
            yield tr("There are {count} {servers}.", count=count, servers=self._servers)
        for server in (server for server in scenario.servers if server.classes):
            classes = listed(list(map(tr, server.classes or ())))
            yield tr("{server} takes only: {classes}.", server=tr(server.name), classes=classes)
        if self._queue.lines == "shared":
            yield from (tr("They share one line."), tr(_CHOICES[self._queue.server_choice]))
        else:
            yield tr(_LINES[self._queue.lines])
        if self._queue.jockeying:
            yield tr("The last in a line moves to another as soon as that has two fewer.")

    def _stages(self) -> Iterator[str]:
        scenario = self._scenario
        stages = listed([tr(stage.name) for stage in scenario.stages])
        if scenario.is_network:
            yield tr("The stages of service are {stages}.", stages=stages)
        else:
            yield tr("Each goes through these stages in turn: {stages}.", stages=stages)
        for number, stage in enumerate(scenario.stages, 1):
            yield from self._stage(number, stage)
        if max(scenario.server_counts) > 1:
            yield tr(_CHOICES[self._queue.server_choice])

    def _stage(self, number: int, stage: Stage) -> Iterator[str]:
        name = tr(stage.name)
        if stage.servers == 1:
            yield tr("{stage} has one {server}.", stage=name, server=noun(self._nouns.server))
        else:
            yield tr("{stage} has {count} {servers}.", stage=name, count=stage.servers, servers=self._servers)
        if stage.room is not None:
            room = self._input(f"stage_{number}_room", stage.room)
            yield tr("Before {stage} there is room for {room} to wait.", stage=name, room=room)
        for later, chance in (stage.next or {}).items():
            words = translatable("After {stage}, {share}% go on to {later}.")
            words = translatable("After {stage}, all go on to {later}.") if chance == 1 else words
            yield tr(words, stage=name, share=shown(100.0 * chance), later=tr(later))

    def _hindrances(self) -> Iterator[str]:
        scenario = self._scenario
        if batch := self._queue.batch:
            yield tr("Up to {batch} are served together.", batch=self._input("batch", batch))
        if scenario.shifts:
            yield tr("The number on duty changes by the shifts on the Inputs sheet.")
        if scenario.breakdowns:
            yield tr("Service stops at a breakdown, until the repair is done.")
        if scenario.taxis:
            yield tr("Service can begin only once a taxi is there too, and each taxi takes one passenger.")
        if scenario.speeds:
            yield tr("Arrivals and service then run faster or slower with the number in the system.")

    def _losses(self) -> Iterator[str]:
        scenario = self._scenario
        if capacity := self._queue.capacity:
            yield tr(
                "There is room for {capacity}, counting those in service; whoever finds it "
                "full is turned away.",
                capacity=self._input("capacity", capacity),
            )
        if scenario.balking and scenario.balking.probabilities:
            yield tr(
                "A newcomer who would have to wait may balk, and the chance of that depends on "
                "how many are waiting."
            )
        elif scenario.balking:
            at = self._input("balk_at", scenario.balking.at)
            yield tr("A newcomer who would have to wait balks if {count} or more are waiting.", count=at)
        if scenario.patience:
            yield tr("Whoever is still waiting when their patience runs out leaves without service.")

    def _start(self) -> Iterator[str]:
        scenario = self._scenario
        yield tr("Times are in {unit}, counted from 0 at opening.", unit=self._unit)
        if scenario.start_time:
            yield tr("Opening is at {start_time}.")
        stages = [stage for stage in scenario.stages if stage.present]
        if present := [
            tr("{count} at {stage}", count=stage.present, stage=tr(stage.name)) for stage in stages
        ]:
            yield tr("The run starts with {present}.", present=listed(present))
        if self._queue.present:
            yield tr("The run starts with {count} already there.", count=self._queue.present)
        elif not present:
            yield tr("The system starts empty.")

    def _stop(self) -> Iterator[str]:
        scenario = self._scenario
        if scenario.close_at is not None:
            yield tr("Nobody enters after time {time}.", time=self._input("close_at", scenario.close_at))
        if scenario.stop_at:
            yield tr("The run stops at time {time}.", time=self._input("stop_at", scenario.stop_at))
        elif scenario.stop_after:
            number = self._input("stop_after", scenario.stop_after)
            yield tr("The run stops when service number {number} begins.", number=number)
        elif scenario.count and scenario.close_at is None:
            words = translatable("The run covers {count} {customers}, and ends when all of them are done.")
            yield tr(words, count=scenario.count, customers=self._customers)
        else:
            yield tr("The run ends when nobody is left.")
