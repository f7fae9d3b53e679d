"""The executor for a Dask cluster. Each thread of a Dask worker hands its tasks to a process of its own."""

import logging
import secrets
import threading
import time
from collections.abc import Callable, Collection
from concurrent import futures
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import cloudpickle

from submodcheck.reference import InvalidInput
from submodcheck.verify.campaigns.process import WorkerProcess
from submodcheck.verify.campaigns.tasks import Task

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 60

_log = logging.getLogger("submodcheck")
_own = threading.local()


class Cluster:
    """Raises InvalidInput if there is no scheduler at ``address``, or it has no worker for a minute."""

    def __init__(self, parcel: bytes, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InvalidInput(
                "a scheduler needs Dask; install it with: pip install 'dask[distributed]'"
            ) from None
        self._parcel, self._address, self._token = parcel, address, secrets.token_hex(8)
        self._running: dict[Future[bytes], Any] = {}
        # A client that fails to start holds up the exit, unless it is closed.
        self._client = Client.__new__(Client)
        try:
            _check_port(address)
            Client.__init__(self._client, address, timeout=CONNECT_SECONDS, set_as_default=False)
        except BaseException as error:
            self.close()
            if not isinstance(error, Exception):
                raise
            cause = " ".join(str(error).split())[:200]
            raise InvalidInput(f"cannot reach a Dask scheduler at {address!r}: {cause}") from None
        self._counted = self._staffed = time.monotonic()
        self._threads, self._submitted = self._count(), 0
        if not self._threads:
            _log.warning("The scheduler has no worker yet. Waiting up to %d s for one.", NO_WORKER_SECONDS)

    @property
    def workers(self) -> int:
        return max(self._threads, 1)

    def submit(self, task: Task) -> Future[bytes]:
        self._submitted += 1
        arguments = self._token, self._parcel, task.key, cloudpickle.dumps(task)
        name, future = f"submodcheck-{self._token}-{self._submitted}", Future[bytes]()
        try:
            remote = self._client.submit(_entry(), *arguments, key=name, priority=-self._submitted)
        except Exception:
            raise self._lost() from None
        self._running[future] = remote
        future.add_done_callback(self._running.pop)  # Dask drops a task once nothing refers to it
        remote.add_done_callback(lambda done: self._settle(future, done))
        return future

    def _settle(self, future: Future[bytes], remote: Any) -> None:
        from distributed import KilledWorker

        if future.done():
            return
        try:
            outcome = remote.result()
        except KilledWorker:
            outcome = InvalidInput(
                "one task was running on several Dask workers as they died; see their logs"
            )
        except ImportError as error:
            outcome = InvalidInput(f"a Dask worker cannot run submodcheck ({error}); install it there")
        except (futures.CancelledError, OSError):
            outcome = self._lost()
        except Exception as error:
            outcome = error if self._client.status == "running" else self._lost()
        with suppress(futures.InvalidStateError):  # it was cancelled meanwhile
            future.set_exception(outcome) if isinstance(outcome, Exception) else future.set_result(outcome)

    def advance(self, wanted: Collection[Future[bytes]], seconds: float) -> None:
        futures.wait(wanted, seconds, futures.FIRST_COMPLETED)
        if (now := time.monotonic()) > self._counted + 2:
            self._counted, self._threads = now, self._count()
            if self._threads:
                self._staffed = now
            elif now > self._staffed + NO_WORKER_SECONDS:
                raise InvalidInput(
                    f"the scheduler has had no worker for {NO_WORKER_SECONDS} s; start one with: dask worker "
                    f"{self._address}"
                )

    def _count(self) -> int:
        try:
            return int(sum(self._client.nthreads(callback_timeout=CONNECT_SECONDS).values()))
        except Exception:
            raise self._lost() from None

    def _lost(self) -> InvalidInput:
        return InvalidInput(f"the connection to the Dask scheduler at {self._address!r} was lost")

    def close(self) -> None:
        for future in list(self._running):
            future.cancel()
        with suppress(Exception):
            self._client.close(timeout=2)


def _check_port(address: str) -> None:
    """The system would wrap a larger number round, and so connect to some other port."""
    port = address.rpartition(":")[2]
    if port.strip().isdecimal() and not 0 < int(port) < 1 << 16:
        raise ValueError("a port is from 1 to 65535")


def _entry() -> Callable[..., Any]:
    """A nested function travels by value, so the scheduler need not have submodcheck."""

    def entry(*arguments: Any) -> Any:
        from submodcheck.verify.campaigns.cluster import on_worker

        return on_worker(*arguments)

    return entry


def on_worker(token: str, parcel: bytes, key: str, task: bytes) -> bytes | Exception:
    """The task's result, or its error, which is the driver's to tell. A new campaign gets a new process."""
    from distributed import get_worker

    if getattr(_own, "token", None) != token:
        if hasattr(_own, "process"):
            _own.process.close()
        _own.token, _own.process = token, WorkerProcess(parcel)
    process, worker, done = _own.process, get_worker(), threading.Event()
    name = worker.get_current_task()

    def watch() -> None:
        """Dask cannot stop a thread, so a driver that has gone would otherwise keep the worker busy."""
        while not done.wait(0.5):
            if getattr(worker.state.tasks.get(name), "state", None) == "cancelled":
                process.abandon()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return bytes(process.perform(key, task))
    except Exception as error:
        _own.token = None
        return error
    finally:
        done.set()
