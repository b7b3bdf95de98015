import os
import signal
from concurrent import futures

import pytest
from distributed import Client, LocalCluster

import coilshape as cs

VARY = {"limits.length": [1.05, "1.1 m", 1.2], "coils[1].radius": [0.1, -1]}


def untimed(found):
    return [{**row, "seconds": None} for row in found.rows], found.designs, found.front


def test_a_failed_design_is_a_row(rings):
    heard = []
    found = cs.sweep(rings, VARY, callback=lambda *counts: heard.append(counts))
    assert [row["status"] for row in found.rows] == ["done", "failed"] * 3
    assert "must be positive" in found.rows[1]["message"] and found.designs[1] is None
    assert found.rows[2]["length"] <= found.rows[2]["limits.length"] == 1.1
    assert heard[-1] == (6, 6) and found.front and "&lt;svg" in found._repr_html_()

    rings.limits.length = 1.1
    assert found.designs[2] == rings.optimise().design


def test_a_folder_keeps_what_is_done(rings, tmp_path):
    def interrupt(done, total):
        raise KeyboardInterrupt

    vary = {"limits.movement": [0.002, 0.004, 0.006, 0.008]}
    with pytest.raises(KeyboardInterrupt):
        cs.sweep(rings, vary, folder=tmp_path, callback=interrupt)
    heard = []
    found = cs.sweep(rings, vary, folder=tmp_path, callback=lambda *counts: heard.append(counts))
    assert heard == [(1, 3), (2, 3), (3, 3)]
    assert untimed(found) == untimed(cs.sweep(rings, vary))


def test_worker_processes_give_the_local_results(rings):
    local = cs.sweep(rings, VARY)
    with futures.ProcessPoolExecutor(2) as executor:
        assert untimed(cs.sweep(rings, VARY, executor=executor)) == untimed(local)
        # A forked worker has none of its parent's threads, and must not wait for them.
        assert executor.submit(str, rings).result(timeout=60) == str(rings)


def test_a_run_that_an_executor_loses_stays_missing(rings):
    class Losing(futures.Executor):
        def submit(self, *task):
            lost = futures.Future()
            lost.set_exception(futures.BrokenExecutor())
            return lost

    with pytest.warns(cs.CoilWarning, match="still missing"):
        found = cs.sweep(rings, {"solver.seed": [1]}, executor=Losing())
    assert found.rows[0]["status"] == "missing"


def test_a_dask_cluster_gives_the_local_results_though_a_worker_is_killed(rings):
    rings.solver.starts = 4
    vary = {"solver.seed": range(12)}
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        processes = client.run(os.getpid)
        killed = []

        def kill_a_busy_worker(done, total):
            busy = [address for address, tasks in client.processing().items() if tasks]
            if busy and not killed:
                os.kill(processes[busy[0]], signal.SIGKILL)
                killed.append(busy[0])

        found = cs.sweep(rings, vary, executor=client.get_executor(), callback=kill_a_busy_worker)
        assert killed and killed[0] not in client.nthreads()
    assert untimed(found) == untimed(cs.sweep(rings, vary))
    assert {row["status"] for row in found.rows} == {"done"}
