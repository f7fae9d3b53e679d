"""Each executor gives the same results, and survives what it says it survives."""

import os
import signal
import socket
import sys
import threading
import time
from fractions import Fraction
from pathlib import Path

import pytest

from submodcheck import InvalidInput, LimitExceeded
from submodcheck.verify.campaigns import cluster as cluster_module
from submodcheck.verify.campaigns.campaign import Plan

DASK = pytest.param("dask", marks=pytest.mark.cluster)


@pytest.fixture(params=["one job", "two jobs", DASK])
def where(request):
    if request.param == "dask":
        return {"scheduler": request.getfixturevalue("cluster").address}
    return {"jobs": 1 if request.param == "one job" else 2}


def test_results_and_errors_come_back_as_they_were(where):
    def task(code, number):
        print("noise that must not reach the pipe")
        if number < 0:
            raise LimitExceeded("too far")
        return code(number), threading.current_thread() is threading.main_thread()

    with Plan(**where).open({}, lambda number: Fraction(10**5000, number)) as campaign:
        jobs = [campaign.submit(str(i), task, i, returns=tuple[Fraction, bool]) for i in (3, -1, 7, 9)]
        with pytest.raises(LimitExceeded, match="too far"):
            campaign.result(jobs.pop(1))
        results = [campaign.result(job) for job in jobs]
        assert campaign.workers == where.get("jobs", 2)
    assert [value * i for (value, _), i in zip(results, (3, 7, 9), strict=True)] == [10**5000] * 3
    assert "jobs" in where or all(on_main_thread for _, on_main_thread in results)


def test_one_job_runs_only_what_is_waited_for():
    ran = []
    with Plan().open({}) as campaign:
        jobs = [campaign.submit(str(i), lambda code, i: ran.append(i) or i, i, returns=int) for i in range(3)]
        assert campaign.result(jobs[1]) == 1
    assert ran == [1]


def test_a_process_that_dies_is_replaced_and_a_task_that_always_kills_is_named(tmp_path):
    def dies_once(code, marker):
        if not os.path.exists(marker):
            Path(marker).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return "done"

    with Plan(jobs=2).open({}) as campaign:
        once = campaign.submit("once", dies_once, tmp_path / "died", returns=str)
        always = campaign.submit("always", lambda code: os._exit(9), returns=str)
        assert campaign.result(once) == "done"
        with pytest.raises(InvalidInput, match="ended 3 times, the last with status 9, in the task 'always'"):
            campaign.result(always)
        bug = campaign.submit("bug", lambda code: 1 // 0, returns=int)
        with pytest.raises(RuntimeError, match=r"(?s)failed on a worker.*ZeroDivisionError"):
            campaign.result(bug)


def is_running(pid):
    import psutil

    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("where", ["two jobs", DASK], indirect=True)
@pytest.mark.cluster
def test_work_stops_when_the_driver_is_killed(where, driver, tmp_path, until):
    pytest.importorskip("psutil")
    program = f"""
import os, pathlib, time
from submodcheck.verify.campaigns.campaign import Plan
def endless(code, path):
    path.write_text(str(os.getpid()))
    time.sleep(600)
with Plan(**{where}).open({{}}) as campaign:
    campaign.result(campaign.submit("endless", endless, pathlib.Path("pid").resolve(), returns=int))
"""
    process, file = driver("-c", program), tmp_path / "pid"
    pid = int(until(lambda: file.exists() and file.read_text()))
    assert is_running(pid)
    process.kill()
    until(lambda: not is_running(pid), 60)


def test_a_task_on_a_killed_dask_worker_is_run_again(cluster, tmp_path, until):
    def held(code, folder, number):
        (folder / f"started-{number}-{os.getpid()}").touch()
        while not (folder / "go").exists():
            time.sleep(0.01)
        return number

    with Plan(scheduler=cluster.address).open({}) as campaign:
        jobs = [campaign.submit(str(i), held, tmp_path, i, returns=int) for i in range(2)]
        until(lambda: len(list(tmp_path.glob("started-*"))) == 2)
        cluster.kill_a_busy_worker()
        (tmp_path / "go").touch()
        assert [campaign.result(job) for job in jobs] == [0, 1]
    assert len(list(tmp_path.glob("started-*"))) == 3


def test_a_scheduler_with_no_worker_or_one_that_is_lost_is_named(new_cluster, monkeypatch):
    empty = new_cluster()
    monkeypatch.setattr(cluster_module, "NO_WORKER_SECONDS", 0)
    with Plan(scheduler=empty.address).open({}) as campaign:
        job = campaign.submit("one", lambda code: 1, returns=int)
        with pytest.raises(InvalidInput, match="has had no worker"):
            campaign.result(job)
        empty.close()
        with pytest.raises(InvalidInput, match=r"connection to the Dask scheduler .* was lost"):
            campaign.result(job)


def test_an_address_with_no_scheduler_is_named(monkeypatch):
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with (
            pytest.raises(InvalidInput, match="cannot reach a Dask scheduler"),
            Plan(scheduler=address).open({}),
        ):
            pass


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:abc", "nope://127.0.0.1:x"])
def test_a_malformed_address_leaves_no_client_to_hold_up_the_exit(address):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    with pytest.raises(InvalidInput, match="cannot reach") as _held, Plan(scheduler=address).open({}):
        pass
    assert "connecting" not in [client.status for client in distributed.Client._instances]


def test_a_port_out_of_range_is_refused_before_connecting(monkeypatch):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    monkeypatch.setattr(distributed.Client, "__init__", lambda *_, **__: pytest.fail("it connected"))
    with pytest.raises(InvalidInput, match="1 to 65535"), Plan(scheduler="tcp://127.0.0.1:87860").open({}):
        pass


def test_the_extra_is_named_where_dask_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InvalidInput, match="needs Dask"), Plan(scheduler="unused").open({}):
        pass


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"jobs": 0}, "jobs must be"),
        ({"jobs": 1.5}, "jobs must be"),
        ({"jobs": 10**6}, "at most 256"),
        ({"jobs": 2, "scheduler": "unused"}, "not both"),
        ({"scheduler": " "}, "must be an address"),
        ({"checkpoint": 3}, "a file's path"),
        ({"resume": True}, "needs the path of a checkpoint"),
        ({"resume": "run.jsonl"}, "True or False"),
    ],
)
def test_a_bad_plan_is_refused(options, message):
    with pytest.raises(InvalidInput, match=message):
        Plan(**options)
