"""Emptying the queue within the service's limits. It never sleeps: the caller asks how long to wait."""

import time
from collections import Counter
from collections.abc import Callable

from filelock import FileLock, Timeout

from hrmon.sinks.thingspeak.client import Client, Reply
from hrmon.sinks.thingspeak.entries import Entry
from hrmon.sinks.thingspeak.queue import Queue
from hrmon.sinks.thingspeak.settings import ThingSpeakSettings

BULK_SIZE = 960
BULK_GAP = 16.0  # seconds, on any plan
LONGEST_BACK_OFF = 300.0
AFTER_REFUSAL_OF_ACCOUNT = 900.0
TRIES = 3  # for an entry that clashes, or that may be stored already
ACCOUNT_PROBLEMS = (Reply.WRONG_KEY, Reply.WRONG_CHANNEL, Reply.NO_QUOTA)


class Uploader:
    def __init__(
        self, settings: ThingSpeakSettings, queue: Queue, client: Client, clock: Callable[[], float] = time.time
    ) -> None:
        self._settings, self._queue, self._client, self._clock = settings, queue, client, clock
        self._lock = FileLock(queue.path.with_suffix(".lock"), thread_local=False)
        self._batch = BULK_SIZE if settings.channel_id else 1
        self._failures = 0
        self._refusals: Counter[int] = Counter()
        self._held_until = 0.0

    def wait(self) -> float:
        """Seconds until the next call is allowed. The last call's time is in the queue, for all processes to see."""
        return max(
            self._left(self._queue.recall("next_call"), self._longest_gap),
            self._left(self._held_until, AFTER_REFUSAL_OF_ACCOUNT),
        )

    def step(self) -> Reply | None:
        """Send what is oldest, if it is time. None when no call was made."""
        try:
            with self._lock.acquire(blocking=False):  # held until the reply is noted, so nothing goes out twice
                entries = [] if self.wait() else self._queue.oldest(self._batch)
                return self._send(entries) if entries else None
        except Timeout:
            return None

    def probe(self, entry: Entry) -> Reply:
        """Write one entry past the queue, the way a backlog would go."""
        with self._lock:
            return self._call([entry], bulk=bool(self._settings.channel_id))

    @property
    def _longest_gap(self) -> float:
        return max(BULK_GAP, self._settings.min_gap)

    def _left(self, until: float, longest: float) -> float:
        left = until - self._clock()
        return left if 0 < left <= longest else 0.0  # any longer, and the clock has been set back

    def _call(self, entries: list[Entry], *, bulk: bool) -> Reply:
        gap = BULK_GAP if bulk else self._settings.min_gap
        self._queue.note("next_call", self._clock() + gap)  # in case we are killed during the call
        reply = self._client.write_bulk(entries) if bulk else self._client.write(entries[0])
        self._queue.note("next_call", self._clock() + gap)
        return reply

    def _send(self, entries: list[Entry]) -> Reply:
        queue, first = self._queue, entries[0]
        in_doubt = first.created_at <= queue.recall("in_doubt")
        queue.note("in_doubt", max(entries[-1].created_at, queue.recall("in_doubt")))
        reply = self._call(entries, bulk=len(entries) > 1)
        self._failures = self._failures + 1 if reply in (Reply.UNREACHABLE, Reply.TOO_FAST) else 0
        if reply is Reply.STORED:
            queue.confirm(entries)
            queue.note("last_stored", self._clock())
            self._refusals.clear()
            self._batch = min(2 * self._batch, BULK_SIZE) if self._settings.channel_id else 1
        elif reply in ACCOUNT_PROBLEMS:
            self._held_until = self._clock() + AFTER_REFUSAL_OF_ACCOUNT
        elif self._failures:
            self._held_until = self._clock() + min(2.0 ** min(self._failures, 10), LONGEST_BACK_OFF)
        elif len(entries) > 1:
            self._batch = len(entries) // 2  # close in on the entry that the service objects to
        else:
            self._refused(first, reply, in_doubt=in_doubt)
        if reply is not Reply.UNREACHABLE and not in_doubt:
            queue.note("in_doubt", 0)
        return reply

    def _refused(self, entry: Entry, reply: Reply, *, in_doubt: bool) -> None:
        # A bare 0 means "too soon", unless an earlier reply was lost: then it may mean "I have that one".
        if reply is not Reply.REFUSED or in_doubt:
            self._refusals[entry.created_at] += 1
        if reply is Reply.REJECTED or self._refusals[entry.created_at] >= TRIES:
            self._queue.set_aside(entry)
