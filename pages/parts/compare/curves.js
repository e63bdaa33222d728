// The error curves. Against a size, the large markers follow the maps' "rnn-step", and a click on a point moves the maps.

const charts = new WeakMap(); // Streamlit calls the default export again with each new chart

class Chart {
  constructor(root) {
    this.plot = new Plot(root, {
      name: "curves",
      whole: () => this.figure(),
      step: () => this.plot.animate(this.data.figure.data.map((trace) => this.numbers(trace))),
      events: { plotly_click: ({ points }) => this.scrubTo(points[0]) },
      download: () => ({ filename: "curves", format: "svg" }),
    });
    this.follow = ({ detail }) => {
      if (!this.data.bySize) return;
      this.sizes = detail;
      this.plot.update();
    };
    window.addEventListener("rnn-step", this.follow);
  }

  close() {
    this.plot.close();
    window.removeEventListener("rnn-step", this.follow);
  }

  load(data) {
    this.data = data;
    this.sizes = null; // of each method's map on show
    const { xaxis, yaxis } = data.figure.layout;
    this.plot.element.setAttribute("aria-label", `${yaxis.title.text} against ${xaxis.title.text}`);
    this.plot.frame.style.setProperty("--count", data.methods.length);
    this.plot.draw(data.plotly);
    window.dispatchEvent(new Event("rnn-chart"));
  }

  figure() {
    const { data, layout } = structuredClone(this.data.figure);
    return { data: data.map((trace) => ({ ...trace, ...this.numbers(trace) })), layout };
  }

  // The marks move to the point of each curve whose size is on show. The curves stay as they are.
  numbers(trace) {
    if (trace.meta !== "marks" || !this.sizes) return {};
    const marks = { x: [], y: [] };
    this.data.methods.forEach((method, i) => {
      const line = this.data.figure.data[i];
      const point = line.x.indexOf(this.sizes[method]);
      marks.x.push(line.x[point] ?? null);
      marks.y.push(line.y[point] ?? null);
    });
    return marks;
  }

  scrubTo({ x }) {
    if (this.data.bySize) window.dispatchEvent(new CustomEvent("rnn-slide", { detail: { key: "size", value: x } }));
  }
}

export default function ({ data, parentElement }) {
  if (!charts.has(parentElement)) charts.set(parentElement, new Chart(parentElement));
  const chart = charts.get(parentElement);
  chart.load(data);
  return () => {
    chart.close();
    charts.delete(parentElement);
  };
}
