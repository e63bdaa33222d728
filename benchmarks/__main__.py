"""Every benchmark, one after another: `make bench`. Each also runs alone, as `python -m benchmarks.NAME`."""

import subprocess
import sys

# Each has a process of its own, so that none inherits another's threads or memory.
for name in (
    "race",
    "adaptive_race",
    "modes",
    "curves",
    "evolution",
    "solver",
    "spacetime",
    "typed_equations",
    "time_race",
    "laboratory",
    "growth",
    "studies",
    "tuning",
    "engineering",
    "elements",
    "honesty",
    "latency",
    "load",
):
    print(f"\n## {name}\n", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
