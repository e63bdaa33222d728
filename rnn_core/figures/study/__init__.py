"""A study's results: `chart` holds the numbers, `screen` draws them with Plotly, and `printed` as SVG or PDF."""
