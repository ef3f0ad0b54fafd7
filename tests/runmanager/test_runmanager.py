"""The Run Manager's calls, made from this process as a game's frames would make them."""
import ctypes as c
import math
import signal
import time
from contextlib import suppress
from pathlib import Path

import pytest
from harness import BUILD

HAND = "012123234145134123431310100010123234"
ENDED, HANDED, INVALID = 1, 2, -1
CONNECTING, CONNECTED, STOPPED = 0, 1, 2
JOB = {"physics": "external", "simulator": "game", "validation": {"runs": 2},
       "search": {"strategy": "paper", "population": 2, "runs": 2}, "stop": {"generations": 2}}


def struct(doubles, before=(), after=()):
    fields = [*before, *((name, c.c_double) for name in doubles.split()), *after]
    return type("Struct", (c.Structure,), {"_fields_": fields})


Senses = struct("target_angle target_distance obstacle_angle obstacle_distance speed",
                after=[("has_obstacle", c.c_int)])
Command = struct("turn curvature speed steer throttle brake")
Step = struct("time_s distance_m progress_m intrusion_m", after=[("arrivals", c.c_int)])
Run = struct("time_s run_s top_speed_kmh fitness last_fitness",
             [("job", c.c_char_p), ("chromosome", c.c_char_p), ("params", c.c_char_p),
              ("individual", c.c_int64), ("seed", c.c_uint64)], [("is_training", c.c_int)])


class Manager:
    def __init__(self, address, agents=1, simulator=b"game"):
        self.lib = c.CDLL(BUILD / "lib/libsteerpool.so")
        self.lib.sp_rm_open.restype = c.c_void_p
        self.lib.sp_rm_steer.restype = Command
        self.lib.sp_rm_problem.restype = c.c_char_p
        self.rm = c.c_void_p(self.lib.sp_rm_open(address.encode(), simulator, agents, 1))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.call("close")

    def call(self, name, *arguments):
        return getattr(self.lib, f"sp_rm_{name}")(self.rm, *arguments)

    def log(self, time_s, agent=0, intrusion_m=0):
        """At 5 m/s, which is a fitness of 0.4."""
        return self.call("log", agent, c.byref(Step(time_s, 5 * time_s, 5 * time_s, intrusion_m)))

    def run(self, agent=0):
        run = Run()
        assert self.call("get_run", agent, c.byref(run)) == 0
        return run

    def steer(self, agent=0):
        return self.call("steer", agent, c.byref(Senses(-0.3, 10)))

    def wait_for_rules(self, pool, agent=0):
        pool.wait_until(lambda: self.log(0, agent) == HANDED)
        return self.run(agent)

    def finish(self, job, frame=lambda manager: manager.log(30)):
        deadline = time.monotonic() + 120
        while (status := job.status())["state"] == "running":
            assert time.monotonic() < deadline
            for _ in range(10):
                frame(self)
                time.sleep(0.002)  # The rest of the frame.
        return status


def test_agents_drive_and_are_measured_with_no_server(pool):
    with Manager(f"127.0.0.1:{pool.free_port()}") as manager:
        assert manager.steer().turn == pytest.approx(-0.006)
        events = [manager.log(10, intrusion_m=depth) for depth in (0.2, 1, 0.5, 0, 0.5, -7)]
        assert events == [0] * 5 + [ENDED]
        run = manager.run()
        # Two encounters, as deep as 1 m and 0.5 m, in 500 m of ideal mileage.
        assert run.last_fitness == pytest.approx(0.4 + 1.25 / 5)
        assert (run.chromosome.decode(), run.is_training) == (HAND, 0)
        assert manager.call("state") == CONNECTING


def test_bad_calls_change_nothing():
    with Manager("127.0.0.1:1", agents=0) as none:
        assert (none.log(1), none.steer().speed, none.call("state")) == (INVALID, 0, STOPPED)
    with Manager("127.0.0.1:port") as manager:
        assert manager.call("state") == STOPPED and b"port" in manager.call("problem")
        assert [manager.log(math.nan), manager.log(math.inf), manager.log(-1), manager.log(1, 1),
                manager.log(1, -1), manager.log(1, intrusion_m=math.nan),
                manager.call("log", 0, None), manager.call("keep", 0, b"012"),
                manager.call("set_fitness", 0, c.c_double(math.nan))] == [INVALID] * 9
        assert manager.run().time_s == 0 and manager.steer().speed > 0
    with Manager("127.0.0.1:1", simulator=b"\xff") as manager:
        assert b"UTF-8" in manager.call("problem")


def test_its_threads_take_no_signals(pool):
    def masks():
        with suppress(OSError):  # A thread of an earlier test has just ended.
            return [int((task / "status").read_text().split("SigBlk:")[1].split()[0], 16)
                    for task in Path("/proc/self/task").iterdir()
                    if (task / "comm").read_text() == "steerpool\n"]

    with Manager(f"127.0.0.1:{pool.free_port()}"):
        assert all(mask >> (number - 1) & 1 for mask in pool.wait_until(masks)
                   for number in (signal.SIGINT, signal.SIGPIPE, signal.SIGCHLD))


def test_it_joins_over_tls_and_says_why_a_wrong_token_stops_it(pool):
    server = pool.start_server(secure=True)
    join = server.secret("worker.join")
    job = server.submit(JOB)
    with Manager(join.replace(server.secret("worker.token"), "0" * 32)) as manager:
        pool.wait_until(lambda: manager.call("state") == STOPPED)
        assert b"token" in manager.call("problem")
    with Manager(join) as manager:
        assert manager.finish(job)["champion"]["fitness"] == pytest.approx(0.4)


def test_a_run_goes_on_from_its_mileage_after_the_game_quits(pool):
    server = pool.start_server()
    job = server.submit(JOB)
    with Manager(server.listen) as manager:
        run = manager.wait_for_rules(pool)
        for _ in range(17):
            manager.log(1, intrusion_m=0.5)
    with Manager(server.listen) as manager:
        continued = manager.wait_for_rules(pool)
        assert (continued.individual, continued.seed, continued.time_s) == (
            run.individual, run.seed, 17)
        assert manager.log(43) & ENDED
        manager.finish(job)
    assert job.mileage(run.individual)[0]["fitness"] == pytest.approx(0.4 + 0.25 / 5)


def test_agents_keep_their_rules_while_the_server_is_away_and_no_run_is_lost(pool):
    server = pool.start_server()
    job = server.submit(JOB, start="3" * 36)
    with Manager(server.listen) as manager:
        run = manager.wait_for_rules(pool)
        turn = manager.steer().turn
        server.kill()
        pool.wait_until(lambda: manager.call("state") == CONNECTING)
        assert manager.log(60, intrusion_m=1) & ENDED
        assert manager.steer().turn == turn == pytest.approx(-0.02)
        pool.restart_server(server)
        assert manager.finish(job)["state"] == "finished"
    assert job.mileage(run.individual)[0]["fitness"] == pytest.approx(0.4 + 1 / 5)


def test_a_pause_takes_the_run_back_and_a_resume_continues_it(pool):
    server = pool.start_server()
    job = server.submit(JOB)
    with Manager(server.listen) as manager:
        manager.wait_for_rules(pool)
        manager.log(20)
        job.pause()
        pool.wait_until(lambda: not manager.run().is_training)
        job.resume()
        assert manager.wait_for_rules(pool).time_s == 20


def test_agents_that_are_absent_asleep_or_kept_hold_up_no_run(pool):
    server = pool.start_server()
    job = server.submit(JOB)
    with Manager(server.listen, agents=4) as manager:
        manager.wait_for_rules(pool, agent=1)
        manager.wait_for_rules(pool, agent=2)
        assert manager.call("keep", 2, b"1" * 36) == 0
        status = manager.finish(job, lambda manager: [manager.log(30, agent) for agent in (0, 2)])
        assert status["state"] == "finished"
        assert (manager.run(2).chromosome, manager.run(2).is_training) == (b"1" * 36, 0)


def test_a_game_may_score_runs_by_its_own_measure_and_end_them_early(pool):
    def frame(manager):
        manager.log(1)
        manager.call("set_fitness", 0, c.c_double(-int(manager.run().chromosome[:3])))
        manager.call("end", 0)

    server = pool.start_server()
    job = server.submit(JOB)
    with Manager(server.listen) as manager:
        status = manager.finish(job, frame)
    assert status["baseline"]["fitness"] == -12
    assert status["champion"]["fitness"] == -int(status["champion"]["chromosome"][:3])
