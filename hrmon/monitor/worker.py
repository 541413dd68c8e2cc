"""A thread that does tasks in turn."""

import queue
import threading
import weakref
from collections.abc import Callable

Task = Callable[[], None]


class Worker:
    """A daemon, unlike an executor's thread: a task that never returns cannot keep hrmon from ending."""

    def __init__(self) -> None:
        self._tasks: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
        threading.Thread(target=_work, args=(self._tasks,), daemon=True).start()
        weakref.finalize(self, self._tasks.put, None).atexit = False

    def do(self, task: Task) -> None:
        self._tasks.put(task)


def _work(tasks: queue.SimpleQueue[Task | None]) -> None:
    while task := tasks.get():
        task()
        del task  # or it would keep its owner, and so this thread, alive
