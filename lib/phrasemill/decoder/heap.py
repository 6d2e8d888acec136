"""A binary max-heap of integer items. The caller keeps track of its size."""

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
    index = size
    while index > 0:
        parent = (index - 1) >> 1
        if heap.priorities[parent] >= priority:
            break
        heap.priorities[index] = heap.priorities[parent]
        heap.items[index] = heap.items[parent]
        index = parent
    heap.priorities[index] = priority
    heap.items[index] = item
    return size + 1


@inlined
def pop(heap: Heap, size: int) -> int:
    """Remove the top item and return the new size."""
    size -= 1
    # Move the hole down to a leaf first, because that loop has no branch to mispredict.
    index = 0
    child = 1
    while child < size:
        child += heap.priorities[child + 1] > heap.priorities[child]
        heap.priorities[index] = heap.priorities[child]
        heap.items[index] = heap.items[child]
        index = child
        child = 2 * index + 1
    push(heap, index, heap.priorities[size], heap.items[size])
    return size
