// Plotly takes a finger on a figure for the start of a zoom, and the page then cannot be scrolled past that figure.
// So Plotly is not told of touches. A tap still reaches it, as the click that the browser makes of one.
window.addEventListener(
  "touchstart",
  (event) => event.target.closest?.(".js-plotly-plot .draglayer") && event.stopPropagation(),
  { capture: true, passive: true },
);
