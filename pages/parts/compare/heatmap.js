// One map on a canvas: the field, the lines over it, its axes and its colour bar. Lengths are in CSS pixels.

const SHADES = 256;
const BAR_THICKNESS = 10;
const GAP = 5;
const NARROW = 190; // a narrower canvas has no axes, and its colour bar lies below the field
const THINNEST = 36; // a thinner domain is stretched across
const MOST_PIXELS = 360; // a side of the field's image. On a finer screen the browser enlarges it
const LARGEST_POSITION = 65535;

// SHADES colours along a Plotly colour scale, each as the four bytes of a pixel.
function palette(colours) {
  const context = new OffscreenCanvas(SHADES, 1).getContext("2d", { willReadFrequently: true });
  context.fillStyle = gradient(context, colours, 0, 0, SHADES, 0);
  context.fillRect(0, 0, SHADES, 1);
  return new Uint32Array(context.getImageData(0, 0, SHADES, 1).data.buffer);
}

function gradient(context, colours, ...ends) {
  const result = context.createLinearGradient(...ends);
  for (const [share, colour] of colours) result.addColorStop(share, colour);
  return result;
}

// The values of a picture (see reports/pictures.py) on its whole lattice, with NaN in the empty cells.
function tableOf(map, lattice) {
  const largestCode = 2 ** (8 * map.codes.BYTES_PER_ELEMENT - 1) - 1;
  const table = new Float64Array(lattice.side ** 2).fill(NaN);
  let next = 0;
  for (let cell = 0; cell < table.length; cell++) {
    if (lattice.filled[cell >> 3] & (128 >> (cell & 7))) {
      const share = map.codes[next++] / largestCode;
      table[cell] = map.middle + map.half * (map.power === 3 ? share * share * share : share);
    }
  }
  return table;
}

// A function from a place in the bounding box, as shares of its sides, to the field there. It interpolates between
// those of the four nearest cells that are filled, so the colour reaches the true outline.
function fieldOf(map, lattice) {
  const table = tableOf(map, lattice);
  const { first, step, side } = lattice;
  return (across, up) => {
    const column = Math.min(Math.max((across - first) / step, 1e-6), side - 1.000001);
    const row = Math.min(Math.max((up - first) / step, 1e-6), side - 1.000001);
    const left = column | 0;
    const below = row | 0;
    let sum = 0;
    let weights = 0;
    for (let i = 0; i < 2; i++) {
      for (let j = 0; j < 2; j++) {
        const value = table[(left + i) * side + below + j];
        if (Number.isNaN(value)) continue;
        const weight = (i ? column - left : 1 - column + left) * (j ? row - below : 1 - row + below) + 1e-12;
        sum += weight * value;
        weights += weight;
      }
    }
    return map.absolute ? Math.abs(sum / weights) : sum / weights;
  };
}

function fieldImage(field, scale, shades, width, height) {
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const share = shareOf(scale);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const value = field((column + 0.5) / width, 1 - (row + 0.5) / height);
      if (Number.isNaN(value)) continue;
      pixels[row * width + column] = shades[Math.round(Math.min(Math.max(share(value), 0), 1) * (SHADES - 1))];
    }
  }
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext("2d", { willReadFrequently: true }).putImageData(image, 0, 0);
  return canvas;
}

function widestLabel(context, scale) {
  return Math.max(...scale.ticks.map(([, label]) => context.measureText(label).width));
}

// Where the field lies on a canvas. It has the domain's true shape, unless that would be too thin to see.
function placeField(context, plane, scale, width, height, fontSize) {
  const narrow = width < NARROW;
  const barLabels = Math.max(widestLabel(context, scale), 2.4 * fontSize); // so that the field stays put in most steps
  const left = narrow ? 1 : widestLabel(context, plane.y) + GAP;
  const right = narrow ? 1 : 2 * GAP + BAR_THICKNESS + GAP + barLabels;
  const top = narrow ? 1 : 0.8 * fontSize;
  const bottom = fontSize + GAP + (narrow ? BAR_THICKNESS + GAP : 0);
  const room = { width: width - left - right, height: height - top - bottom };
  const aspect = (plane.y.high - plane.y.low) / (plane.x.high - plane.x.low);
  const fieldWidth = Math.max(Math.min(room.width, room.height / aspect), THINNEST);
  const fieldHeight = Math.max(Math.min(room.height, room.width * aspect), THINNEST);
  return {
    left: Math.round(left + (room.width - fieldWidth) / 2),
    top: Math.round(top + (narrow ? 0 : (room.height - fieldHeight) / 2)),
    width: Math.round(fieldWidth),
    height: Math.round(fieldHeight),
    room: { left, top, ...room },
    narrow,
  };
}

// Positions (see reports/pictures.py) as [x, y] on the canvas.
function placed(positions, place) {
  const points = [];
  for (let i = 0; i < positions.length; i += 2) {
    const x = place.left + (place.width * positions[i]) / LARGEST_POSITION;
    const y = place.top + place.height * (1 - positions[i + 1] / LARGEST_POSITION);
    points.push([x, y]);
  }
  return points;
}

function pathOf(lines, place) {
  const path = new Path2D();
  for (const line of lines) {
    placed(line, place).forEach(([x, y], i) => (i ? path.lineTo(x, y) : path.moveTo(x, y)));
  }
  return path;
}

function stroke(context, path, colour, width) {
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.stroke(path);
}

function drawPatches(context, corners, place) {
  const path = new Path2D();
  const points = placed(corners, place);
  for (let i = 0; i < points.length; i += 2) {
    const [[x0, y0], [x1, y1]] = points.slice(i, i + 2);
    path.rect(x0, y0, x1 - x0, y1 - y0);
  }
  stroke(context, path, "rgba(0, 0, 0, 0.35)", 1.6);
  stroke(context, path, "white", 0.7);
}

function drawPoints(context, positions, place) {
  const points = placed(positions, place);
  const size = Math.min(3, (0.4 * place.width) / Math.sqrt(points.length));
  for (const [colour, side] of [["rgba(0, 0, 0, 0.6)", 1.5 * size], ["white", size]]) {
    context.fillStyle = colour;
    for (const [x, y] of points) context.fillRect(x - side / 2, y - side / 2, side, side);
  }
}

function write(context, text, x, y, align, baseline) {
  context.textAlign = align;
  context.textBaseline = baseline;
  context.fillText(text, x, y);
}

// Every tick, or every second or third, so that the labels have room along a side of this length. `sizeOf` gives a
// label's extent along it.
function spacedTicks(scale, length, sizeOf) {
  const share = shareOf(scale);
  const ticks = scale.ticks.map(([value, label]) => [length * share(value), label]);
  const clear = ([at, label], [nextAt, nextLabel]) => nextAt - at > (sizeOf(label) + sizeOf(nextLabel)) / 2 + GAP;
  for (let every = 1; ; every++) {
    const kept = ticks.filter((_, i) => i % every === 0);
    if (kept.slice(1).every((tick, i) => clear(kept[i], tick))) return kept;
  }
}

function drawAxes(context, plane, place, fontSize) {
  const foot = place.top + place.height;
  for (const [at, label] of spacedTicks(plane.x, place.width, (text) => context.measureText(text).width)) {
    write(context, label, place.left + at, foot + GAP, "center", "top");
  }
  for (const [at, label] of spacedTicks(plane.y, place.height, () => fontSize)) {
    write(context, label, place.left - GAP, foot - at, "right", "middle");
  }
}

function drawBarBeside(context, colours, scale, place, fontSize) {
  const left = place.left + place.width + 2 * GAP;
  const foot = place.room.top + place.room.height;
  for (const [at, label] of spacedTicks(scale, place.room.height, () => fontSize)) {
    write(context, label, left + BAR_THICKNESS + GAP, foot - at, "left", "middle");
  }
  context.fillStyle = gradient(context, colours, 0, foot, 0, place.room.top);
  context.fillRect(left, place.room.top, BAR_THICKNESS, place.room.height);
}

function drawBarBelow(context, colours, scale, place) {
  const { left, width } = place.room;
  const top = place.top + place.height + GAP;
  const widthOf = (text) => context.measureText(text).width;
  for (const [at, label] of spacedTicks(scale, width, (text) => 1.5 * widthOf(text))) {
    const within = Math.min(Math.max(at, widthOf(label) / 2), width - widthOf(label) / 2);
    write(context, label, left + within, top + BAR_THICKNESS + GAP - 1, "center", "top");
  }
  context.fillStyle = gradient(context, colours, left, 0, left + width, 0);
  context.fillRect(left, top, width, BAR_THICKNESS);
}

// Draws the map, and returns a function from a place on the canvas to {x, y, value}, or to null outside the domain.
function drawMap(canvas, message, map, points) {
  const { plane, colours } = message;
  const { clientWidth: width, clientHeight: height } = canvas;
  const style = getComputedStyle(canvas);
  const fontSize = parseFloat(style.fontSize);
  const ratio = window.devicePixelRatio;
  canvas.width = Math.round(width * ratio);
  canvas.height = Math.round(height * ratio);
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  context.font = `${style.fontSize} ${style.fontFamily}`;

  const place = placeField(context, plane, map.scale, width, height, fontSize);
  const outline = pathOf(plane.loops, place);
  const field = fieldOf(map, plane.lattices[map.lattice]);
  const pixels = (length) => Math.min(Math.round(length * ratio), MOST_PIXELS);
  message.shades ??= palette(colours);
  const image = fieldImage(field, map.scale, message.shades, pixels(place.width), pixels(place.height));
  context.save();
  context.clip(outline, "evenodd");
  context.drawImage(image, place.left, place.top, place.width, place.height);
  if (map.patches) drawPatches(context, map.patches, place);
  context.restore();

  const materials = pathOf(plane.outlines, place);
  stroke(context, materials, "rgba(0, 0, 0, 0.6)", 2.5);
  stroke(context, materials, "white", 1.2);
  stroke(context, outline, "#858585", 1);
  if (points) drawPoints(context, points, place);
  context.fillStyle = style.color;
  if (place.narrow) {
    drawBarBelow(context, colours, map.scale, place);
  } else {
    drawAxes(context, plane, place, fontSize);
    drawBarBeside(context, colours, map.scale, place, fontSize);
  }

  return (left, top) => {
    if (!context.isPointInPath(outline, left * ratio, top * ratio, "evenodd")) return null;
    const across = (left - place.left) / place.width;
    const up = 1 - (top - place.top) / place.height;
    const x = plane.x.low + across * (plane.x.high - plane.x.low);
    const y = plane.y.low + up * (plane.y.high - plane.y.low);
    return { x, y, value: field(across, up) };
  };
}
