// The style sheet lays out empty boxes for the maps and their colour bars. These functions tell Plotly where they are.

const NARROW = 150; // pixels: a narrower map has no labels on its axes
const LABEL_HEIGHT = 20; // pixels for the labels under a map
const DIGIT_WIDTH = 7;
const LINE_LABELS_WIDTH = 48; // pixels for the labels left of a curve
const BAR_LABEL_WIDTH = 55; // pixels for each label along a bar that lies flat

// An element's box as shares of the frame's sides, from its lower left corner, and its size in pixels.
function boxIn(frame, element) {
  const outer = frame.getBoundingClientRect();
  const { left, right, top, bottom, width, height } = element.getBoundingClientRect();
  const x = [left, right].map((at) => (at - outer.left) / outer.width);
  const y = [bottom, top].map((at) => (outer.bottom - at) / outer.height);
  return { x, y, width, height };
}

// The two axes of a map in this box, which also holds their labels.
function placedAxes(box, xaxis, yaxis, yRange) {
  const showticklabels = box.width >= NARROW;
  const digits = Math.max(3, ...yRange.map((value) => String(Number(value.toPrecision(6))).length));
  const left = showticklabels ? (DIGIT_WIDTH * digits + 8) / box.width : 0;
  const foot = showticklabels ? LABEL_HEIGHT / box.height : 0;
  const right = showticklabels ? DIGIT_WIDTH / box.width : 0;
  const inset = ([low, high], start, end) => [Math.max(low + start * (high - low), 0), Math.min(high - end * (high - low), 1)];
  return [
    { ...xaxis, showticklabels, domain: inset(box.x, left, right) },
    { ...yaxis, showticklabels, domain: inset(box.y, foot, 0) },
  ];
}

// A bar stands along the left side of a tall box, and lies along the top of a wide one.
function placedBar({ x, y, width, height }) {
  if (height > width) return { orientation: "v", x: x[0], xanchor: "left", y: y[0], yanchor: "bottom", len: y[1] - y[0] };
  return { orientation: "h", x: x[0], xanchor: "left", y: y[1], yanchor: "top", len: x[1] - x[0] };
}

// The scale's ticks, or on a short bar that lies flat, every second or third.
function barTicks(scale, { width, height }) {
  const every = height > width ? 1 : Math.ceil((scale.tickvals.length * BAR_LABEL_WIDTH) / width);
  const kept = (_, i) => i % every === every >> 1;
  return { tickvals: scale.tickvals.filter(kept), ticktext: scale.ticktext.filter(kept) };
}
