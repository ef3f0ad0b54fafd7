"""Strings faults together at random, and compares each gene pool with the undisturbed one.

CHAOS_SEED and CHAOS_FAULTS set the long form. The seed fixes the jobs and the order of the faults;
just where each one strikes is up to the machine.
"""
import math
import os
import random
import signal
from collections import Counter
from contextlib import suppress

import pytest
from faults import commits_results, relayed_database, start_faulty_worker

from harness.jobs import health, metric, small_job, undisturbed
from harness.relay import Relay

LEASE_S = 1
PACE = 8000
LABS = 4  # The long form shares its faults among so many, which can run side by side.


class Lab:
    """Two servers on one database and three workers, with a bad network between all of them."""

    def __init__(self, pool, seed):
        self.pool = pool
        self.random = random.Random(seed)
        self.postgres = pool.start_postgres()
        self.database_relay, self.url = relayed_database(self.postgres)
        self.ports = [pool.free_port(), pool.free_port()]
        self.relays = [Relay(f"127.0.0.1:{port}") for port in self.ports]
        self.addresses = ",".join(relay.address for relay in self.relays)
        self.servers = [self.start_server(port) for port in self.ports]
        self.workers = [self.start_worker() for _ in range(3)]
        self.victim = 0  # The worker that the next fault is for.
        self.job_name = None

    def close(self):
        for process in (*self.workers, *self.servers):
            process.stop()
        for relay in (*self.relays, self.database_relay):
            relay.__exit__()

    def start_server(self, port):
        return self.pool.start_server(database=self.url, listen=f"127.0.0.1:{port}",
                                      lease_s=LEASE_S)

    def start_worker(self):
        return self.pool.start_worker(self.addresses, slots=self.random.choice([1, 2]), pace=PACE)

    def leader(self):
        return self.pool.wait_until(
            lambda: [each for each in self.servers if health(each) == "ok"], what="a leader")[0]

    def ask(self, method, path, body=None):
        def answered():
            response = self.leader().http.request(method, path, body)
            assert response.status < 300 or response.status == 503, response.text
            return response.status < 300 and response.json()

        return self.pool.wait_until(answered, what=f"an answer to {method} {path}")

    def job(self, method="GET", action=""):
        return self.ask(method, f"/api/v1/jobs/{self.job_name}{action}")

    def wait_while_training(self, condition):
        self.pool.wait_until(lambda: condition() or self.job()["state"] == "finished")

    def wait_for_progress(self):
        def mark():
            leader = self.leader()
            return leader.pid, metric(leader, "runs_total")

        before = mark()
        self.wait_while_training(lambda: mark() != before)

    def replace_worker(self, ending):
        ending(self.workers[self.victim])
        self.workers[self.victim] = self.start_worker()

    def replace_leader(self, ending):
        index = self.servers.index(leader := self.leader())
        ending(leader)
        self.servers[index] = self.start_server(self.ports[index])

    def kill_slot(self):
        with suppress(ProcessLookupError):
            os.kill(self.pool.wait_until(self.workers[self.victim].children)[0], signal.SIGKILL)

    def kill_worker(self):
        self.replace_worker(lambda worker: worker.kill())

    def stop_worker(self):
        self.replace_worker(lambda worker: worker.stop())

    def freeze_worker(self):
        worker = self.workers[self.victim]
        worker.freeze()
        self.pool.wait_until(lambda: worker.name not in [
            each["name"] for each in self.ask("GET", "/api/v1/workers")["workers"]])
        worker.thaw()

    def kill_leader(self):
        self.replace_leader(lambda server: server.kill())

    def stop_leader(self):
        self.replace_leader(lambda server: server.stop())

    def freeze_leader(self):
        leader = self.leader()
        standby, = set(self.servers) - {leader}
        leader.freeze()
        self.pool.wait_until(lambda: health(standby) == "ok")
        leader.thaw()

    def kill_database(self):
        self.postgres.kill()
        self.postgres.start()

    def restart_database(self):
        self.postgres.stop()
        self.postgres.start()

    def lose_commit_reply(self):
        self.database_relay.loses_reply = commits_results
        self.wait_while_training(lambda: self.database_relay.loses_reply is None)

    def cut_connections(self):
        for relay in self.relays:
            relay.cut()

    def partition_workers(self):
        for relay in self.relays:
            relay.partitioned = True
        self.pool.wait_until(lambda: metric(self.leader(), "workers") == 0)
        for relay in self.relays:
            relay.partitioned = False

    def repeat_reports(self):
        for relay in self.relays:
            relay.repeats_lines = True
        self.wait_for_progress()
        for relay in self.relays:
            relay.repeats_lines = False

    def pause_and_resume(self):
        self.job("POST", "/pause")
        self.job("POST", "/resume")

    def add_liar(self):
        """Checks are samples, which a restart forgets; so it is caught before the next fault."""
        self.pool.wait_until(lambda: metric(self.leader(), "workers") == len(self.workers))
        liar = start_faulty_worker(self.pool, self.addresses, "lie", pace=PACE)
        self.wait_while_training(lambda: not liar.is_running())
        liar.stop()

    FAULTS = [kill_slot, kill_worker, stop_worker, freeze_worker, kill_leader, stop_leader,
              freeze_leader, kill_database, restart_database, lose_commit_reply, cut_connections,
              partition_workers, repeat_reports, pause_and_resume, add_liar]


def draw_job(draw):
    fields = {"seed": draw.randrange(1000), "report_every_s": draw.choice([0, 0.05, 1])}
    if draw.random() < 0.5:
        return small_job(120, **fields)
    return {"physics": "kinematic", "stop": {"runs": 4000}, **fields}


def endure(pool, seed, count):
    """Counts only the faults that struck a job in training. Each kind comes once before any comes
    again."""
    draw = random.Random(seed)
    faults = [fault for _ in range(count // len(Lab.FAULTS) + 1)
              for fault in draw.sample(Lab.FAULTS, len(Lab.FAULTS))][:count]
    struck = Counter()
    jobs = 0
    lab = Lab(pool, seed)
    try:
        while faults:
            jobs += 1
            spec, lab.job_name = draw_job(draw), f"job-{jobs}"
            lab.ask("POST", "/api/v1/jobs", {**spec, "name": lab.job_name})
            while faults and lab.job()["state"] != "finished":
                lab.victim = lab.random.randrange(len(lab.workers))
                fault = faults.pop()
                fault(lab)
                struck[fault.__name__] += 1
                if lab.random.random() < 0.7:  # Otherwise the next strikes during the recovery.
                    lab.wait_for_progress()
            lab.wait_while_training(lambda: False)
            outcome = lab.leader().job(lab.job_name).gene_pool()
            assert outcome == undisturbed(pool, spec), f"{spec} after {struck}"
    finally:
        lab.close()
    print(f"{sum(struck.values())} faults in {jobs} jobs changed nothing: {dict(struck)}")


def test_a_short_run_of_every_fault_changes_nothing(pool):
    endure(pool, seed=1, count=2 * len(Lab.FAULTS))


@pytest.mark.slow
@pytest.mark.parametrize("lab", range(LABS))
def test_a_long_run_of_faults_changes_nothing(pool, lab):
    faults = int(os.environ.get("CHAOS_FAULTS", 1000))
    endure(pool, LABS * int(os.environ.get("CHAOS_SEED", 1)) + lab, math.ceil(faults / LABS))
