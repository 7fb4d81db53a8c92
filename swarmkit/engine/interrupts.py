"""Hold Ctrl-C back at the moments when it would leave a run half changed."""

import signal
import threading
from types import FrameType
from typing import Self


class Interrupts:
    """While `held`, a first Ctrl-C waits for `release`; a second one does not.

    It stands in only for Python's own handler, in the main thread, and puts that back on exit.
    """

    def __init__(self) -> None:
        self.held = self._waiting = self._installed = False

    def __enter__(self) -> Self:
        in_main = threading.current_thread() is threading.main_thread()
        if in_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            self._installed = True
            signal.signal(signal.SIGINT, self._handle)
        return self

    def __exit__(self, *error: object) -> None:
        if self._installed:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def release(self) -> None:
        self.held = False
        if self._waiting:
            self._waiting = False
            raise KeyboardInterrupt

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if not self.held or self._waiting:
            raise KeyboardInterrupt
        self._waiting = True
