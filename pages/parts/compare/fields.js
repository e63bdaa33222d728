// From the compact pictures and positions of reports/pictures.py to the numbers of Plotly's traces.

const LARGEST_POSITION = 65535;
const MOST_SVG_POINTS = 1500; // more are drawn by WebGL

// A picture's values on its whole lattice, with NaN in the empty cells: cell (i, j) is at i * side + j.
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

// A function from a cell of the fine lattice to the picture's value. A coarse picture is interpolated.
function valuesOf(map, lattices) {
  const { side } = lattices[map.lattice];
  const table = tableOf(map, lattices[map.lattice]);
  if (map.lattice === "fine") return (i, j) => table[i * side + j];
  const above = (index) => Math.min((index + 1) >> 1, side - 1);
  return (i, j) => {
    const left = (i >> 1) * side;
    const right = above(i) * side;
    return (table[left + (j >> 1)] + table[left + above(j)] + table[right + (j >> 1)] + table[right + above(j)]) / 4;
  };
}

// Plotly has no logarithmic colour scale, so `z` may hold log10 of the values. `customdata` holds the values.
function fieldTrace(map, message) {
  const { side } = message.lattices.fine;
  const { zmin, zmax, log } = map.scale;
  const valueAt = valuesOf(map, message.lattices);
  const z = [];
  const customdata = [];
  for (let j = 0; j < side; j++) {
    const row = new Float64Array(side);
    for (let i = 0; i < side; i++) row[i] = message.absolute ? Math.abs(valueAt(i, j)) : valueAt(i, j);
    customdata.push(row);
    z.push(log ? row.map((value) => Math.max(Math.log10(value), zmin)) : row);
  }
  return { z, customdata, zmin, zmax };
}

function coordinates(positions, box) {
  const [x, y] = box.map(([low, high], axis) => {
    const own = (positions ?? []).filter((_, i) => i % 2 === axis);
    return Array.from(own, (position) => low + ((high - low) * position) / LARGEST_POSITION);
  });
  return { x, y };
}

// `corners` holds two opposite corners of each patch.
function patchesTrace(corners, box) {
  const { x, y } = coordinates(corners, box);
  const rings = { x: [], y: [] };
  for (let i = 0; i < x.length; i += 2) {
    rings.x.push(x[i], x[i + 1], x[i + 1], x[i], x[i], null);
    rings.y.push(y[i], y[i], y[i + 1], y[i + 1], y[i], null);
  }
  return rings;
}

// Dots that leave most of a map of this width in sight.
function pointsLook(positions, marker, width) {
  const count = (positions?.length ?? 0) / 2;
  const size = Math.min(marker.size, (0.5 * width) / Math.sqrt(count || 1));
  const line = { ...marker.line, width: size / 8 };
  return { type: count > MOST_SVG_POINTS ? "scattergl" : "scatter", marker: { ...marker, size, line } };
}
