"""Closes connections on which no request arrives, so that they cannot use up the files that a process may open."""

import asyncio

REQUEST_TIMEOUT_S = 30.0
MAX_IDLE = 256  # past which the one that has waited longest is closed at once
BACKLOG = 128  # asyncio accepts so many in one go, before any of them is counted


class IdleConnections:
    """Those of one server that wait for a request, oldest first."""

    def __init__(self) -> None:
        self._timers: dict[asyncio.BaseTransport, asyncio.TimerHandle] = {}

    def add(self, transport: asyncio.BaseTransport, seconds: float | None = None) -> None:
        """One that is waiting already keeps its time, so that a trickle of bytes gains it nothing."""
        if transport not in self._timers:
            loop = asyncio.get_running_loop()
            self._timers[transport] = loop.call_later(seconds or REQUEST_TIMEOUT_S, self._close, transport)
        if len(self._timers) > MAX_IDLE:
            self._close(next(iter(self._timers)))

    def discard(self, transport: asyncio.BaseTransport) -> None:
        if timer := self._timers.pop(transport, None):
            timer.cancel()

    def _close(self, transport: asyncio.BaseTransport) -> None:
        self.discard(transport)
        transport.close()
