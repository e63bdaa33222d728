"""How many threads a solve may use. torch counts the machine's cores, even in a container that is allowed fewer."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

import torch

CGROUPS = Path("/sys/fs/cgroup")
OWN_CGROUPS = Path("/proc/self/cgroup")


def usable_threads() -> int:
    """torch's own count, within the CPU quota. OMP_NUM_THREADS is the user's word, and overrules the quota."""
    threads = torch.get_num_threads()
    if os.environ.get("OMP_NUM_THREADS"):
        return threads
    return min([threads, *(math.ceil(quota) for quota in _quotas())])


def divide_threads(workers: int) -> None:
    """Leave each of this many workers its share of the usable threads."""
    share = max(1, usable_threads() // workers)
    if share != torch.get_num_threads():
        torch.set_num_threads(share)


def own_threads() -> int:
    """torch keeps a count for each Python thread. A thread's first call takes over the count last set by any."""
    return torch.get_num_threads()


@contextmanager
def on_threads(count: int) -> Iterator[None]:
    """Solve on this many threads. Other Python threads keep their own counts."""
    before = own_threads()
    torch.set_num_threads(count)
    try:
        yield
    finally:
        torch.set_num_threads(before)


def _quotas() -> Iterator[float]:
    """In cores: that of this process's control group, and of each group above it. Only Linux has any."""
    for folder in _groups():
        # The first file is that of cgroup v2, and the other two are those of v1.
        words = _words(folder / "cpu.max") or _words(folder / "cpu.cfs_quota_us") + _words(folder / "cpu.cfs_period_us")
        if len(words) == 2 and all(word.isdigit() and int(word) > 0 for word in words):  # no limit is "max" or -1
            allowed_time, period = map(int, words)
            yield allowed_time / period


def _groups() -> Iterator[Path]:
    for line in _words(OWN_CGROUPS):
        controllers, _, path = line.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        group = PurePosixPath(path.lstrip("/"))
        for place in (group, *group.parents):  # a container may see its own group as the root
            yield CGROUPS / controllers / place


def _words(path: Path) -> list[str]:
    try:
        return path.read_text(encoding="ascii", errors="replace").split()
    except OSError:
        return []
