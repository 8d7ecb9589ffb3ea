// Holds the board's state as the server last gave it, and passes on what the planner does.

import { Chart, SPANS } from "./chart.js";
import { showColumns } from "./columns.js";
import { askReplan, askWhatIf, showKeys } from "./dialogs.js";
import { button, byId, el, fill } from "./dom.js";
import { changeInWords, showDetails, showHeadlines, showLegend, showSummary, showTrial } from "./panels.js";
import { OrderTable } from "./table.js";
import { clock, number } from "./time.js";

const POLL_MS = { searching: 400, idle: 2000 }, LIVE_PLAN_MS = 1500, WHAT_IF_SECONDS = 10, ORDERS_IN_SIGHT = 45;
const GONE = "The board does not answer. Start it again and open the address that it prints: your edits are kept.";

let state = null, live = null, tab = "plan", chosen = null, fitted = null, queue = Promise.resolve(), waiting = 0;

const shownPlan = () => (live && !state.progress.trial ? live : state.plan);
const otherPlan = () => (live && state.progress.trial ? live : state.trial?.plan);
const mayEdit = () => Boolean(state.plan && !state.progress && !state.trial);
const seconds = () => Number(byId("seconds").value);
const move = (order, line, start) => act("move", { order, line, start });

export const chart = new Chart({ choose, move, togglePin, mayEdit });
const table = new OrderTable(choose);

class Refusal extends Error {
  constructor(parts) {
    super(parts.map((part) => part.text).join(""));
  }
}

async function request(path, body) {
  const json = { headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(path, body && { method: "POST", ...(body instanceof FormData ? { body } : json) }).catch(() => null);
  if (response?.ok) return response;
  const texts = { 413: "The files are larger than the limit of 512 MB." };
  throw new Refusal((await response?.json().catch(() => null))?.error ?? [{ text: texts[response?.status] ?? GONE }]);
}

const ask = async (path, body) => (await request(`/api/${path}`, body)).json();

function say(parts, isError = false) {
  const message = byId("message");
  Object.assign(message, { hidden: !parts, className: isError ? "error" : "" });
  if (parts) fill(message, el("span", {}, parts), Object.assign(button("✕", () => say(null), "link"), { ariaLabel: "Dismiss" }));
}

/** Take one step, after any that is under way. It gives the reason if it is refused. */
function act(name, body = {}, quietly = false) {
  document.body.classList.toggle("waiting", ++waiting > 0);
  queue = queue.then(async () => {
    try {
      take(await ask(name, body));
      return null;
    } catch (failure) {
      if (!(failure instanceof Refusal)) reportError(failure);
      if (!quietly) say([name === "move" ? "Not moved. " : "", failure.message], true);
      if (state) render();
      return failure.message;
    } finally {
      document.body.classList.toggle("waiting", --waiting > 0);
    }
  });
  return queue;
}

function take(next) {
  const hadTrial = state?.trial;
  [state, live] = [next, null];
  if (state.reading?.clock) Object.assign(clock, state.reading.clock);
  if (state.progress || state.trial) tab = "plan";
  else if (!state.plan) tab = "columns";
  if (state.trial?.promise && !hadTrial) chosen = state.trial.promise.order;
  if (state.problem) say([state.problem], true);
  else say(state.change && changeInWords(state.change));
  render();
  if (state.trial && !hadTrial) byId("keep").focus();
}

function render() {
  const { reading, progress } = state, plan = shownPlan(), isBusy = Boolean(progress || state.trial);
  const pins = state.plan?.orders.some((order) => order.held === "pinned"), view = !reading ? "welcome" : plan ? tab : "columns";
  for (const name of ["welcome", "columns", "plan"]) byId(name).hidden = name !== view;
  for (const name of ["columns", "plan"]) byId(`tab-${name}`).ariaPressed = String(name === view);
  const controls = {
    tabs: [reading], actions: [reading], open: [true, !isBusy], "tab-plan": [true, plan], stop: [progress], undo: [state.undo, !isBusy],
    solve: [!progress, !isBusy && !reading?.error], replan: [true, !isBusy && state.can_replan && !reading?.error], "what-if": [true, mayEdit()],
    "download-plan": [true, mayEdit()], "download-orders": [true, !isBusy && !reading?.error], "unpin-all": [pins, mayEdit()],
  };
  const focused = document.activeElement.id;
  for (const [id, [isShown, ...isOn]] of Object.entries(controls)) Object.assign(byId(id), { hidden: !isShown, disabled: !isOn.every(Boolean) });
  if (["solve", "stop"].includes(focused)) byId(progress ? "stop" : "solve").focus();
  byId("name").textContent = byId("name").title = state.files.join(", ") || "Planning board";
  byId("solve").textContent = pins ? "Plan around my pins" : state.plan ? "Plan again" : "Plan";
  byId("undo").title = `Undo ${state.undo} (Ctrl+Z)`;
  showProgress();
  if (view === "columns") showColumns(reading, (choices) => act("choose", { choices }));
  if (view === "plan") showPlan(plan);
}

function showPlan(plan) {
  const { reading } = state, listed = otherPlan() ?? plan;
  showHeadlines(plan, reading.warnings.length, () => showTab("columns"), plan === live);
  showTrial(state.trial, choose, (keep) => act("decide", { keep }).then(() => byId("canvas").focus()));
  showLegend(listed);
  chart.now = reading.now;
  chart.show(plan, otherPlan());
  const key = JSON.stringify([state.files, clock, reading.now]);
  if (fitted !== key) {
    const lengths = plan.orders.map((order) => order.end - order.start).sort((a, b) => a - b);
    chart.fit(plan.orders.length / plan.lines.length > ORDERS_IN_SIGHT ? ORDERS_IN_SIGHT * Math.max(lengths[lengths.length >> 1], 60) : Infinity);
    fitted = key;
  }
  fill(byId("zooms"), button("All", () => chart.fit()),
    clock.calendar && Object.entries(SPANS).map(([name, span]) => button(name, () => chart.zoomTo(span))),
    button("+", () => chart.zoomTo(chart.span / 2)), button("−", () => chart.zoomTo(chart.span * 2)));
  table.show(listed);
  choose(chosen, false, !live);
}

function showProgress() {
  const { progress } = state;
  byId("progress").hidden = !progress;
  if (!progress) return;
  const found = progress.cost === null ? "Looking for a first plan." : `The best plan so far costs ${number(progress.cost)}.`;
  const gap = progress.gap === null ? "" : ` None can cost less than ${number(progress.bound)}, so at most ${(100 * progress.gap).toFixed(1)}% is left to save.`;
  const note = progress.compiling ? " Preparing the solver for this computer, which happens once." : progress.stopping ? " Finishing." : "";
  byId("bar").value = progress.elapsed / progress.limit;
  byId("figures").textContent = `${Math.min(Math.floor(progress.elapsed), progress.limit)} of ${progress.limit} s. ${found}${gap}${note}`;
}

async function choose(id, zoom = false, reveal = true) {
  const plan = otherPlan() ?? shownPlan(), order = plan.orders.find((each) => each.id === id);
  chosen = order ? id : null;
  if (reveal) for (const view of [chart, table]) view.choose(chosen, zoom);
  if (!order || live) return showSummary(plan);
  const details = await ask(`order?${new URLSearchParams({ id, ...(state.trial && { trial: 1 }) })}`).catch(() => null);
  const isCurrent = chosen === id && plan === (otherPlan() ?? shownPlan());
  if (details && isCurrent) showDetails(order, plan.lines[order.line].name, details, mayEdit() && { move, togglePin });
}

function togglePin(id) {
  const order = mayEdit() && state.plan.orders.find((each) => each.id === id);
  if (order) order.held === "pinned" ? act("unpin", { order: id }) : move(id, state.plan.lines[order.line].name, order.start);
}

function find(step) {
  const wanted = byId("find").value.trim().toLowerCase(), orders = (otherPlan() ?? shownPlan()).orders;
  const exact = orders.filter((order) => order.id.toLowerCase() === wanted);
  const matches = exact.length ? exact : orders.filter((order) => order.id.toLowerCase().includes(wanted));
  if (!wanted) return;
  say(matches.length ? null : [`No order's id holds “${byId("find").value}”.`]);
  if (matches.length) choose(matches[step ? (matches.findIndex((order) => order.id === chosen) + 1) % matches.length : 0].id, true);
  if (step && matches.length === 1) byId("canvas").focus();
}

function showTab(name) {
  tab = name;
  render();
}

function open(files) {
  const form = new FormData();
  for (const file of files) form.append("files", file);
  if (files.length) act("open", form);
  byId("files").value = "";
}

async function download(what) {
  try {
    const response = await request(`/download/${what}`), stem = state.files[0].replace(/\.\w+$/, "");
    const href = URL.createObjectURL(await response.blob());
    el("a", { href, download: `${stem}-${what === "plan" ? "plan" : "edited"}.xlsx` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  } catch (failure) {
    say([failure.message], true);
  }
}

/** Follows a search, and what another tab has changed. */
async function follow() {
  for (let drawnAt = 0, polledAt = 0; ; await new Promise((done) => setTimeout(done, POLL_MS.searching))) {
    if (waiting || (!state?.progress && performance.now() < polledAt + POLL_MS.idle)) continue;
    polledAt = performance.now();
    const known = state, wantsPlan = state?.progress && polledAt > drawnAt + LIVE_PLAN_MS && state.progress.cost !== live?.cost;
    try {
      const news = await ask(wantsPlan ? "progress?plan" : "progress");
      const next = news.revision !== known?.revision && await ask("state");
      if (state !== known) continue;
      if (next) take(next);
      else if ((state.progress = news.progress) && news.plan) {
        [live, drawnAt] = [news.plan, polledAt];
        render();
      } else showProgress();
    } catch (failure) {
      if (failure instanceof Refusal) say([failure.message], true);
      else reportError(failure);
    }
  }
}

const clicks = {
  open: () => byId("files").click(),
  browse: () => byId("files").click(),
  example: () => act("open?example", new FormData()),
  "tab-columns": () => showTab("columns"),
  "tab-plan": () => showTab("plan"),
  solve: () => act("solve", { seconds: seconds() }),
  stop: () => act("stop"),
  undo: () => act("undo"),
  "unpin-all": () => act("unpin"),
  replan: () => askReplan(state, (given) => act("replan", { ...given, seconds: seconds() }, true)),
  "what-if": () => askWhatIf(state, (given) => act("what_if", { ...given, seconds: WHAT_IF_SECONDS }, true)),
  "download-plan": () => download("plan"),
  "download-orders": () => download("orders"),
  help: showKeys,
};
for (const [id, action] of Object.entries(clicks)) byId(id).onclick = action;
byId("files").onchange = (event) => open([...event.target.files]);
byId("find").oninput = () => find(false);
byId("find").addEventListener("keydown", (event) => event.key === "Enter" && find(true));

for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dropping", name === "dragover");
    if (name === "drop") open([...event.dataTransfer.files]);
  });
}

document.addEventListener("keydown", (event) => {
  if (event.target.matches("input") || byId("dialog").open) return;
  const action = (event.ctrlKey || event.metaKey) && event.key === "z" ? () => byId("undo").click() : event.key === "/" && (() => byId("find").select());
  if (action) event.preventDefault();
  if (action) action();
});

history.replaceState(null, "", "/"); // the cookie now stands for the token
await ask("state").then(take, (failure) => say([failure.message], true));
follow();
