// Sets up the plant in the page. Changes to any of its tables are saved together, or not at all.

import { button, byId, el, fill, plural, select, soft, toggle } from "../dom.js";
import { act, ask, isIdle, on, session } from "../session.js";
import { cellControl } from "./cells.js";
import { fitsAMatrix, matrixOf } from "./matrix.js";

const MOST_ROWS = 150;
const ABOUT = {
  lines: ["line", "Where work runs. A group stands for all its lines wherever a line is named."],
  shifts: ["shift", "When the lines work. With no shifts they work round the clock. A shift may pass midnight."],
  downtime: ["stop", "Maintenance and holidays. With no end, a stop lasts until further notice."],
  changeovers: ["changeover", "What it takes to go from one family to another."],
  rates: ["rate", "For orders with a quantity and no duration. A line with no rate for a family cannot run it."],
  crews: ["crew", "People whom the lines share. Say under Items which work needs them, or under Lines who does the changeovers."],
  tools: ["tool", "Moulds, heads and the like. Say under Items which work needs them."],
  items: ["item", "What holds for every order of an item or family, such as its tool and its crew."],
  routings: ["operation", "The operations of each item, in the order of their numbers."],
};
const NEW_ROWS = { shifts: { days: "Mon-Fri", from: "06:00", to: "14:00" }, crews: { size: 1 }, tools: { copies: 1 } };
let plant = null, loadedFor = null, shown = "lines", asList = false, wanted = "", refusal = null;

export const hasUnsavedPlant = () => Boolean(plant?.forms.some((form) => form.isChanged));
const current = () => plant.forms.find((form) => form.name === shown) ?? plant.forms.find((form) => form.role === shown) ?? plant.forms[0];

function changed(form) {
  form.isChanged = true;
  showRail();
  for (const each of byId("plant-form").querySelectorAll(".foot button")) each.disabled = !isIdle();
}

/** The names that cells may hold, those that are not saved yet included. */
function nameLists() {
  const column = (role, name) => plant.forms.filter((form) => form.role === role).flatMap((form) => (form.rows ?? []).map((row) => row[form.fields.indexOf(name)]));
  const names = {
    ...plant.names, line: [...plant.names.line, ...column("lines", "line"), ...column("lines", "group")],
    crew: column("crews", "crew"), tool: column("tools", "tool"), calendar: [...column("shifts", "calendar"), "24/7"],
  };
  return Object.entries(names).map(([name, values]) => el("datalist", { id: `names-${name}` }, [...new Set(values)].filter(Boolean).map((value) => el("option", { value }))));
}

function listOf(form) {
  const change = (action) => () => [action(), changed(form), showForm()], noun = ABOUT[form.role][0];
  const found = form.rows.filter((row) => row.join(" ").toLowerCase().includes(wanted.toLowerCase()) || row.isNew);
  const rows = [...found.slice(0, MOST_ROWS), ...found.slice(MOST_ROWS).filter((row) => row.isNew)];
  const line = (row, number) => el("tr", {}, el("td", { className: "soft number" }, number),
    form.titles.map((title, k) => el("td", {}, cellControl(form.role, form.fields[k], row[k], (value) => [row[k] = value, changed(form)], `${title}, row ${number}`))),
    el("td", {}, button("✕", change(() => form.rows.splice(number - 1, 1)), "quiet", { title: "Remove", ariaLabel: `Remove row ${number}` })));
  const add = () => {
    change(() => form.rows.push(Object.assign(form.fields.map((name) => NEW_ROWS[form.role]?.[name] ?? null), { isNew: true })))();
    byId("plant-form").querySelector("tbody tr:last-child input").focus();
  };
  const further = Object.entries(form.offered).filter(([name]) => !form.fields.includes(name));
  const addColumn = ({ target: { value } }) => change(() => [form.fields.push(value), form.titles.push(form.offered[value])])();
  return [
    rows.length > 0 && el("table", {}, el("thead", {}, el("tr", {}, ["", ...form.titles, ""].map((title) => el("th", {}, title)))),
      el("tbody", {}, rows.map((row) => line(row, form.rows.indexOf(row) + 1)))),
    el("div", { className: "buttons under" }, button(`+ Add ${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`, add, "repeats"),
      further.length > 0 && select([["", "+ Add a column…"], ...further], "", { ariaLabel: "Add a column", onchange: addColumn }),
      found.length > rows.length && soft(`${plural(found.length - rows.length, "more row")}. Use Find to get to them.`)),
  ];
}

async function save(tables) {
  refusal = await act("set_up", { tables }, true);
  if (refusal) showForm();
  else reload();
}

function reload() {
  [plant, refusal] = [null, null];
  showPlant();
}

function showForm() {
  const form = current(), box = byId("plant-form"), scrolled = box.querySelector(".scroll")?.scrollTop ?? 0;
  const canBeMatrix = form.role === "changeovers" && form.rows && fitsAMatrix(form, plant.names.family), isMatrix = canBeMatrix && !asList;
  const body = !form.rows ? el("p", { className: "empty" }, "This table is too large to change here. Change it in its file, and open that.")
    : isMatrix ? matrixOf(form, plant.names.family, () => changed(form), showForm) : listOf(form);
  const drafts = () => plant.forms.filter((each) => each.isChanged).map(({ role, name, titles, rows }) => ({ role, name, rows: [titles, ...rows.map((row) => Array.from(row, (cell) => cell ?? null))] }));
  const find = el("input", { type: "search", placeholder: "Find", ariaLabel: "Find rows", value: wanted, onchange: () => [wanted = find.value, showForm()] });
  const disabled = !hasUnsavedPlant() || !isIdle();
  fill(box, el("div", { className: "head" }, el("div", { className: "gap" }, el("h2", {}, form.name), el("p", {}, ABOUT[form.role][1])),
    form.is_typed && form.has_sheet && button("Back to the file's table", () => save([{ role: form.role, name: form.name }]), "link", { disabled: !isIdle() }),
    !isMatrix && form.rows?.length > 20 && find,
    canBeMatrix && el("span", { className: "segments" }, [["Matrix", false], ["List", true]].map(([text, value]) => toggle(text, asList === value, () => [asList = value, showForm()])))),
  el("div", { className: "scroll" }, body, nameLists()),
  refusal && el("div", { className: "note error", role: "alert" }, "Not saved. ", refusal.message),
  el("div", { className: "buttons foot" }, soft("Your files are never changed. An export that brings another such table asks which to keep."), el("span", { className: "gap" }),
    button("Discard", reload, "", { disabled }), button("Save", () => save(drafts()), "primary", { disabled })));
  box.querySelector(".scroll").scrollTop = scrolled;
}

function showRail() {
  const note = (form) => [form.rows?.length === 0 ? "none" : form.rows && plural(form.rows.length, "row"), form.isChanged ? "not saved" : form.is_typed && "changed here"];
  fill(byId("plant-tables"), plant.forms.map((form) => toggle([form.name, el("span", {}, note(form).filter(Boolean).join(", "))], form === current(), () => {
    [shown, wanted] = [form.name, ""];
    showRail();
    showForm();
  })));
}

export async function showPlant() {
  const version = session.state.present.cells;
  if (!plant || (version !== loadedFor && !hasUnsavedPlant())) [plant, loadedFor] = [await ask("plant"), version];
  else if (byId("plant-form").contains(document.activeElement)) return; // the clock moves on while the planner types
  showRail();
  showForm();
}

on("plant", (role) => { shown = role; });
