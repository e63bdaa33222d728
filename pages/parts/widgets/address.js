const CONFIRMATION_MS = 2000;
const PATIENCE_MS = 3500; // for the address to take in an edit. A browser lets a page copy for about 5 s after a click

const address = new EventTarget(); // gets "written" whenever the page writes its address

// Streamlit adds an entry to the history when the page changes, and another when the page fills in its address. Back
// would then need two presses. So only the first entry after an action of the user is added; later ones replace it.
function keepOneEntryAnAction() {
  const push = history.pushState.bind(history);
  let acted = false;
  for (const action of ["pointerdown", "click", "keydown", "input"]) {
    window.addEventListener(action, () => (acted = true), { capture: true, passive: true });
  }
  history.pushState = (...entry) => {
    if (acted) push(...entry);
    else history.replaceState(...entry);
    acted = false;
  };
}

// What is typed reaches the server when its box loses the focus, and only then comes back in the address.
let isEditPending = false;

function watchEdits() {
  window.addEventListener("input", () => (isEditPending = true), { capture: true, passive: true });
  for (const name of ["pushState", "replaceState"]) {
    const write = history[name].bind(history);
    history[name] = (...entry) => {
      const before = location.href;
      write(...entry);
      if (location.href === before) return;
      isEditPending = false;
      address.dispatchEvent(new Event("written"));
    };
  }
}

// Streamlit drops embed=true when the page writes its address, and then shows its menu inside a course's frame.
const EMBEDDING = ["embed", "embed_options"];

function keepEmbedding() {
  const opened = new URL(performance.getEntriesByType("navigation")[0]?.name ?? location.href);
  const kept = [...opened.searchParams].filter(([name]) => EMBEDDING.includes(name));
  if (!kept.length) return;
  for (const name of ["pushState", "replaceState"]) {
    const write = history[name].bind(history);
    history[name] = (state, title, url) => {
      const next = withoutEmbedding(url ?? location.href);
      write(state, title, `${next}${next.includes("?") ? "&" : "?"}${new URLSearchParams(kept)}`);
    };
  }
  history.replaceState(history.state, "");
}

function withoutEmbedding(url) {
  const whole = new URL(url, location.href);
  for (const name of EMBEDDING) if (whole.searchParams.has(name)) whole.searchParams.delete(name);
  return whole.href;
}

// Once: the browser keeps this module from page to page.
keepOneEntryAnAction();
watchEdits();
keepEmbedding();

async function settledAddress() {
  if (isEditPending) {
    await new Promise((resolve) => {
      address.addEventListener("written", resolve, { once: true });
      setTimeout(resolve, PATIENCE_MS);
    });
    isEditPending = false;
  }
  return withoutEmbedding(location.href);
}

// A busy server may write the address later still. Until the user does something else, the copy follows it.
function keepCopyCurrent() {
  const done = new AbortController();
  const options = { signal: done.signal, capture: true };
  address.addEventListener("written", () => copy(withoutEmbedding(location.href)), options);
  for (const action of ["pointerdown", "keydown", "popstate"]) window.addEventListener(action, () => done.abort(), options);
  window.addEventListener("blur", () => done.abort(), { signal: done.signal });
}

// Browsers offer navigator.clipboard on https and localhost only. A class reaches its server by plain http.
async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return copyBySelecting(text);
  }
}

function copyBySelecting(text) {
  const area = document.createElement("textarea");
  area.value = text;
  area.readOnly = true; // or a phone would open its keyboard
  area.style = "position: fixed; top: 0; opacity: 0";
  document.body.append(area);
  area.select();
  area.setSelectionRange(0, text.length);
  const copied = document.execCommand("copy");
  area.remove();
  return copied;
}

export default function ({ data, parentElement }) {
  if (data.query !== null) history.replaceState({}, "", `${location.pathname}?${data.query}`);

  const button = parentElement.querySelector("button");
  const label = button.querySelector("span");
  button.onclick = async () => {
    button.focus(); // Safari leaves the focus in the box
    label.textContent = "Copying…";
    if (await copy(await settledAddress())) {
      keepCopyCurrent();
      label.textContent = "Copied";
      setTimeout(() => (label.textContent = "Copy link"), CONFIRMATION_MS);
    } else {
      label.textContent = "Copy link";
      window.prompt("This browser does not let the page copy. Here is the link:", location.href);
    }
    button.focus();
  };
}
