"""A worker takes as many slots as it has been given cores, however the limit was set."""
import os
from pathlib import Path

import pytest

from lab import need

CORES = len(os.sched_getaffinity(0))
pytestmark = pytest.mark.skipif(CORES < 2, reason="needs two cores, to tell a limit from none")


def slots_taken(pool, server, **settings):
    worker = pool.start_worker(server, slots=None, **settings)
    worker.wait_for_event("joined")
    slots = {each["name"]: each["slots"] for each in server.http.get("/api/v1/workers")["workers"]}
    worker.stop()
    return slots[worker.name]


def test_slots_follow_affinity_and_a_slurm_allocation(pool):
    server = pool.start_server()
    one_core = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
    assert slots_taken(pool, server, prefix=one_core, env={"SLURM_CPUS_ON_NODE": "64"}) == 1
    assert slots_taken(pool, server, env={"SLURM_CPUS_ON_NODE": "1"}) == 1
    assert slots_taken(pool, server,
                       env={"SLURM_CPUS_ON_NODE": "64", "SLURM_CPUS_PER_TASK": "1"}) == 1


def test_slots_follow_a_cgroup_s_quota(pool):
    """The kernel's files are played by plain ones, in a mount namespace."""
    need()
    server = pool.start_server()

    def under(files):
        return slots_taken(pool, server, prefix=["unshare", "--mount", "sh", "-ec", f"""
            mount -t tmpfs tmpfs /sys/fs/cgroup; cd /sys/fs/cgroup; mkdir cpu; {files}
            exec "$@" """, "sh"])

    memberships = [line.split(":")[1].split(",")
                   for line in Path("/proc/self/cgroup").read_text().splitlines()]
    if [""] in memberships:
        assert under("echo max 100000 >cpu.max") == CORES
        assert under("echo 50000 100000 >cpu.max") == 1
        assert under("echo 150000 100000 >cpu.max") == 2
    if any("cpu" in controllers for controllers in memberships):
        period = "echo 100000 >cpu/cpu.cfs_period_us"
        assert under(f"{period}; echo -1 >cpu/cpu.cfs_quota_us") == CORES
        assert under(f"{period}; echo 100000 >cpu/cpu.cfs_quota_us") == 1
