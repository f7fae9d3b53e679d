"""The program of a worker process: it reads the code and then tasks, and writes each task's outcome."""

import os
import pickle
import queue
import signal
import threading
import traceback
from functools import cache, partial
from typing import BinaryIO, NoReturn

from submodcheck.reference import InvalidInput
from submodcheck.verify.campaigns.shipping import unpack
from submodcheck.verify.running.forking import forks_safely
from submodcheck.verify.running.supervision import ForkDied, Supervisor

_IDLE_SECONDS = 120
"""A cluster outlives a campaign, so a process that gets no task for this long ends."""


def serve() -> NoReturn:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    inbox = queue.SimpleQueue[bytes]()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    try:
        code = cache(partial(unpack, inbox.get(timeout=_IDLE_SECONDS)))

        def perform(progress: None, task: bytes) -> bytes:
            loaded = code()
            return bytes(pickle.loads(task).perform(loaded))

        supervised = Supervisor(perform) if forks_safely() else partial(perform, None)
        while True:
            task = inbox.get(timeout=_IDLE_SECONDS)
            try:
                outcome = supervised(task)
            except InvalidInput as error:
                outcome = error
            except ForkDied as died:  # its owner starts another, and tells how this one ended
                if died.code < 0:
                    signal.raise_signal(-died.code)
                os._exit(died.code)
            except Exception:
                outcome = RuntimeError(f"a task failed on a worker:\n{traceback.format_exc()}")
            pickle.dump(outcome, replies)
            replies.flush()
    finally:
        os._exit(0)


def _listen(requests: BinaryIO, inbox: "queue.SimpleQueue[bytes]") -> NoReturn:
    """Ends the process, even in mid-task, once whoever started it has gone."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
