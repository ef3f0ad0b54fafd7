"""A real Slurm of one node with two cores, on the hub of a lab."""
from lab import HUB, Hub, need

FOLDER = "/run/slurm"

# A requeued job is held until its credential has expired, which is 120 s unless set otherwise.
SLURM_CONF = f"""
ClusterName=test
SlurmctldHost=hub({HUB})
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={FOLDER}/munge.socket,cred_expire=5
StateSaveLocation={FOLDER}/state
SlurmdSpoolDir={FOLDER}/spool
SlurmctldPidFile={FOLDER}/slurmctld.pid
SlurmdPidFile={FOLDER}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
NodeName=hub NodeAddr={HUB} CPUs=2
PartitionName=night Nodes=hub Default=YES
PartitionName=spare Nodes=hub PreemptMode=CANCEL GraceTime=2
PartitionName=urgent Nodes=hub PriorityTier=2 PreemptMode=OFF
"""


class Cluster(Hub):
    """A job in `urgent` preempts: those in `night` are requeued, those in `spare` cancelled."""

    def __init__(self, pool):
        need("munged", "slurmctld", "slurmd", "sbatch", "ip")
        super().__init__(pool)
        (pool.folder / "slurm.conf").write_text(SLURM_CONF)
        pool.env["SLURM_CONF"] = str(pool.folder / "slurm.conf")
        self.execute("sh", "-ec", f"""
            ip link add port master lab up type veth peer name far
            ip link set far up
            mount -t tmpfs -o mode=755 tmpfs /run
            mkdir -p {FOLDER}/state {FOLDER}/spool
            echo '127.0.0.1 localhost\n{HUB} hub' >/run/hosts
            mount --bind /run/hosts /etc/hosts
            mungekey --create --keyfile {FOLDER}/munge.key""")
        pool.spawn(*self.inside, "munged", "--foreground", *(
            f"--{option}={FOLDER}/munge.{name}" for option, name in
            [("socket", "socket"), ("key-file", "key"), ("pid-file", "pid"), ("seed-file", "seed")]
        )).wait_for_log("Created 2 work threads")
        pool.spawn(*self.inside, "slurmctld", "-D").wait_for_log("Running as primary controller")
        pool.spawn(*self.inside, "slurmd", "-D")
        pool.wait_until(lambda: self.execute("sinfo", "-hpnight", "-o%T").stdout.strip() == "idle")

    def take_the_node(self):
        """Returns the urgent job, which holds the node until it is cancelled."""
        return self.execute("sbatch", "--parsable", "--partition=urgent", "--cpus-per-task=2",
                            "--output=/dev/null", "--wrap=exec sleep 300").stdout.strip()
