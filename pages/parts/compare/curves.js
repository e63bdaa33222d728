// The error curves, as SVG. Against a size, the large markers follow the maps' "rnn-step", and dragging moves the maps.

const FONT_SIZE = 13.5;
const MARGIN = { top: 30, right: 12, bottom: 24 };
const LEGEND_WIDTH = 108; // of one entry
const SAVE_WIDTH = 100; // of the button in the corner
const DASHES = { solid: "", dash: "8 5", dot: "2 4", dashdot: "8 4 2 4" };
const MARKERS = {
  circle: "M-1 0A1 1 0 0 0 1 0A1 1 0 0 0-1 0Z",
  square: "M-.9-.9H.9V.9H-.9Z",
  diamond: "M0-1.3L1.3 0L0 1.3L-1.3 0Z",
  "triangle-up": "M0-1.3L1.2 .9H-1.2Z",
};
const charts = new WeakMap(); // Streamlit calls the default export again with each new chart

function add(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function addMarker(parent, line, x, y, radius) {
  const transform = `translate(${x} ${y}) scale(${radius})`;
  return add(parent, "path", { d: MARKERS[line.marker], fill: line.colour, transform });
}

function addLine(parent, line, d, name) {
  add(parent, "path", { class: name, d, fill: "none", stroke: line.colour, "stroke-width": 2.2, "stroke-dasharray": DASHES[line.dash] });
}

class Chart {
  constructor(root) {
    this.svg = root.querySelector("svg");
    this.svg.onpointerdown = (event) => this.scrub(event);
    this.svg.onpointermove = (event) => event.buttons && this.scrub(event);
    root.querySelector("button").onclick = () => this.save();
    this.follow = ({ detail }) => this.data.bySize && this.mark(detail);
    window.addEventListener("rnn-step", this.follow);
    this.resizing = new ResizeObserver(() => this.draw());
    this.resizing.observe(this.svg);
  }

  close() {
    this.resizing.disconnect();
    window.removeEventListener("rnn-step", this.follow);
  }

  load(data) {
    this.data = data;
    this.marked = Object.fromEntries(data.lines.map((line) => [line.method, line.current]));
    this.svg.setAttribute("aria-label", `${data.yTitle} against ${data.xTitle}`);
    this.svg.classList.toggle("scrubs", data.bySize);
    this.draw();
    window.dispatchEvent(new Event("rnn-chart"));
  }

  draw() {
    const { svg, data } = this;
    const { width, height } = svg.getBoundingClientRect();
    const longestLabel = Math.max(...data.y.ticks.map(([, label]) => label.length));
    const left = 10 + 0.55 * FONT_SIZE * longestLabel;
    this.plot = { left, right: width - MARGIN.right, top: MARGIN.top, bottom: height - MARGIN.bottom };
    const across = shareOf(data.x);
    const up = shareOf(data.y);
    this.xOf = (value) => left + across(value) * (this.plot.right - left);
    this.yOf = (value) => this.plot.bottom - up(value) * (this.plot.bottom - this.plot.top);

    const style = getComputedStyle(svg);
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.sheet = add(svg, "g", { fill: style.color, "font-family": style.fontFamily, "font-size": FONT_SIZE });
    this.drawAxes();
    this.drawHeading(width);
    for (const line of data.lines) this.drawCurve(line);
    this.marks = add(this.sheet, "g", { class: "marks" });
    this.mark(this.marked);
  }

  drawAxes() {
    const { sheet, plot, data } = this;
    const grid = { stroke: "#858585", "stroke-opacity": 0.25 };
    for (const [value, label] of data.y.ticks) {
      const y = this.yOf(value);
      add(sheet, "path", { d: `M${plot.left} ${y}H${plot.right}`, ...grid });
      add(sheet, "text", { class: "y-tick", x: plot.left - 6, y: y + 4.5, "text-anchor": "end" }, label);
    }
    for (const [value, label] of data.x.ticks) {
      const x = this.xOf(value);
      add(sheet, "path", { d: `M${x} ${plot.top}V${plot.bottom}`, ...grid });
      add(sheet, "text", { class: "x-tick", x, y: plot.bottom + 17, "text-anchor": "middle" }, label);
    }
  }

  // Where the legend has no room, the cards above serve: they have the same colours and marks.
  drawHeading(width) {
    const { sheet, data } = this;
    const against = data.xTitle.length > 2 ? data.xTitle.toLowerCase() : data.xTitle;
    const title = add(sheet, "text", { y: 18, "font-size": FONT_SIZE + 2, "font-weight": 600 }, `${data.yTitle} against ${against}`);
    const start = title.getComputedTextLength() + 22;
    if (start + data.lines.length * LEGEND_WIDTH > width - SAVE_WIDTH) return;
    let x = start;
    for (const line of data.lines) {
      addLine(sheet, line, `M${x} 13.5h24`, "key");
      addMarker(sheet, line, x + 12, 13.5, 3.5);
      x += 42 + add(sheet, "text", { x: x + 29, y: 18 }, line.name).getComputedTextLength();
    }
  }

  drawCurve(line) {
    const places = line.points.map((point) => `${this.xOf(point.x)} ${this.yOf(point.y)}`);
    addLine(this.sheet, line, `M${places.join("L")}`, "curve");
    for (const point of line.points) {
      const marker = addMarker(this.sheet, line, this.xOf(point.x), this.yOf(point.y), 3.5);
      add(marker, "title", {}, `${line.name}, ${this.data.xTitle} = ${point.x}: ${point.text}`);
    }
  }

  // A large marker on each curve at its method's value, and a rule through the rightmost.
  mark(values) {
    this.marked = values;
    this.marks.replaceChildren();
    const rule = add(this.marks, "path", { stroke: "#858585", "stroke-width": 1.5 });
    let rightmost = this.plot.left;
    for (const line of this.data.lines) {
      const point = line.points.find(({ x }) => x === values[line.method]);
      if (!point) continue;
      addMarker(this.marks, line, this.xOf(point.x), this.yOf(point.y), 7);
      rightmost = Math.max(rightmost, this.xOf(point.x));
    }
    rule.setAttribute("d", `M${rightmost} ${this.plot.top}V${this.plot.bottom}`);
  }

  scrub(event) {
    if (!this.data.bySize) return;
    const at = event.clientX - this.svg.getBoundingClientRect().left;
    const points = this.data.lines.flatMap((line) => line.points);
    const { x } = nearest(points, (point) => Math.abs(this.xOf(point.x) - at));
    window.dispatchEvent(new CustomEvent("rnn-slide", { detail: { key: "size", value: x } }));
  }

  save() {
    const copy = this.svg.cloneNode(true);
    copy.style.background = getComputedStyle(this.svg).getPropertyValue("--st-background-color");
    saveFile(new Blob([new XMLSerializer().serializeToString(copy)], { type: "image/svg+xml" }), "curves.svg");
  }
}

export default function ({ data, parentElement }) {
  if (!charts.has(parentElement)) charts.set(parentElement, new Chart(parentElement));
  const chart = charts.get(parentElement);
  chart.load(data);
  return () => chart.close();
}
