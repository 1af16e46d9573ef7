"""One client's events, read and written within the limits."""

import asyncio
import contextlib

from wyoming.error import Error
from wyoming.event import Event, Eventable, async_read_event, async_write_event

from pinjie_server.jobs import patience
from pinjie_server.refusal import Refusal

MAX_EVENT = 1 << 20  # bytes of header, data and payload together
_PARTING_S = 2.0


class _OneEvent:
    """A stream for the `wyoming` package to read one event from. By itself it would read whatever size is claimed."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self._reader = reader
        self.size = 0

    async def readline(self) -> bytes:
        try:
            line = await self._reader.readline()
        except ValueError:  # it is longer than the stream's limit
            raise _too_large() from None
        self._count(len(line))
        return line

    async def readexactly(self, size: int) -> bytes:
        self._count(size)
        return await self._reader.readexactly(size)

    def _count(self, size: int) -> None:
        self.size += size
        if self.size > MAX_EVENT:
            raise _too_large()


def _too_large() -> Refusal:
    return Refusal(413, "event_too_large", f"An event may be at most {MAX_EVENT >> 20} MB.")


class Connection:
    """A client that has left, or has stalled for too long, raises an OSError or an EOFError."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer, self.transport = reader, writer, writer.transport

    async def receive(self) -> Event:
        source = _OneEvent(self._reader)
        try:
            event = await async_read_event(source)  # type: ignore[arg-type]
        except (AttributeError, KeyError, TypeError, RecursionError):  # JSON, but not in the shape of an event
            event = None
        if not source.size:
            raise EOFError
        if event is None or not isinstance(event.data, dict | None):
            raise Refusal(400, "invalid_event", "This port speaks the Wyoming protocol, and that was not an event.")
        return Event(event.type, event.data or {})  # older versions of the package give None for no data

    async def send(self, message: Eventable) -> None:
        async with patience():
            await async_write_event(message.event(), self._writer)

    async def refuse(self, refusal: Refusal) -> None:
        """Say why, and end. Home Assistant would otherwise go on waiting for audio."""
        text = str(refusal).encode(errors="replace").decode()  # it may quote half of a surrogate pair
        with contextlib.suppress(OSError):
            await self.send(Error(text, refusal.code))
            self._writer.write_eof()
            # To close with input unread would reset the connection, and the client might lose the reason.
            async with asyncio.timeout(_PARTING_S):
                while await self._reader.read(1 << 16):
                    pass

    async def close(self) -> None:
        """Once the client has taken the last of the audio."""
        self._writer.close()
        async with patience():
            await self._writer.wait_closed()
