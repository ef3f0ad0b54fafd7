"""The --exec protocol, and every way in which a simulator breaks it, through `evaluate`."""
import os
import signal

import pytest
from puppets import HAND, PUPPET, fitness_of, puppet_job, requests, saved

pytestmark = pytest.mark.sanitized


def evaluate(pool, job, *arguments, command=PUPPET):
    return ["evaluate", saved(pool, job), "--exec", command, *arguments]


def test_one_process_drives_every_run_and_gets_the_params_untouched(pool):
    job = puppet_job(pool, extra={"é": [1, 0.1, None, "$(x)"], "bulk": "x" * 200_000})
    score = pool.run_json(*evaluate(pool, job, "--runs=5"))
    assert (score["fitness"], score["runs"]) == (pytest.approx(fitness_of(HAND)), 5)
    asked = requests(pool)
    assert len({each["pid"] for each in asked}) == 1
    assert len({each["seed"] for each in asked}) == 5
    assert all((each["params"], each["chromosome"], each["checkpoint"])
               == (job["params"], HAND, None) and each["seed"] < 2 ** 53 for each in asked)
    assert pool.survivors() == []


def test_a_measure_of_its_own_is_the_fitness_however_its_lines_end(pool):
    command = (r"""printf '\357\273\277'; n=0; while read -r _; do n=$((n + 1)); """
               r"""printf '{"run": %d, "fitness": %d}\r\n\r\n{"run": %d, "done": true}\n' """
               "$n $n $n; done")
    score = pool.run_json(*evaluate(pool, puppet_job(pool), "--runs=3", command=command))
    assert score["fitness"] == 2


@pytest.mark.parametrize("fault, words", [
    ("raise", "ZeroDivisionError: division by zero`"),
    ("segfault", "signal 11"),
    ("hang", "hung"),
    ("chatter", "hung"),
    ("endless", "should have been done"),
    ("banner", "printed `Welcome to ?[1mPuppet`"),
    ("flood", "a line of over"),
    ("nan", '"fitness": NaN'),
    ("null", '"fitness": null'),
    ("text", '"fitness": "0.4"'),
    ("huge", "1e+300"),
    ("no_leg", "no leg before it"),
    ("other_run", "as in the request"),
    ("misspelt", "crashes"),
    ("increments", "totals since the run began"),
])
def test_a_faulty_simulator_gets_three_tries_and_is_quoted(pool, fault, words):
    hangs = words == "hung"
    done = pool.run(*evaluate(pool, puppet_job(pool, fault=fault), "--runs=1",
                              f"--run-timeout-s={0.5 if hangs else 60}"), status=1)
    assert words in done.stderr.splitlines()[-1]
    assert hangs or len({each["pid"] for each in requests(pool)}) == 3
    assert pool.survivors() == []


def test_a_command_that_does_not_exist_is_named(pool):
    done = pool.run(*evaluate(pool, puppet_job(pool), command="no-such-game"), status=1)
    assert "status 127" in done.stderr and "no-such-game" in done.stderr.splitlines()[-1]


def test_a_simulator_that_is_slow_to_leave_is_heard_out(pool):
    command = "exec >&-; sleep 0.4; echo no licence >&2; exit 3"
    done = pool.run(*evaluate(pool, puppet_job(pool), "--runs=1", command=command), status=1)
    assert "status 3 in mid-run; its standard error ends `no licence`" in done.stderr


def test_the_second_try_goes_on_from_the_checkpoint_and_the_third_starts_afresh(pool):
    job = puppet_job(pool, fault="raise", times=2, after_s=20, checkpoints=True)
    score = pool.run_json(*evaluate(pool, job, "--runs=1"))
    assert score["fitness"] == pytest.approx(fitness_of(HAND))
    assert [each["checkpoint"] for each in requests(pool)] == [None, "20", None]


def test_not_even_a_daemon_of_the_simulator_outlives_kill_9(pool):
    cli = pool.start_cli(*evaluate(pool, puppet_job(pool, fault="daemons")))
    pool.wait_until((pool.folder / "puppet.ready").exists)
    pool.wait_until(lambda: len(pool.survivors()) >= 5)  # With the keeper, and two daemons.
    os.killpg(cli.pid, signal.SIGKILL)
    pool.wait_until(lambda: pool.survivors() == [])
