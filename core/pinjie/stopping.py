"""Stops a command and its workers on Ctrl-C, SIGTERM or SIGHUP, with nothing left behind.

A signal becomes an exception in the main thread of each process, so `with` and `finally` do all the cleaning up.
"""

import atexit
import contextlib
import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_REPEAT_S = 2.0  # a closing terminal and `timeout` each send their signal twice; a later one means "now"
_WATCH_S = 0.2
_LINGER_S = 2.0  # that a stopped worker waits to be dismissed by its pool


class Stopped(SystemExit):
    """SIGTERM or SIGHUP has come. As a SystemExit, it passes through `except Exception` and through asyncio."""


def _handle(handler: Callable[[int, Any], None]) -> dict[int, Any]:
    """Set a handler, and return the former ones. A signal that is ignored, as under nohup, stays so."""
    heeded = [number for number in SIGNALS if signal.getsignal(number) not in (signal.SIG_IGN, None)]
    return {number: signal.signal(number, handler) for number in heeded}


def _die_of(number: int) -> None:
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


class _Command:
    """The signals of the process that the user started."""

    def __init__(self) -> None:
        self.received: int | None = None
        self._received_at = 0.0
        self._pid = os.getpid()
        self.usual_hook = sys.unraisablehook

    def on_signal(self, number: int, _: object) -> None:
        if os.getpid() != self._pid:  # a fork that has no handler of its own
            _die_of(number)
        elif self.received is None:
            self.received, self._received_at = number, time.monotonic()
            self._stop(number)
        elif time.monotonic() - self._received_at > _REPEAT_S:
            _die_of(number)

    def _stop(self, number: int) -> NoReturn:
        if multiprocessing := sys.modules.get("multiprocessing"):
            with contextlib.suppress(AttributeError):  # it is still being imported
                for worker in multiprocessing.active_children():
                    worker.terminate()
        raise KeyboardInterrupt if number == signal.SIGINT else Stopped(128 + number)

    def on_unraisable(self, report: Any) -> None:
        """Python drops an exception in a destructor or a callback from C, so the signal is sent again."""
        if self.received is None or not isinstance(report.exc_value, Stopped | KeyboardInterrupt):
            self.usual_hook(report)
            return
        again = threading.Timer(_WATCH_S, os.kill, [self._pid, self.received])
        self.received, again.daemon = None, True
        again.start()

    def at_exit(self) -> None:
        """Whoever sent SIGTERM or SIGHUP, such as systemd, expects to see the process end by it."""
        if self.received and self.received != signal.SIGINT:
            gc.collect()  # a generator that was left half run cleans up when it is collected
            _die_of(self.received)


@contextlib.contextmanager
def on_signals() -> Iterator[None]:
    """For the whole of a command. After a signal it exits, whatever other error the stopping has caused."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    command = _Command()
    atexit.register(command.at_exit)  # now, so that it runs after those of the libraries that the command loads
    sys.unraisablehook, before = command.on_unraisable, _handle(command.on_signal)
    try:
        yield
    finally:
        if command.received is not None:
            if command.received != signal.SIGINT:  # or the last flush would wait for a reader that may have paused
                os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            sys.exit(128 + command.received)
        atexit.unregister(command.at_exit)
        sys.unraisablehook = command.usual_hook
        for number, handler in before.items():
            signal.signal(number, handler)


@contextlib.contextmanager
def held() -> Iterator[None]:
    """Signals wait until the block ends. A process that is started in it holds them until it calls `become_worker`."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _lives(parent: int) -> bool:
    if sys.platform == "win32":  # where an orphan keeps its parent's id
        import _winapi

        with contextlib.suppress(OSError):
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            state = _winapi.WaitForSingleObject(handle, 0)
            _winapi.CloseHandle(handle)
            return state == _winapi.WAIT_TIMEOUT
        return False
    return os.getppid() == parent


class _Worker:
    """The signals of a process in a pool.

    A signal fails the item in hand and all later ones, and the pool then shuts down as usual. If the worker died at
    once, it could leave a file half written, or half a result in the pipe, for which its parent would wait for ever.
    """

    stopped = False
    busy = False

    def on_signal(self, *_: object) -> None:
        first, self.stopped = not self.stopped, True
        if first and self.busy:
            raise Stopped

    def watch(self, parent: int) -> None:
        while _lives(parent) and not self.stopped:
            time.sleep(_WATCH_S)
        os.kill(os.getpid(), signal.SIGTERM)
        deadline = time.monotonic() + _LINGER_S
        while time.monotonic() < deadline and (self.busy or _lives(parent)):
            time.sleep(_WATCH_S)
        os._exit(1)


_worker = _Worker()


def become_worker(parent: int) -> None:
    """What a pool's process does first. It then stops on a signal, and when its parent ends, even by SIGKILL."""
    _handle(_worker.on_signal)
    threading.Thread(target=_worker.watch, args=[parent], daemon=True).start()
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)


@contextlib.contextmanager
def stoppable_item() -> Iterator[None]:
    """In a worker, raises `Stopped` from the block if a signal comes or has come."""
    try:
        _worker.busy = True
        if _worker.stopped:
            raise Stopped
        yield
    finally:
        _worker.busy = False
