// The map between time and pixels. Where it folds, each long stretch in which no line works is a narrow band.

import { HOUR } from "../time.js";

const SHORTEST_FOLD = 2 * HOUR, WIDEST_FOLD = 12;
const MOST_PIXELS_A_SECOND = 4;

/** The index of the last entry whose key is at most `value`, or -1. */
export function lastUpTo(entries, value, key) {
  let [low, high] = [-1, entries.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (key(entries[middle]) <= value) low = middle;
    else high = middle;
  }
  return low;
}

function shared(one, other) {
  const found = [];
  for (let [i, k] = [0, 0]; i < one.length && k < other.length; one[i][1] < other[k][1] ? i++ : k++) {
    const [start, end] = [Math.max(one[i][0], other[k][0]), Math.min(one[i][1], other[k][1])];
    if (start < end) found.push([start, end]);
  }
  return found;
}

/** The stretches that can be folded, each with the closed time `before` it. Outside work keeps none open. */
export function foldsOf(lines) {
  const own = lines.filter((line) => !line.outside).map((line) => line.closed);
  let before = 0;
  return (own.length ? own.reduce(shared) : []).filter(([start, end]) => end - start >= SHORTEST_FOLD).map(([start, end], index) => {
    before += end - start;
    return { start, end, index, before: before - (end - start) };
  });
}

export class Scale {
  folds = [];
  /** The time at the left edge, and the pixels that a second of open time takes. */
  left = 0;
  rate = 0.01;
  width = 1;

  get #foldWidth() {
    return Math.min(WIDEST_FOLD, this.rate * SHORTEST_FOLD * 0.5);
  }

  #place(time) {
    const fold = this.folds[lastUpTo(this.folds, time, (each) => each.start)];
    if (!fold) return time * this.rate;
    const inside = Math.min(time, fold.end) - fold.start;
    return (time - fold.before - inside) * this.rate + (fold.index + inside / (fold.end - fold.start)) * this.#foldWidth;
  }

  x(time) {
    return this.#place(time) - this.#place(this.left);
  }

  time(x) {
    const place = this.#place(this.left) + x, fold = this.folds[lastUpTo(this.folds, place, (each) => this.#place(each.start))];
    if (!fold) return place / this.rate;
    const past = place - this.#place(fold.start);
    return past < this.#foldWidth ? fold.start + (past / this.#foldWidth) * (fold.end - fold.start) : fold.end + (past - this.#foldWidth) / this.rate;
  }

  get right() {
    return this.time(this.width);
  }

  isFolded(time) {
    const fold = this.folds[lastUpTo(this.folds, time, (each) => each.start)];
    return Boolean(fold) && fold.start < time && time < fold.end;
  }

  pan(pixels) {
    this.left = this.time(pixels);
  }

  /** Put a time at some pixel. */
  put(time, x) {
    this.left = time;
    this.pan(-x);
  }

  zoom(factor, x = this.width / 2) {
    const time = this.time(x);
    this.rate = Math.min(this.rate * factor, MOST_PIXELS_A_SECOND);
    this.put(time, x);
  }

  /** Show from one time to another, with so many pixels to spare on each side. */
  fit(start, end, margin = 0) {
    this.left = start;
    for (let round = 0; round < 8; round++) { // a fold's width does not grow with the rate
      this.rate = Math.min((this.rate * Math.max(this.width - 2 * margin, 1)) / Math.max(this.x(end), 1e-9), MOST_PIXELS_A_SECOND);
    }
    this.pan(-margin);
  }
}
