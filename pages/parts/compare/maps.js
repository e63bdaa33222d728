// The cards of the methods, and the player that runs through the steps of the message. Nothing here asks the server,
// except the button that keeps an M. Each step is announced to the window as "rnn-step", for the curves to follow.

const PLAY_MS = 450;
const players = new WeakMap(); // Streamlit calls the default export again with each new message

// A value to about three digits of its scale's width, however far from zero that lies.
function onScale(value, { low, high }) {
  const offsetDigits = Math.ceil(Math.log10(Math.max(Math.abs(value) / (high - low), 1)));
  return value.toPrecision(3 + offsetDigits);
}

class Player {
  constructor(root) {
    this.root = root;
    this.cards = [];
    this.sizes = {}; // of each method's map on show
    this.slider = this.part(".player input");
    this.slider.oninput = () => this.scrubTo(Number(this.slider.value));
    this.part(".play").onclick = () => (this.timer ? this.pause() : this.play());
    this.part(".keep").onclick = () => this.keep(this.message.steps[this.step].size);
    this.part(".save").onclick = () => this.save();

    // The sidebar's slider for M and the curves both move the player.
    this.follow = ({ detail }) => {
      const { steps } = this.message;
      const asksForSize = detail.key === "size" || (detail.key === "m" && steps[0]?.keep);
      if (asksForSize) this.scrubTo(steps.indexOf(nearest(steps, (step) => Math.abs(step.size - detail.value))));
    };
    this.announce = () => window.dispatchEvent(new CustomEvent("rnn-step", { detail: this.sizes }));
    window.addEventListener("rnn-slide", this.follow);
    window.addEventListener("rnn-chart", this.announce); // new curves, over maps that have stayed
    this.resizing = new ResizeObserver(() => this.drawnSize !== this.size() && this.show(this.step));
    this.resizing.observe(this.part(".maps"));
    document.fonts.ready.then(() => this.show(this.step));
  }

  close() {
    this.pause();
    this.resizing.disconnect();
    window.removeEventListener("rnn-slide", this.follow);
    window.removeEventListener("rnn-chart", this.announce);
  }

  part(selector) {
    return this.root.querySelector(selector);
  }

  size() {
    return `${this.part(".maps").clientWidth} ${this.part(".maps").clientHeight}`;
  }

  load(message, keep) {
    this.message = message;
    this.keep = keep;
    const template = this.part("template").content.firstElementChild;
    const row = this.part(".cards");
    this.cards = message.cards.map((card, i) => ({ ...card, element: row.children[i] ?? template.cloneNode(true) }));
    row.replaceChildren(...this.cards.map((card) => card.element));
    row.style.setProperty("--count", Math.max(this.cards.length, 2));
    row.classList.toggle("four", this.cards.length === 4);
    this.cards.forEach((card) => this.label(card));
    this.part(".player").hidden = message.steps.length < 2;
    this.slider.max = message.steps.length - 1;
    this.pause();
    this.show(message.home);
  }

  label(card) {
    const { element } = card;
    element.style.setProperty("--colour", card.colour);
    for (const part of ["glyph", "name", "note", "refusal", "error", "details"]) {
      element.querySelector(`.${part}`).textContent = card[part] ?? "";
    }
    element.querySelector(".measure").textContent = card.refusal ? "" : this.message.measure;
    element.querySelector(".refusal").hidden = !card.refusal;
    const canvas = element.querySelector("canvas");
    canvas.hidden = Boolean(card.refusal);
    canvas.setAttribute("aria-label", `${card.name}: ${this.message.name} over the domain`);
    canvas.onpointermove = (event) => this.read(card, event);
    canvas.onpointerleave = () => (this.part(".reading").hidden = true);
  }

  show(index) {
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

    const solved = this.cards.filter((card) => !card.refusal);
    this.sizes = {};
    for (const card of solved) {
      const map = step.maps[card.method];
      const details = atHome ? [...map.details, card.time] : map.details;
      card.element.querySelector(".error").textContent = map.error;
      card.element.querySelector(".details").textContent = details.join(" · ");
      this.sizes[card.method] = map.size;
    }
    this.drawnSize = this.size();
    for (const card of solved) {
      const canvas = card.element.querySelector("canvas");
      const points = atHome || card.method !== "patches" ? card.points : null; // each round has other points
      if (canvas.clientWidth) card.valueAt = drawMap(canvas, this.message, step.maps[card.method], points);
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

  read(card, event) {
    const reading = this.part(".reading");
    const found = card.valueAt?.(event.offsetX, event.offsetY);
    reading.hidden = !found || Number.isNaN(found.value);
    if (reading.hidden) return;
    const map = this.message.steps[this.step].maps[card.method];
    const { plane, name } = this.message;
    const value = map.absolute ? found.value.toExponential(1) : onScale(found.value, map.scale);
    reading.textContent = `x = ${onScale(found.x, plane.x)}\ny = ${onScale(found.y, plane.y)}\n${name} ≈ ${value}`;
    const frame = this.part(".maps").getBoundingClientRect();
    reading.style.left = `${Math.min(event.clientX - frame.left + 14, frame.width - reading.offsetWidth)}px`;
    reading.style.top = `${event.clientY - frame.top + 14}px`;
  }

  // The maps side by side, each under its name and its error.
  save() {
    const solved = this.cards.filter((card) => !card.refusal);
    const { width, height } = solved[0].element.querySelector("canvas");
    const style = getComputedStyle(this.part(".maps"));
    const line = Math.round(28 * window.devicePixelRatio);
    const sheet = new OffscreenCanvas(width * solved.length, height + line);
    const context = sheet.getContext("2d");
    context.fillStyle = style.getPropertyValue("--st-background-color");
    context.fillRect(0, 0, sheet.width, sheet.height);
    context.fillStyle = style.color;
    context.font = `${0.55 * line}px ${style.fontFamily}`;
    solved.forEach((card, i) => {
      const title = `${card.name}: ${card.element.querySelector(".error").textContent}`;
      write(context, title, (i + 0.5) * width, line / 2, "center", "middle");
      context.drawImage(card.element.querySelector("canvas"), i * width, line);
    });
    sheet.convertToBlob().then((blob) => saveFile(blob, "maps.png"));
  }
}

export default function ({ data, parentElement, setTriggerValue }) {
  if (!players.has(parentElement)) players.set(parentElement, new Player(parentElement));
  const player = players.get(parentElement);
  player.load(readMessage(data), (m) => setTriggerValue("keep", m));
  return () => player.close();
}
