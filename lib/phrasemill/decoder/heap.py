"""A binary heap of numbered items, highest priority first. The caller keeps its size."""

from typing import NamedTuple

import numpy as np

from phrasemill.kernels.compiled import inlined


class Heap(NamedTuple):
    priorities: np.ndarray
    items: np.ndarray


def new_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity), np.empty(capacity, np.int64))


@inlined
def push(heap: Heap, size: int, priority: float, item: int) -> int:
    """Add an item and return the new size."""
    place = size
    while place > 0:
        parent = (place - 1) >> 1
        if heap.priorities[parent] >= priority:
            break
        heap.priorities[place] = heap.priorities[parent]
        heap.items[place] = heap.items[parent]
        place = parent
    heap.priorities[place] = priority
    heap.items[place] = item
    return size + 1


@inlined
def pop(heap: Heap, size: int) -> int:
    """Remove the item at place 0 and return the new size."""
    size -= 1
    # Move the hole down to a leaf first: that way has no branch to mispredict.
    place = 0
    child = 1
    while child < size:
        child += heap.priorities[child + 1] > heap.priorities[child]
        heap.priorities[place] = heap.priorities[child]
        heap.items[place] = heap.items[child]
        place = child
        child = 2 * place + 1
    push(heap, place, heap.priorities[size], heap.items[size])
    return size
