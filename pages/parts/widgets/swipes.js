// Plotly takes a finger on a figure for the start of a zoom, and Streamlit's slider jumps to a finger on its track. The
// page then cannot be scrolled from there. So they are not told of those touches. A tap still reaches them, as the
// click that the browser makes of one, and a slider's thumb can still be dragged.

function isSwipeable(target) {
  if (target.closest?.(".js-plotly-plot .draglayer")) return true;
  const slider = target.closest?.("[data-testid=stSlider]");
  const thumb = slider?.querySelector("[data-testid=stSliderThumbValue]")?.parentElement;
  return Boolean(thumb) && !thumb.contains(target);
}

for (const name of ["touchstart", "pointerdown"]) {
  const hide = (event) => event.pointerType !== "mouse" && isSwipeable(event.target) && event.stopPropagation();
  window.addEventListener(name, hide, { capture: true, passive: true });
}
