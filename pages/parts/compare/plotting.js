// A Plotly figure in a component. `setup` is that of plotting.py.

const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };

// Streamlit's script sets window.Plotly. It lies beside the scripts that the page has already fetched.
async function loadPlotly(setup) {
  if (window.Plotly) return;
  const sibling = performance.getEntriesByType("resource").find(({ name }) => name.includes("/static/js/"));
  await import(new URL(setup.script, sibling.name).href);
}

// The item whose `distance` is least.
function nearest(items, distance) {
  return items.reduce((best, item) => (distance(item) < distance(best) ? item : best));
}

// Plotly's style sheet does not reach into a component, so the figure stays outside and shows through its <slot>.
// `whole` gives the figure as {data, layout}, and `step`, if there is one, makes a small change to a drawn one.
class Plot {
  constructor(root, { name, whole, step, events, download }) {
    Object.assign(this, { whole, step, events, download });
    this.element = root.host.appendChild(document.createElement("div"));
    this.element.className = `rnn-${name}`;
    this.element.setAttribute("role", "figure");
    this.frame = root.querySelector("slot").parentElement;
    this.resizing = new ResizeObserver(() => this.setup && this.drawnSize !== this.size().join() && this.draw());
    this.resizing.observe(this.frame);
  }

  close() {
    this.closed = true;
    this.resizing.disconnect();
    window.Plotly?.purge(this.element);
    this.element.remove();
  }

  size() {
    return [this.frame.clientWidth, this.frame.clientHeight];
  }

  draw(setup = this.setup) {
    this.setup = setup;
    this.needsWhole = true;
    this.update();
  }

  // One drawing at a time. Of the requests that come meanwhile, as from a fast slider, only the last is drawn.
  async update() {
    this.stale = true;
    if (this.busy) return;
    this.busy = true;
    this.element.setAttribute("aria-busy", "true");
    try {
      await loadPlotly(this.setup);
      while (this.stale && !this.closed) {
        const { needsWhole } = this;
        this.stale = this.needsWhole = false;
        await (needsWhole ? this.drawWhole() : this.step());
      }
    } finally {
      this.busy = false;
      this.element.setAttribute("aria-busy", "false");
    }
  }

  async drawWhole() {
    const [width, height] = this.size();
    this.drawnSize = this.size().join();
    const { data, layout } = this.whole();
    // A zoom lasts while the axes' own ranges stay. Only a new plot forgets the ranges to which "Reset axes" returns.
    const uirevision = JSON.stringify([layout.xaxis?.range, layout.yaxis?.range]);
    const isNew = uirevision !== this.element.layout?.uirevision;
    this.config ??= this.makeConfig();
    await (isNew ? Plotly.newPlot : Plotly.react)(this.element, data, { ...layout, width, height, uirevision }, this.config);
    if (isNew) Object.entries(this.events).forEach(([name, handler]) => this.element.on(name, handler));
  }

  // Changes scatter traces without drawing the axes again. `changes` has an entry for each trace.
  animate(changes) {
    return Plotly.animate(this.element, { data: changes, traces: changes.map((_, i) => i) }, AT_ONCE);
  }

  makeConfig() {
    const camera = { name: "toImage", title: "Download plot as an image", icon: Plotly.Icons.camera, click: () => this.save() };
    const modeBarButtons = [[camera, "zoom2d", "pan2d", "resetScale2d"]];
    return { ...this.setup.config, modeBarButtons, displayModeBar: true, doubleClick: "reset", showTips: false };
  }

  // The figure as it is zoomed, in dark type on white whatever the page's theme.
  save() {
    const { data, layout } = this.element;
    const { more, ...file } = this.download();
    const onPaper = { ...layout, ...more, paper_bgcolor: "white", font: { ...layout.font, color: "#262730" } };
    return Plotly.downloadImage({ data, layout: onPaper }, { width: layout.width, height: layout.height, ...file });
  }
}
