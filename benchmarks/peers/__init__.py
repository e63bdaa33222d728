"""The parts of the race: its problems, an adapter for each solver, the search for their settings, and the chart."""
