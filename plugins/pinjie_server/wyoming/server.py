"""Accepts Wyoming clients, and answers their events."""

import asyncio
import contextlib
import logging
import socket
from importlib import metadata

from wyoming.event import Event
from wyoming.info import Attribution, Describe, Info, TtsProgram, TtsVoice
from wyoming.ping import Ping, Pong
from wyoming.tts import Synthesize, SynthesizeStart

from pinjie_server.idle import BACKLOG, IdleConnections
from pinjie_server.jobs import STALL_TIMEOUT_S, Jobs
from pinjie_server.refusal import Refusal, server_fault, string
from pinjie_server.running import GRACE_S
from pinjie_server.wyoming import synthesis
from pinjie_server.wyoming.connection import MAX_EVENT, Connection

LANGUAGE = "zh-CN"  # Home Assistant also offers it to assistants in any other Chinese


def _info(names: list[str]) -> Info:
    """Home Assistant shows a voice's description in place of its name, so the two are the same."""
    by, version = Attribution(name="Pinjie", url=""), metadata.version("pinjie")
    voices = [
        TtsVoice(name, by, installed=True, description=name, version=None, languages=[LANGUAGE]) for name in names
    ]
    about = "Mandarin text-to-speech by unit selection"
    program = TtsProgram(
        "pinjie",
        by,
        installed=True,
        description=about,
        version=version,
        voices=voices,
        supports_synthesize_streaming=True,
    )
    return Info(tts=[program])


async def _answer(event: Event, connection: Connection, jobs: Jobs) -> None:
    """The protocol has a server drop the events that it does not know."""
    if Describe.is_type(event.type):
        await connection.send(_info(jobs.voices.names()))
    elif Ping.is_type(event.type):
        await connection.send(Pong(string(event.data, "text", "")))
    elif Synthesize.is_type(event.type):
        await synthesis.speak_whole(event, connection, jobs)
    elif SynthesizeStart.is_type(event.type):
        await synthesis.speak_as_it_arrives(event, connection, jobs)


async def _converse(connection: Connection, jobs: Jobs, idle: IdleConnections) -> None:
    try:
        idle.add(connection.transport)
        while True:
            event = await connection.receive()
            idle.discard(connection.transport)
            await _answer(event, connection, jobs)
            idle.add(connection.transport, STALL_TIMEOUT_S)
    except EOFError:
        pass
    except Refusal as refusal:
        await connection.refuse(refusal)
    except (ConnectionError, TimeoutError):
        return
    except Exception:
        logging.getLogger(__name__).exception("pinjie: a request failed")
        await connection.refuse(server_fault())
    with contextlib.suppress(OSError):
        await connection.close()


async def serve_wyoming(listener: socket.socket, jobs: Jobs, stopping: asyncio.Event) -> None:
    """A `running.Service`."""
    clients: set[asyncio.Task[None]] = set()
    idle = IdleConnections()

    def welcome(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        connection = Connection(reader, writer)
        clients.add(client := asyncio.create_task(_converse(connection, jobs, idle)))
        client.add_done_callback(clients.discard)
        client.add_done_callback(lambda _: idle.discard(connection.transport))
        client.add_done_callback(lambda _: connection.transport.abort())

    asyncio.get_running_loop().set_default_executor(jobs.threads)  # on which `Voice.astream` works
    server = await asyncio.start_server(welcome, sock=listener, limit=MAX_EVENT, backlog=BACKLOG)
    await stopping.wait()
    server.close()
    if clients and jobs.places.taken:
        await asyncio.wait(clients, timeout=GRACE_S)
    for client in clients:
        client.cancel()
    await asyncio.gather(*clients, return_exceptions=True)
