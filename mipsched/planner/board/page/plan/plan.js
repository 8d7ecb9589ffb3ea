// The board's view: puts the headline, the chart, the lists and the side panel together.

import { chart } from "../chart/chart.js";
import "../chart/gestures.js";
import { heightWanted } from "../chart/rows.js";
import { byId, count, fill, toggle } from "../dom.js";
import { choose, isWhatIf, mayEdit, on, session, shownPlan } from "../session.js";
import { showChanges, showTrial } from "./changes.js";
import { showDetails } from "./details.js";
import { showEdits, showMisses } from "./edits.js";
import { askEdit } from "./forms.js";
import { showHeadline } from "./headline.js";
import { showLoad } from "./load.js";
import { barFor, orders, takePlan } from "./orders.js";
import { countOfOrders, revealInTable, showTable } from "./table.js";
import { showTools } from "./tools.js";

const LISTS = { orders: showTable, load: showLoad, changes: showChanges }, PANES = { details: showDetails, edits: showEdits, misses: showMisses };
const LIST_HEIGHTS = { folded: 34, least: 140, usual: 192, step: 26 };
let list = "orders", pane = "edits", shown = null, missed = 0, isResized = false;

function showLists() {
  const titles = { orders: "Orders", load: session.state.present.clock.calendar && "Load by day", changes: "What changed" };
  fill(byId("list-tabs"), Object.keys(LISTS).map((name) => titles[name] && toggle(titles[name], name === list, () => show(name))), list === "orders" && countOfOrders());
  for (const name of Object.keys(LISTS)) byId(name).hidden = name !== list;
  LISTS[list]();
}

function showPanes() {
  const { misses } = shownPlan(), active = session.state.edits.filter((edit) => !edit.over).length;
  if (pane === "misses" && !misses.length) pane = session.chosen ? "details" : "edits";
  const titles = { details: "Order", edits: ["Edits", count(active)], misses: misses.length > 0 && ["Broken rules", count(misses.length, "alarm")] };
  fill(byId("side-tabs"), Object.keys(PANES).map((name) => titles[name] && toggle(titles[name], name === pane, () => show(name))));
  for (const name of Object.keys(PANES)) byId(name).hidden = name !== pane;
  PANES[pane]();
}

function show(name) {
  if (name in PANES) pane = name;
  else list = name;
  if (name in LISTS && byId("lists").offsetHeight < 2 * LIST_HEIGHTS.folded) resizeLists(LIST_HEIGHTS.usual);
  (name in PANES ? showPanes : showLists)();
}

export function showPlan() {
  const plan = shownPlan(), { state, live } = session, isNew = plan !== shown;
  takePlan(plan);
  if (!orders.byId.has(session.chosen) && !plan.left_out.includes(session.chosen)) session.chosen = null;
  if (plan.misses.length > missed && !live) pane = "misses";
  if (!live) missed = plan.misses.length;
  byId("gantt").className = `card ${plan.misses.length ? "breaks-rules" : isWhatIf() ? "what-if" : ""}`;
  for (const kind of ["order", "downtime", "shift"]) byId(`add-${kind}`).disabled = !mayEdit();
  byId("add-shift").hidden = !state.reading.has_shifts;
  showHeadline();
  showTrial();
  showTools();
  if (!isResized) shareHeight(plan);
  chart.show(plan, isWhatIf() ? state.plan : null, state.present, isNew && Boolean(session.chosen));
  showLists();
  showPanes();
  shown = plan;
}

/** The lists give way to a chart of many rows, until the planner says otherwise. */
function shareHeight(plan) {
  const spare = byId("lists").offsetHeight + chart.height - heightWanted(plan);
  byId("lists").style.height = `${Math.max(LIST_HEIGHTS.least, Math.min(LIST_HEIGHTS.usual, spare))}px`;
}

function resizeLists(height) {
  isResized = true;
  byId("lists").style.height = `${Math.max(height, LIST_HEIGHTS.folded)}px`;
}

Object.assign(byId("splitter"), {
  onpointerdown(event) {
    const reach = byId("lists").offsetHeight + event.clientY;
    this.setPointerCapture(event.pointerId);
    this.onpointermove = (next) => resizeLists(reach - next.clientY);
    this.onlostpointercapture = () => { this.onpointermove = null; };
  },
  ondblclick: () => resizeLists(byId("lists").offsetHeight > LIST_HEIGHTS.folded ? 0 : LIST_HEIGHTS.usual),
  onkeydown: (event) => resizeLists(byId("lists").offsetHeight + LIST_HEIGHTS.step * ({ ArrowUp: 1, ArrowDown: -1 }[event.key] ?? 0)),
});
for (const kind of ["order", "downtime", "shift"]) byId(`add-${kind}`).onclick = () => askEdit(kind);

on("show", show);
on("filter", () => [showTools(), chart.draw(), list === "orders" && showLists()]);
on("chosen", (reveal) => {
  const bar = barFor(session.chosen);
  session.chosen = bar?.id ?? session.chosen;
  chart.waits = null;
  if (bar && reveal) chart.reveal(bar);
  if (session.chosen && reveal !== "only") pane = "details";
  chart.draw();
  revealInTable();
  showPanes();
});
on("state", (before) => {
  const { trial } = session.state;
  if (!trial || before?.trial) return;
  queueMicrotask(() => [trial.promise && choose(trial.promise.order, "only"), byId("keep")?.focus()]);
});
