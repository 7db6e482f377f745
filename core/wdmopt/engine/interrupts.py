"""Getting Ctrl-C through code that would lose it."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_RETRY_SECONDS = 0.05


@contextmanager
def insisting_on_interrupts() -> Iterator[None]:
    """Inside a compiler's callback, Ctrl-C is printed and dropped, or turns into another error."""
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not usual or threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed, report = False, sys.unraisablehook
    retries: list[threading.Timer] = []

    def remember(*_: object) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    def retry(dropped: Any) -> None:
        if dropped.exc_type is KeyboardInterrupt:
            retries.append(threading.Timer(_RETRY_SECONDS, _thread.interrupt_main))
            retries[-1].start()
        else:
            report(dropped)

    signal.signal(signal.SIGINT, remember)
    sys.unraisablehook = retry
    try:
        yield
    finally:
        for timer in retries:
            timer.cancel()
        sys.unraisablehook = report
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if pressed:
            raise KeyboardInterrupt
