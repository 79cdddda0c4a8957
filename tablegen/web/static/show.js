// Steps through a run. Any step can be drawn from the list alone, so going back is as easy as going on.
const byId = (id) => document.getElementById(id);
const { steps } = JSON.parse(byId("run").textContent);
const rows = [...document.querySelectorAll(".simulation tbody tr")];
const texts = rows.map((row) => [...row.cells].map((cell) => cell.textContent));
const servers = [...document.querySelectorAll(".server")];
const lookups = [...document.querySelectorAll(".lookup")];
const STEP_MS = 1500, SIZES = [1, 0.92, 0.85];
let place = 0, timer = null;

function element(tag, className, textContent) {
  return Object.assign(document.createElement(tag), { className, textContent });
}

function drawFloor(step) {
  const customer = (number) => element("span", number === step.row + 1 && step.columns.length ? "customer current" : "customer", number);
  byId("clock").textContent = step.clock;
  document.querySelectorAll(".line").forEach((line, number) => {
    const waiting = step.lines[number] ?? [];
    line.querySelector("b").textContent = waiting.length;
    line.firstElementChild.replaceChildren(...waiting.map(customer));
  });
  servers.forEach((server, number) => {
    server.firstElementChild.replaceChildren(...(step.served[number] ?? []).map(customer));
    server.classList.toggle("away", step.away.includes(number));
  });
}

function drawTable(step) {
  const filled = rows.map(() => new Set([0]));
  for (const earlier of steps.slice(0, place)) earlier.columns.forEach((column) => filled[earlier.row].add(column));
  rows.forEach((row, number) => {
    const isCurrent = number === step.row && step.columns.length > 0;
    row.classList.toggle("current", isCurrent);
    [...row.cells].forEach((cell, column) => {
      cell.textContent = filled[number].has(column) ? texts[number][column] : "";
      cell.classList.toggle("new", isCurrent && step.columns.includes(column) && cell.textContent !== "");
    });
  });
  // A table wider than the screen moves, so that its type can stay large.
  const inView = place ? [step.columns[0], step.columns.at(-1)] : [0];
  for (const column of inView) rows[step.row].cells[column]?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function drawLookup(step) {
  const [name, row] = step.lookup ?? [];
  for (const lookup of lookups) {
    lookup.hidden = lookup.dataset.table !== name;
    lookup.querySelectorAll("tbody tr").forEach((line, number) => line.classList.toggle("drawn", !lookup.hidden && number === row));
  }
  document.querySelector(".drawn")?.scrollIntoView({ block: "nearest" });
}

function drawStatistics(step) {
  byId("statistics").hidden = !step.statistics;
  byId("statistics").replaceChildren(...(step.statistics ?? []).flatMap(([title, value]) => [element("dt", "", title), element("dd", "", value)]));
}

// Type gets smaller, as far as it can still be read, before anything has to be scrolled.
function fit(box, isCut) {
  for (const size of SIZES) {
    box.style.zoom = size;
    if (!isCut()) return;
  }
}

function go(to) {
  place = Math.max(0, Math.min(steps.length, to));
  const step = steps[place - 1] ?? { says: "", clock: 0, lines: [], served: [], away: [], row: 0, columns: [], rules: [] };
  byId("place").value = place;
  byId("start").hidden = place > 0;
  byId("says").hidden = !place;
  byId("says").textContent = step.says;
  byId("rules").replaceChildren(...step.rules.map(([title, value, words]) => {
    const item = element("li", "", "");
    item.append(element("b", "", `${title} = ${value}`), element("span", "", `: ${words}`));
    return item;
  }));
  drawStatistics(step);
  drawLookup(step);
  const told = document.querySelector(".told");
  fit(byId("rules"), () => told.scrollHeight > told.clientHeight);
  if (servers.length) drawFloor(step);
  drawTable(step);
  if (place === steps.length) play(false);
}

function play(isOn = !timer) {
  clearInterval(timer);
  timer = isOn ? setInterval(() => go(place + 1), STEP_MS) : null;
  byId("play").firstElementChild.textContent = isOn ? "Pause" : "Play";
  if (isOn) go(place === steps.length ? 1 : place + 1);
}

const byHand = (to) => () => { play(false); go(to()); };
const [next, back] = [byHand(() => place + 1), byHand(() => place - 1)];
const fullScreen = () => (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen());
// A presenter's clicker sends Page Down and Page Up.
const KEYS = {
  ArrowRight: next, PageDown: next, " ": next, ArrowLeft: back, PageUp: back,
  Home: byHand(() => 0), End: byHand(() => steps.length), p: () => play(), f: fullScreen,
};
addEventListener("keydown", (event) => {
  const action = KEYS[event.key.length === 1 ? event.key.toLowerCase() : event.key];
  const pressesAButton = event.key === " " && event.target.matches("button");
  if (!action || pressesAButton || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});
byId("next").onclick = next;
byId("back").onclick = back;
byId("play").onclick = () => play();
byId("full").onclick = fullScreen;
byId("place").oninput = ({ target }) => { const to = target.valueAsNumber; play(false); go(to); };
// Each column keeps the width that it has when it is full.
function fitTable() {
  const table = rows[0].closest("table"), heads = [...table.tHead.rows[0].cells];
  rows.forEach((row, number) => [...row.cells].forEach((cell, column) => { cell.textContent = texts[number][column]; }));
  heads.forEach((head) => { head.style.minWidth = ""; });
  table.style.width = "min-content";
  heads.map((head) => head.offsetWidth).forEach((width, column) => { heads[column].style.minWidth = `${width}px`; });
  table.style.width = "";
  go(place);
}
addEventListener("resize", fitTable);
fitTable();
