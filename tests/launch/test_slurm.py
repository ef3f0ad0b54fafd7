"""`steerpool workers --slurm` against a real Slurm, in a network namespace of its own."""
import json
import re

import pytest

from harness.jobs import small_job, undisturbed
from lab import HUB, Hub, need

# A requeued job is held until its credential has expired, which is 120 s unless set otherwise.
SLURM_CONF = """
ClusterName=test
SlurmctldHost=hub({hub})
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=hub NodeAddr={hub} CPUs=2
PartitionName=night Nodes=hub Default=YES
"""


@pytest.fixture
def cluster(pool):
    need("munged", "slurmctld", "slurmd", "sbatch", "ip")
    hub = Hub(pool)
    folder = "/run/slurm"
    (pool.folder / "slurm.conf").write_text(SLURM_CONF.format(hub=HUB, folder=folder))
    pool.env["SLURM_CONF"] = str(pool.folder / "slurm.conf")
    hub.execute("sh", "-ec", f"""
        ip link add port master lab up type veth peer name far
        ip link set far up
        mount -t tmpfs -o mode=755 tmpfs /run
        mkdir -p {folder}/state {folder}/spool
        echo '127.0.0.1 localhost\n{HUB} hub' >/run/hosts
        mount --bind /run/hosts /etc/hosts
        mungekey --create --keyfile {folder}/munge.key""")
    pool.spawn(*hub.inside, "munged", "--foreground", *(
        f"--{option}={folder}/munge.{name}" for option, name in
        [("socket", "socket"), ("key-file", "key"), ("pid-file", "pid"), ("seed-file", "seed")]
    )).wait_for_log("Created 2 work threads")
    pool.spawn(*hub.inside, "slurmctld", "-D").wait_for_log("Running as primary controller")
    pool.spawn(*hub.inside, "slurmd", "-D")
    pool.wait_until(lambda: hub.execute("sinfo", "-h", "-o%T").stdout.strip() == "idle")
    return hub


@pytest.mark.slow
def test_a_requeue_in_mid_run_changes_nothing(pool, cluster):
    job = small_job(1, search={"strategy": "paper", "population": 2, "parents": 1, "runs": 2},
                    validation={"runs": 2}, report_every_s=0)
    wanted = undisturbed(pool, job)["champion"]
    server = cluster.start_server()
    cluster.submit(job)
    up = ["workers", "up", "--pace", 20, "--sbatch=--partition=night", "--slurm"]

    array = cluster.run_json(*up, 1)["slurm"]["job"]
    assert cluster.run_json(*up, 1)["slurm"] == {"job": None, "submitted": 0, "queued_before": 1}
    assert "with 1 slot" in server.wait_for_event("worker_joined")["message"]

    def first_run():
        headers = f"Authorization: Bearer {server.secret('read.token')}"
        return json.loads(cluster.execute("curl", "-sf", "-H", "@-", server.url +
                                          "/api/v1/jobs/job/individuals/1/mileage",
                                          stdin=headers).stdout)["runs"][0]

    pool.wait_until(lambda: first_run()["legs"])
    cluster.execute("scontrol", "requeue", f"{array}_1")
    assert "said that it would" in server.wait_for_event("worker_left")["message"]
    handed_in = first_run()
    assert handed_in["totals"]["ending"] == "driving"

    server.wait_for_event("worker_joined", 2)
    pool.wait_until(lambda: first_run()["totals"]["ending"] != "driving")
    legs = first_run()["legs"]
    assert legs[:len(handed_in["legs"])] == handed_in["legs"]
    assert [leg["legs"] for leg in legs] == list(range(1, len(legs) + 1))

    assert cluster.run_json("workers", "down")["slurm"] == {"cancelled": 1}
    assert not list(pool.folder.glob("xdg-state/steerpool/launch/*"))

    script = cluster.run("workers", "up", "--slurm", 1, "--slots", 2, "--idle-exit-s", 1,
                         "--print-script").stdout
    assert server.secret("worker.token") not in script
    assert cluster.execute("squeue", "-h").stdout == ""
    cluster.execute("sbatch", "--wait", stdin=script)
    assert re.search("slurm-.* with 2 slots", server.events("worker_joined")[-1]["message"])
    assert cluster.run_json("status", "job")["champion"] == wanted

    assert "invalid partition" in cluster.run(*up, 1, "--sbatch=--partition=day", status=1).stderr
