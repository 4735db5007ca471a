"""Sharing work among processes."""

import signal
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

ParallelMap = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]


@contextmanager
def workers(jobs: int | None) -> Iterator[ParallelMap]:
    """A `map` that runs in `jobs` processes, by default one for each core. One job runs in this process."""
    if jobs == 1:
        yield map
        return
    # Ctrl-C reaches every process of the terminal, and only this one should answer it.
    pool = ProcessPoolExecutor(jobs, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
    try:
        yield pool.map
    finally:
        pool.shutdown(cancel_futures=True)
