"""Sound that is slow to make is made on a thread of its own, so that neither the band nor the card waits."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor, wait
from typing import Generic, TypeVar

Item = TypeVar("Item")


class MadeAhead(Generic[Item]):
    """The same items, of which a worker keeps so many ready. Only one that is not yet ready is waited for.

    The worker must have a single thread, so that the items are made in order.
    """

    def __init__(self, items: Iterator[Item], worker: Executor, count: int) -> None:
        self._items = items
        self._worker = worker
        self._coming = deque(worker.submit(next, items, None) for _ in range(count))

    def __iter__(self) -> "MadeAhead[Item]":
        return self

    def __next__(self) -> Item:
        self._coming.append(self._worker.submit(next, self._items, None))
        item = self._coming.popleft().result()
        if item is None:
            raise StopIteration
        return item

    def is_ready(self, patience: float) -> bool:
        """Whether the next item has been made, after waiting for at most so many seconds."""
        return bool(wait([self._coming[0]], patience).done)
