"""Independent tasks on several cores, with progress, and results in order."""

from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import Any, TypeVar

from riskcore.numerics import Progress, quiet

T = TypeVar("T")


def run_all(
    tasks: Sequence[Callable[[], T]], message: str, progress: Progress = quiet, workers: int = -1, backend: str = "loky"
) -> list[T]:
    """`workers=-1` uses every core. Each worker has one BLAS thread, so cores are not oversubscribed.

    If `progress` raises, as it does to cancel, no further task starts. The running ones are left to finish:
    killing them would also kill those of other visitors, who share the workers.
    """
    from joblib import Parallel, delayed, parallel_config

    results: list[T] = []
    stopped: BaseException | None = None
    progress(0.0, message)
    limit: dict[str, Any] = {"inner_max_num_threads": 1} if backend == "loky" else {}
    with parallel_config(backend, n_jobs=workers if len(tasks) > 1 else 1, **limit):
        feed = (delayed(task)() for task in takewhile(lambda _: stopped is None, tasks))
        batch = Parallel(return_as="generator", batch_size=1) if backend == "loky" else Parallel(batch_size=1)
        for result in batch(feed):
            results.append(result)
            try:
                if stopped is None:
                    progress(len(results) / len(tasks), message)
            except BaseException as interruption:
                stopped = interruption
    if stopped is not None:
        raise stopped
    return results
