"""Independent tasks on several cores or a Dask cluster, with progress, and results in order."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import takewhile
from typing import TypeVar

from riskcore.errors import RiskcoreError
from riskcore.numerics import Progress, quiet

T = TypeVar("T")
CONNECT_SECONDS = 10


@contextmanager
def _backend(workers: int, scheduler: str | None) -> Iterator[None]:
    from joblib import parallel_config

    if scheduler is None:
        with parallel_config("loky", n_jobs=workers, inner_max_num_threads=1):  # so that BLAS takes no more cores
            yield
        return
    try:
        from distributed import Client

        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except ImportError:
        raise RiskcoreError("Running on a cluster needs Dask. Install riskcore's dask extra.") from None
    except (OSError, ValueError) as error:
        raise RiskcoreError(f"No Dask scheduler answers at {scheduler} ({error}). Check the address.") from None
    with client:
        if not client.nthreads():
            raise RiskcoreError(f"The Dask cluster at {scheduler} has no workers. Start some.")
        with parallel_config("dask", n_jobs=-1, client=client):
            yield


def run_all(
    tasks: Sequence[Callable[[], T]],
    message: str,
    progress: Progress = quiet,
    workers: int = -1,
    scheduler: str | None = None,
) -> list[T]:
    """`workers=-1` uses every core.

    If `progress` raises, as it does to cancel, no further task starts. The running ones are left to finish:
    killing them would also kill those of other visitors, who share the workers.
    """
    from joblib import Parallel, delayed

    if not isinstance(workers, int) or not (workers >= 1 or workers == -1):
        raise RiskcoreError(f"The number of workers must be 1 or more, or -1 for every core, not {workers!r}.")
    results: list[T] = []
    stopped: BaseException | None = None
    progress(0.0, message)
    with _backend(workers if len(tasks) > 1 else 1, scheduler):
        feed = (delayed(task)() for task in takewhile(lambda _: stopped is None, tasks))
        for result in Parallel(return_as="generator", batch_size=1)(feed):
            results.append(result)
            try:
                if stopped is None:
                    progress(len(results) / len(tasks), message)
            except BaseException as interruption:
                stopped = interruption
    if stopped is not None:
        raise stopped
    return results
