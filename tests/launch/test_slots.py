"""A worker takes as many slots as it has been given cores, however the limit was set."""
import os
import tempfile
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


def own_groups():
    """This process's cgroup for each controller. Version 2 goes by the empty name."""
    lines = (line.split(":", 2) for line in Path("/proc/self/cgroup").read_text().splitlines())
    return {name: group for _, names, group in lines for name in names.split(",")}


@pytest.fixture
def cgroup(pool):
    """A real group with a child, `inner`, below this process's own, whose limits so still bind."""
    need()
    if "cpu" not in own_groups():
        pytest.skip("needs the cpu controller of cgroup version 1")
    try:
        outer = Path(tempfile.mkdtemp(prefix="steerpool-test-",
                                      dir=f"/sys/fs/cgroup/cpu{own_groups()['cpu']}"))
    except OSError as error:
        pytest.skip(f"cannot make a cgroup: {error}")
    (outer / "inner").mkdir()
    yield outer
    pool.close()  # Only an empty group can be removed.
    (outer / "inner").rmdir()
    outer.rmdir()


def test_slots_follow_affinity_and_a_slurm_allocation(pool):
    server = pool.start_server()
    one_core = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
    assert slots_taken(pool, server, prefix=one_core, env={"SLURM_CPUS_ON_NODE": "64"}) == 1
    assert slots_taken(pool, server, env={"SLURM_CPUS_ON_NODE": "1"}) == 1
    assert slots_taken(pool, server,
                       env={"SLURM_CPUS_ON_NODE": "64", "SLURM_CPUS_PER_TASK": "1"}) == 1


def test_slots_follow_the_quota_of_a_real_cgroup_and_of_its_parent(pool, cgroup):
    server = pool.start_server()
    inner = cgroup / "inner"

    def limit(group, quota_us):
        (group / "cpu.cfs_period_us").write_text("50000")
        (group / "cpu.cfs_quota_us").write_text(str(quota_us))

    def slots_within(view=":"):
        return slots_taken(pool, server, prefix=["unshare", "--mount", "sh", "-ec", f"""
            echo $$ >"$0/cgroup.procs"; {view}; exec "$@" """, inner])

    assert slots_within() == CORES
    limit(inner, 75000)
    assert slots_within() == 2
    limit(inner, 50000)
    assert slots_within() == 1
    assert slots_within('mount --bind "$0" /sys/fs/cgroup/cpu') == 1  # As a container sees it.
    limit(inner, -1)
    limit(cgroup, 25000)
    assert slots_within() == 1


def test_slots_follow_the_quota_files_of_either_version(pool):
    """A kernel has the cpu controller in only one, so plain files play them here."""
    need()
    server = pool.start_server()

    def under(files):
        return slots_taken(pool, server, prefix=["unshare", "--mount", "sh", "-ec", f"""
            mount -t tmpfs tmpfs /sys/fs/cgroup; cd /sys/fs/cgroup; mkdir cpu; {files}
            exec "$@" """, "sh"])

    if "" in own_groups():
        assert under("echo max 100000 >cpu.max") == CORES
        assert under("echo 50000 100000 >cpu.max") == 1
        assert under("echo 150000 100000 >cpu.max") == 2
    if "cpu" in own_groups():
        period = "echo 100000 >cpu/cpu.cfs_period_us"
        assert under(f"{period}; echo -1 >cpu/cpu.cfs_quota_us") == CORES
        assert under(f"{period}; echo 100000 >cpu/cpu.cfs_quota_us") == 1
