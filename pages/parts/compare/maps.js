// The cards of the methods, and the player that runs through the steps of the message. Nothing here asks the server,
// except the button that keeps an M. Each step is announced to the window as "rnn-step", for the curves to follow.

const PLAY_MS = 450;
const players = new WeakMap(); // Streamlit calls the default export again with each new message

// What Plotly adds to the names of a subplot's axes: nothing for the first, then 2, 3, ...
function axisNumber(index) {
  return index ? String(index + 1) : "";
}

class Player {
  constructor(root) {
    this.root = root;
    this.cards = [];
    this.sizes = {}; // of each method's map on show
    this.slider = this.part(".player input");
    this.slider.oninput = () => this.scrubTo(Number(this.slider.value));
    // The thumb jumps to a finger at once. If the finger then scrolls the page instead, the thumb goes back.
    this.slider.onpointerdown = () => (this.stepBeforeTouch = this.step);
    this.slider.onpointercancel = () => this.scrubTo(this.stepBeforeTouch);
    this.part(".play").onclick = () => (this.timer ? this.pause() : this.play());
    this.part(".keep").onclick = () => this.keep(this.message.steps[this.step].size);
    this.plot = new Plot(root, {
      name: "maps",
      whole: () => this.figure(),
      events: { plotly_hover: ({ points }) => this.hoverOnAll(points[0]) },
      download: () => ({ filename: "maps", format: "png", scale: 3, more: { annotations: this.headings() } }),
    });

    // The sidebar's slider for M and the curves both move the player.
    this.follow = ({ detail }) => {
      const { steps } = this.message;
      const asksForSize = detail.key === "size" || (detail.key === "m" && steps[0]?.keep);
      if (asksForSize) this.scrubTo(steps.indexOf(nearest(steps, (step) => Math.abs(step.size - detail.value))));
    };
    this.announce = () => window.dispatchEvent(new CustomEvent("rnn-step", { detail: this.sizes }));
    window.addEventListener("rnn-slide", this.follow);
    window.addEventListener("rnn-chart", this.announce); // new curves, over maps that have stayed
  }

  close() {
    this.pause();
    this.plot.close();
    window.removeEventListener("rnn-slide", this.follow);
    window.removeEventListener("rnn-chart", this.announce);
  }

  part(selector) {
    return this.root.querySelector(selector);
  }

  load(message, keep) {
    this.message = message;
    this.keep = keep;
    const template = this.part("template").content.firstElementChild;
    const row = this.part(".cards");
    this.cards = message.cards.map((card, i) => ({ ...card, element: row.children[i] ?? template.cloneNode(true) }));
    row.replaceChildren(...this.cards.map((card) => card.element));
    this.solved = this.cards.filter((card) => !card.refusal);
    row.dataset.count = this.cards.length;
    row.classList.toggle("many", this.cards.length > 3);
    row.classList.toggle("crowded", this.cards.length === 5 || this.cards.length === 6);
    this.part(".frame").classList.toggle("shared", message.shared);
    this.part(".frame").classList.toggle("lines", Boolean(message.rows));
    this.cards.forEach((card) => this.label(card));
    this.part(".player").hidden = !this.solved.length;
    this.part(".player").classList.toggle("still", message.steps.length < 2);
    this.part("output").style.width = `${Math.max(0, ...message.steps.map((step) => step.label.length))}ch`;
    this.plot.element.hidden = !this.solved.length;
    this.plot.element.setAttribute("aria-label", `${message.name} over the domain, by each method`);
    this.slider.max = message.steps.length - 1;
    this.pause();
    this.describe(message.home);
    this.plot.draw(message.plotly);
  }

  label(card) {
    const { element } = card;
    element.style.setProperty("--colour", card.colour);
    for (const part of ["glyph", "name", "note", "refusal", "error", "details"]) {
      element.querySelector(`.${part}`).textContent = card[part] ?? "";
    }
    element.querySelector(".measure").textContent = card.refusal ? "" : this.message.measure;
    element.querySelector(".refusal").hidden = !card.refusal;
    element.querySelector(".map").hidden = Boolean(card.refusal);
  }

  show(index) {
    this.describe(index);
    this.plot.draw();
  }

  // Everything about a step but the figure.
  describe(index) {
    const step = this.message.steps[index];
    if (!step) return;
    this.step = index;
    const atHome = index === this.message.home;
    this.slider.value = index;
    this.slider.setAttribute("aria-valuetext", step.label);
    this.part("output").textContent = step.label;
    this.part(".keep").textContent = `Keep M = ${step.size}`;
    this.part(".keep").disabled = atHome;
    this.part(".keep").hidden = !step.keep;

    this.sizes = {};
    for (const card of this.solved) {
      const map = step.maps[card.method];
      const details = atHome ? [...map.details, card.time] : map.details;
      card.element.querySelector(".error").textContent = map.error;
      const line = card.element.querySelector(".details");
      line.textContent = line.title = details.join(" · ");
      this.sizes[card.method] = map.size;
    }
    this.announce();
  }

  scrubTo(index) {
    this.pause();
    if (index !== this.step) this.show(index);
  }

  // From the smallest size to the largest, and then back to the one that was asked for.
  play() {
    const last = this.message.steps.length - 1;
    this.show(0);
    this.timer = setInterval(() => (this.step < last ? this.show(this.step + 1) : this.scrubTo(this.message.home)), PLAY_MS);
    this.part(".play").textContent = "❚❚ Pause";
  }

  pause() {
    clearInterval(this.timer);
    this.timer = null;
    this.part(".play").textContent = this.message.steps[0]?.keep ? "► Play through M" : "► Play";
  }

  // The figure of figures/comparison.py, laid over the cards and filled with the step on show.
  figure() {
    const { figure, box, shared } = this.message;
    const layout = structuredClone(figure.layout);
    const boxOf = (element) => boxIn(this.plot.frame, element);
    if (this.message.rows) return this.lines(layout, boxOf);
    this.solved.forEach((card, i) => {
      const [x, y] = [`xaxis${axisNumber(i)}`, `yaxis${axisNumber(i)}`];
      card.box = boxOf(card.element.querySelector(".field"));
      card.bar = boxOf(shared ? this.part(".frame > .bar") : card.element.querySelector(".bar"));
      [layout[x], layout[y]] = placedAxes(card.box, layout[x], layout[y], box[1]);
    });
    const data = figure.data.map((template) => {
      const card = this.cardOf(template);
      const trace = { ...structuredClone(template), ...this.numbers(template) };
      if (trace.meta === "points") Object.assign(trace, pointsLook(card.points, trace.marker, card.box.width));
      if (trace.meta === "field") {
        trace.showscale = !shared || card === this.solved[0];
        Object.assign(trace.colorbar, placedBar(card.bar), barTicks(this.mapOf(card).scale, card.bar));
      }
      return trace;
    });
    return { data, layout };
  }

  // The same on a steady interval.
  lines(layout, boxOf) {
    for (const card of this.solved) card.box = boxOf(card.element.querySelector(".field"));
    placeLines(layout, this.solved.map((card) => card.box), this.message.rows);
    const filled = (trace) => ({ ...structuredClone(trace), ...lineTrace(trace, this.mapOf(this.cardOf(trace))) });
    return { data: this.message.figure.data.map(filled), layout };
  }

  cardOf(trace) {
    return this.solved[(Number(trace.xaxis.slice(1) || 1) - 1) % this.solved.length];
  }

  mapOf(card) {
    return this.message.steps[this.step].maps[card.method];
  }

  // What a trace holds at the step on show.
  numbers(trace) {
    const { message } = this;
    const card = this.cardOf(trace);
    const map = this.mapOf(card);
    if (trace.meta === "field") return fieldTrace(map, message);
    if (trace.meta === "patches") return patchesTrace(map.patches, message.box);
    if (trace.meta === "points") return coordinates(map.onOwnPoints ? null : card.points, message.box);
    return {};
  }

  // Every map shows its value at the place that is pointed at.
  hoverOnAll({ x, y }) {
    if (this.message.rows) return;
    const { element } = this.plot;
    const fields = element.data.filter((trace) => trace.meta === "field");
    const places = fields.map((trace) => ({ curveNumber: element.data.indexOf(trace), xval: x, yval: y }));
    Plotly.Fx.hover(element, places, fields.map((trace) => trace.xaxis + trace.yaxis));
  }

  // For a saved image: each method's name and error, where the page has its heading.
  headings() {
    const headings = this.solved.map((card) => ({
      text: `<b>${card.title}</b><br>${this.mapOf(card).error}`,
      x: (card.box.x[0] + card.box.x[1]) / 2,
      y: card.box.y[1],
      xref: "paper",
      yref: "paper",
      xanchor: "center",
      yanchor: "bottom",
      showarrow: false,
    }));
    return [...this.message.figure.layout.annotations, ...headings];
  }
}

export default function ({ data, parentElement, setTriggerValue }) {
  if (!players.has(parentElement)) players.set(parentElement, new Player(parentElement));
  const player = players.get(parentElement);
  player.load(readMessage(data), (m) => setTriggerValue("keep", m));
  return () => {
    player.close();
    players.delete(parentElement);
  };
}
