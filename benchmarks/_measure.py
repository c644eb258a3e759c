import subprocess
import sys
import time
from collections.abc import Callable
from statistics import median


def seconds(*tasks: Callable[[], object], repeats: int = 5, warm: bool = True) -> list[float]:
    """The median time of each task, taken in turns so that a busy moment hits them all."""
    times: list[list[float]] = [[] for _ in tasks]
    for _ in range(repeats + warm):
        for task, taken in zip(tasks, times, strict=True):
            start = time.perf_counter()
            task()
            taken.append(time.perf_counter() - start)
    return [median(taken[warm:]) for taken in times]


def peak_megabytes(setup: str, task: str) -> float:
    """How far a task raises the resident memory of a new process (Linux)."""
    code = f"""
import re
{setup}
def status(key): return int(re.search(key + r":\\s+(\\d+)", open("/proc/self/status").read())[1])
open("/proc/self/clear_refs", "w").write("5")
before = status("VmRSS")
{task}
print((status("VmHWM") - before) / 1024)
"""
    return float(subprocess.check_output([sys.executable, "-c", code]))


def ratio(what: str, ours: float, peer: float, target: float, unit: str = "s") -> None:
    met = "met" if ours / peer <= target else "MISSED"
    print(
        f"  {what}: {ours:.4g} {unit} / {peer:.4g} {unit} = {ours / peer:.3g} (at most {target:g}: {met})", flush=True
    )
