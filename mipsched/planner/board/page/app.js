// The frame around the three views: the tabs, now, opening and downloading, and the search.

import { showMenu } from "./dialogs.js";
import { byId, el, fill } from "./dom.js";
import { say } from "./messages.js";
import { askNow } from "./plan/forms.js";
import { showPlan } from "./plan/plan.js";
import { showProposal } from "./preview.js";
import { act, follow, isIdle, mayEdit, on, request, session, shownPlan } from "./session.js";
import { hasUnsavedPlant, showPlant } from "./setup/plant.js";
import { showTables } from "./setup/tables.js";
import { clock, length, moment, number } from "./time.js";

const VIEWS = { plan: showPlan, plant: showPlant, tables: showTables };
let tab = "plan";

const solve = () => act("solve", { seconds: Number(byId("seconds").value) });

function showTab(name) {
  tab = name;
  render();
}

function render(step = null) {
  const { reading, present, proposal, plan, files, undo } = session.state;
  const isOffered = { plan: shownPlan(), plant: present && !proposal, tables: true };
  const view = !reading ? "welcome" : isOffered[tab] ? tab : "tables";
  for (const name of ["welcome", ...Object.keys(VIEWS)]) byId(name).hidden = name !== view;
  for (const name of Object.keys(VIEWS)) Object.assign(byId(`tab-${name}`), { ariaPressed: String(name === view), disabled: !isOffered[name] });
  const canPlan = mayEdit() && (!plan || plan.orders.length > 0);
  const enabled = { open: isIdle(), undo: undo && isIdle(), solve: canPlan, seconds: canPlan, download: mayEdit(), now: mayEdit() };
  for (const [id, isOn] of Object.entries(enabled)) byId(id).disabled = !isOn;
  byId("tabs").hidden = byId("actions").hidden = !reading;
  Object.assign(byId("name"), { textContent: files[0] ?? "Planning board", title: files.join(", ") });
  document.title = [files[0], "Planning board"].filter(Boolean).join(" – ");
  byId("solve").textContent = plan ? "Plan again" : "Plan";
  byId("undo").title = undo ? `Undo ${undo} (Ctrl+Z)` : "";
  byId("doubt-count").textContent = reading && (reading.warnings.length + Boolean(reading.error) || "");
  showNow(present);
  showProgress();
  showProposal(step, solve, () => showTab("tables"));
  VIEWS[view]?.();
}

function showNow(present) {
  Object.assign(byId("now"), { hidden: !present, className: present?.follows_clock ? "live" : "" });
  if (!present) return;
  const how = !clock.calendar ? null : !present.follows_clock ? "held" : present.is_ahead ? "until the clock gets there" : "follows the clock";
  const notes = [how, present.freeze > 0 && `${length(present.freeze)} frozen`].filter(Boolean);
  fill(byId("now"), "Now ", el("b", {}, moment(present.now)), notes.length > 0 && el("span", {}, notes.join(" · ")));
}

function showProgress() {
  const { progress } = session.state;
  byId("progress").hidden = !progress;
  if (!progress) return;
  const found = progress.cost === null ? "Looking for a first plan." : `The best plan so far costs ${number(progress.cost)}.`;
  const gap = progress.gap === null ? "" : ` At most ${(100 * progress.gap).toFixed(1)}% is left to save.`;
  const note = progress.compiling ? " Preparing the solver for this computer, which happens once." : progress.stopping ? " Finishing." : "";
  byId("bar").value = progress.elapsed / progress.limit;
  byId("figures").textContent = `${Math.min(Math.floor(progress.elapsed), progress.limit)} of ${progress.limit} s. ${found}${gap}${note}`;
}

function open(files) {
  const form = new FormData();
  for (const file of files) form.append("files", file);
  if (files.length) act("open?preview", form);
  byId("files").value = "";
}

async function download(what) {
  try {
    const response = await request(`/download/${what}`), said = response.headers.get("Content-Disposition");
    const name = said.match(/filename\*=UTF-8''([^;]+)/)?.[1], href = URL.createObjectURL(await response.blob());
    el("a", { href, download: name ? decodeURIComponent(name) : said.match(/filename="?([^";]+)/)[1] }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  } catch (failure) {
    say(failure.message, [], true);
  }
}

function offerDownloads() {
  const hasPlan = session.state.plan?.orders.length > 0;
  showMenu(byId("download"), [
    { text: "Plan as a workbook", note: "With a list for each line, and your edits", action: hasPlan && (() => download("plan")) },
    { text: "Plan as a page", note: "With the chart, to print or to send", action: hasPlan && (() => download("page")) },
    { text: "Orders and plant", note: "One workbook with now and every edit, for mipsched solve", action: () => download("orders") },
    { text: "How the tables are read", note: "For mipsched solve --reading", action: () => download("reading") },
  ]);
}

on("state", (before, step) => {
  const { present, progress, trial, proposal, plan } = session.state;
  if (present) Object.assign(clock, present.clock);
  if (step?.startsWith("open") && !plan) tab = "tables";
  else if ((progress && !before?.progress) || (trial && !before?.trial) || (before?.proposal && !proposal && plan)) tab = "plan";
  render(step);
});
on("progress", showProgress);
on("tab", showTab);
on("solve", solve);

const clicks = {
  open: () => byId("files").click(),
  browse: () => byId("files").click(),
  example: () => act("open?example", new FormData()).then(solve),
  "example-routings": () => act("open?example=routings", new FormData()).then(solve),
  solve,
  stop: () => act("stop"),
  undo: () => act("undo"),
  now: askNow,
  download: offerDownloads,
  ...Object.fromEntries(Object.keys(VIEWS).map((name) => [`tab-${name}`, () => showTab(name)])),
};
for (const [id, action] of Object.entries(clicks)) byId(id).onclick = action;
byId("files").onchange = (event) => open([...event.target.files]);

// A double click is one step, whichever button has come to lie under its second half.
addEventListener("click", (event) => {
  if (event.detail < 2 || !event.target.closest("button") || event.target.closest(".repeats, .segments, #legend")) return;
  event.stopPropagation();
  event.preventDefault();
}, true);

for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dropping", name === "dragover" && event.dataTransfer.types.includes("Files"));
    if (name === "drop") open([...event.dataTransfer.files]);
  });
}

document.addEventListener("keydown", (event) => {
  if (event.target.matches("input:not([type=checkbox])") || byId("dialog").open) return;
  const action = (event.ctrlKey || event.metaKey) && event.key === "z" ? () => byId("undo").click() : event.key === "/" && (() => byId("find").select());
  if (action) event.preventDefault();
  if (action) action();
});
addEventListener("beforeunload", (event) => hasUnsavedPlant() && event.preventDefault());

history.replaceState(null, "", "/"); // the cookie now stands for the token
follow();
