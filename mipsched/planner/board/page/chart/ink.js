// The chart's colours, and the strokes that its parts share.

export const INK = {
  text: "#1b2533", soft: "#5d6b7e", grid: "#edf0f5", day: "#cfd7e2", row: "#dce2ea", wash: "#f6f8fb", closed: "#e7ebf1", past: "#64748b17",
  changeover: "#55627a", cleaning: "#159bb0", late: "#d32f2f", now: "#e8590c", frozen: "#1f63d61a", accent: "#1f63d6", wait: "#c77700", done: "#dde2e9",
};

export const font = (size, weight = 400) => `${weight} ${size}px ${getComputedStyle(document.body).fontFamily}`;

/** Size a canvas for the screen's own pixels, and return its cleared context. */
export function contextOf(canvas, width, height) {
  const [across, down] = [width, height].map((length) => Math.max(Math.round(length * devicePixelRatio), 1));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, height);
  context.textBaseline = "middle";
  return context;
}

export function box(context, colour, x, y, width, height) {
  context.fillStyle = colour;
  context.fillRect(x, y, width, height);
}

export function outline(context, colour, weight, [x, y, width, height], dashes = []) {
  Object.assign(context, { strokeStyle: colour, lineWidth: weight });
  context.setLineDash(dashes);
  context.beginPath();
  context.roundRect(x, y, width, height, 3);
  context.stroke();
  context.setLineDash([]);
}

export function polygon(context, colour, points) {
  context.fillStyle = colour;
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  context.fill();
}

const patterns = new Map();

export function hatching(context, colour) {
  if (!patterns.has(colour)) {
    const tile = Object.assign(document.createElement("canvas"), { width: 7, height: 7 }), own = tile.getContext("2d");
    Object.assign(own, { strokeStyle: colour, lineWidth: 1.3 });
    for (const shift of [-7, 0, 7]) own.stroke(new Path2D(`M${shift - 1} 8L${shift + 8} -1`));
    patterns.set(colour, context.createPattern(tile, "repeat"));
  }
  return patterns.get(colour);
}

/** A word on a coloured ground, kept within `room`. */
export function flag(context, text, colour, x, y, room) {
  context.font = font(11, 600);
  const width = context.measureText(text).width + 10, left = Math.max(0, Math.min(x - width / 2, room - width));
  context.fillStyle = colour;
  context.beginPath();
  context.roundRect(left, y, width, 16, 4);
  context.fill();
  Object.assign(context, { fillStyle: "#fff", textAlign: "left" });
  context.fillText(text, left + 5, y + 8.5);
}
