// On a steady interval a card holds curves in place of a map: û, and below it the error if u is known.

const BETWEEN_ROWS = 8; // pixels

// The axes of figures/comparison.py, laid over the cards' boxes. Card i has the subplot i, and i + cards for its error.
function placeLines(layout, boxes, rows) {
  boxes.forEach((box, i) => {
    const hasRoom = box.width >= NARROW;
    const left = box.x[0] + (hasRoom ? (LINE_LABELS_WIDTH / box.width) * (box.x[1] - box.x[0]) : 0);
    const pixel = (box.y[1] - box.y[0]) / box.height;
    const foot = box.y[0] + (hasRoom ? LABEL_HEIGHT * pixel : 0);
    const height = (box.y[1] - foot - (rows - 1) * BETWEEN_ROWS * pixel) / rows;
    for (let row = 0; row < rows; row++) {
      const number = axisNumber(i + row * boxes.length);
      const top = box.y[1] - row * (height + BETWEEN_ROWS * pixel);
      const right = box.x[1] - (hasRoom ? (DIGIT_WIDTH / box.width) * (box.x[1] - box.x[0]) : 0);
      Object.assign(layout[`xaxis${number}`], { domain: [left, right], showticklabels: hasRoom && row === rows - 1 });
      Object.assign(layout[`yaxis${number}`], { domain: [Math.max(top - height, 0), top], showticklabels: hasRoom });
    }
  });
}

// The curve that a trace's `meta` names, at the step on show.
function lineTrace(trace, map) {
  const curve = map.lines[trace.meta];
  return curve ? { x: map.lines.x, y: curve } : {};
}
