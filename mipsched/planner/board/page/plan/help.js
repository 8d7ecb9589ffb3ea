// The keys, and what the chart's marks mean.

import { drawBar } from "../chart/bars.js";
import { contextOf } from "../chart/ink.js";
import { Scale } from "../chart/scale.js";
import { showDialog } from "../dialogs.js";
import { el, facts } from "../dom.js";

const KEYS = [
  ["Mouse", "Click an order to choose it, then drag it to move it. Dragging anything else pans"],
  ["Wheel", "Zooms, or with many lines scrolls. With Ctrl it always zooms, and with Shift it pans"],
  ["Arrow keys", "Choose an order"], ["Shift + arrow keys", "Move it in time, or to another line. Enter pins it there, Esc lets go"],
  ["P", "Pin it where it is, or unpin it"], ["Ctrl + Z", "Undo"], ["/", "Find. Enter goes to the next match"],
  ["+  −  0  Home", "Zoom in, zoom out, show all, show the plan from now"], ["Page Up, Page Down", "Earlier, later"],
];
const MARKS = [
  [{ setup: 0 }, "A changeover before it"], [{ setup: 0, cleaned: true }, "A cleaning before it"], [{ late: 1 }, "Late"], [{ miss: true }, "Breaks a hard rule"],
  [{ held: "pinned" }, "Pinned by you"], [{ held: "fixed" }, "The tables fix its start"], [{ held: "frozen" }, "Frozen"],
  [{ running: true }, "Running"], [{ rush: true }, "A rush order"], [{ done: true }, "Done"],
];

function sample(marks) {
  const canvas = el("canvas"), scale = Object.assign(new Scale(), { rate: 1, width: 46 });
  drawBar(contextOf(canvas, 46, 22), scale, [], { id: "", order: "", setup: null, start: 10, end: 44, due: null, ...marks }, 5, 16);
  return canvas;
}

export function showHelp() {
  const marks = el("div", { className: "marks", style: { columns: 2 } }, MARKS.map(([each, text]) => el("div", {}, sample(each), ` ${text}`)));
  showDialog("Keys and marks", [facts(KEYS), el("h3", {}, "Marks"), marks], [], { className: "broad" });
}
