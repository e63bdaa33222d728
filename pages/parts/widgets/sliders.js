// The value goes to the server when the thumb is let go, or the typing ends. While the thumb moves, the window gets
// an "rnn-slide" event, so that a figure can follow it.

function nearestStop(stops, text) {
  const distances = stops.map((stop) => Math.abs(parseFloat(stop) - parseFloat(text)));
  return distances.indexOf(Math.min(...distances)); // -1 if the text is no number
}

export default function ({ data, parentElement, setTriggerValue }) {
  const box = parentElement.querySelector("#box");
  const thumb = parentElement.querySelector("#thumb");

  function show(text) {
    box.value = text;
    thumb.setAttribute("aria-valuetext", text);
    const stop = nearestStop(data.stops, text);
    if (stop >= 0) thumb.value = stop;
  }

  function slideTo(text) {
    show(text);
    window.dispatchEvent(new CustomEvent("rnn-slide", { detail: { key: data.key, value: Number(text) } }));
  }

  function send() {
    delete box.dataset.editing;
    show(box.value);
    setTriggerValue("text", box.value);
  }

  parentElement.querySelector(".slider").title = data.about;
  parentElement.querySelector("b").textContent = data.label;
  parentElement.querySelector("span").textContent = data.meaning;
  box.setAttribute("aria-label", data.label);
  thumb.setAttribute("aria-label", `${data.label} slider`);
  thumb.max = data.stops.length - 1;
  box.disabled = data.disabled;
  thumb.disabled = data.disabled;
  if (!box.dataset.editing) show(data.text);

  box.oninput = () => (box.dataset.editing = "yes");
  box.onchange = send;
  box.onblur = () => delete box.dataset.editing;
  thumb.oninput = () => {
    box.dataset.editing = "yes";
    slideTo(data.stops[thumb.value]);
  };
  // The thumb jumps to a finger at once. If the finger then scrolls the page instead, the thumb goes back.
  thumb.onpointercancel = () => {
    delete box.dataset.editing;
    slideTo(data.text);
  };
  thumb.onchange = send;
  // A thumb that is dragged away and back reports no change, though the box may have held a number between two stops.
  thumb.onpointerup = () => setTimeout(() => box.dataset.editing && send());
}
