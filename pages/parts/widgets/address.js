const CONFIRMATION_MS = 2000;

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

keepOneEntryAnAction(); // once: the browser keeps this module from page to page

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
    if (await copy(location.href)) {
      label.textContent = "Copied";
      setTimeout(() => (label.textContent = "Copy link"), CONFIRMATION_MS);
    } else {
      window.prompt("This browser does not let the page copy. Here is the link:", location.href);
    }
    button.focus();
  };
}
