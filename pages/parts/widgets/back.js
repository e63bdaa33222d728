// After Back the server sets every control to the older address, which takes a moment. A tap within that moment would
// be sent with the controls' old values, and then be drawn over. So it is held, and made once the page has caught up.

const LONGEST_HOLD_MS = 2500; // the controls are drawn first, so a page that is still solving has long caught up
const REDRAW_MS = 60;
const PARTS_OF_A_TAP = ["pointerdown", "mousedown", "pointerup", "mouseup", "click"];

let release = null; // ends the present hold
const heldTaps = [];

function hold(event) {
  const control = event.composedPath().find((node) => node.matches?.("button, label:has(input)"));
  if (!control) return;
  event.stopPropagation();
  if (event.type !== "click") return;
  event.preventDefault();
  heldTaps.push({ control, text: control.textContent });
}

// The control itself, or the one that was drawn in its place.
function replay({ control, text }) {
  const alike = [...document.querySelectorAll(control.tagName)].filter((other) => other.textContent === text);
  if (control.isConnected) control.click();
  else if (alike.length === 1) alike[0].click();
}

function holdTapsUntilRedrawn() {
  release?.();
  const app = document.querySelector("[data-test-script-state]");
  const listening = new AbortController();
  for (const part of PARTS_OF_A_TAP) window.addEventListener(part, hold, { capture: true, signal: listening.signal });

  let timer = setTimeout(finish, LONGEST_HOLD_MS);
  const observer = new MutationObserver(() => {
    if (app.dataset.testScriptState !== "notRunning") return;
    clearTimeout(timer);
    timer = setTimeout(finish, REDRAW_MS);
  });
  if (app) observer.observe(app, { attributeFilter: ["data-test-script-state"] });

  release = () => {
    listening.abort();
    observer.disconnect();
    clearTimeout(timer);
  };

  function finish() {
    release();
    heldTaps.splice(0).forEach(replay);
  }
}

window.addEventListener("popstate", holdTapsUntilRedrawn);
