// Each line's load on each day: work and changeovers against its working time.

import { chart } from "../chart/chart.js";
import { button, byId, el, fill } from "../dom.js";
import { askOfShown, session } from "../session.js";
import { DAY, day, hours } from "../time.js";

const DARK_FROM = 0.6, MARGIN = 20;

function cell(load, start) {
  if (!load?.capacity) return el("td", { className: "closed" }, "closed");
  const { work, changeovers, capacity } = load, share = (work + changeovers) / capacity;
  const style = { background: `rgb(31 99 214 / ${0.05 + 0.85 * share ** 1.5})`, color: share > DARK_FROM + 0.1 ? "#fff" : "" };
  const title = `${hours(work)} of work and ${hours(changeovers)} of changeovers in ${hours(capacity)}. ${hours(capacity - work - changeovers)} free`;
  return el("td", {}, button(`${Math.round(100 * share)}%`, () => chart.look((scale) => scale.fit(start, start + DAY, MARGIN)), "", { style, title }));
}

export async function showLoad() {
  const { state } = session, loads = await askOfShown("load").catch(() => null);
  if (!loads || state !== session.state) return;
  const days = [...new Set(loads.filter((load) => load.capacity).map((load) => load.day))], byPlace = new Map(loads.map((load) => [`${load.line} ${load.day}`, load]));
  const startOf = (text) => Date.parse(text) / 1000, lines = chart.rows.filter((row) => row.kind === "line" && !row.outside);
  fill(byId("load"), el("table", {},
    el("thead", {}, el("tr", {}, el("th", {}, "Line"), days.map((each) => el("th", {}, day(startOf(each)))))),
    el("tbody", {}, lines.map((row) => el("tr", {}, el("th", {}, row.name), days.map((each) => cell(byPlace.get(`${row.index} ${each}`), startOf(each))))))));
}
