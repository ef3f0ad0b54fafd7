"""The herd example does what its page says. Its world never restarts, so no two trainings agree."""
import re
from statistics import mean

import pytest
from harness import BUILD

HERD = BUILD / "examples/herd"


def start(pool, **options):
    server = pool.start_server(**options)
    return server.submit("examples/herd/herd.json"), [HERD, "--server", server.listen]


def figures(name, text):
    return [float(figure) for figure in re.findall(rf"{name} (\S+)", text)]


@pytest.mark.sanitized
def test_training_goes_on_from_the_mileage_when_the_world_is_started_again(pool):
    job, herd = start(pool)
    game = pool.spawn(*herd, "--speed=1")
    pool.wait_until(lambda: any(each["fitness"] is not None for each in job.individuals()))
    game.press_ctrl_c()
    assert game.wait() == 0
    assert pool.execute(*herd, "--runs=50", "--speed=1000").stdout.count("goes on with a run") >= 30


def test_the_herd_improves_and_recovers_from_ice_beside_frozen_rules_that_do_not(pool):
    _, herd = start(pool)
    output = pool.execute(*herd, "--speed=1e6", "--ice-after=4000", "--runs=6800",
                          timeout_s=300).stdout
    dry, icy = output.split("ice;")
    first, *_, trained = figures("training", dry)
    shaken, *_ = after = figures("training", icy)
    recovered, frozen = mean(after[-4:]), mean(figures("frozen", icy.split("\n", 1)[1])[-4:])
    assert trained < 0.8 * first, output
    assert shaken > 1.3 * trained, output
    assert recovered < min(shaken, 0.85 * frozen), output


def test_runs_of_a_game_that_crashed_go_on_from_their_last_legs(pool):
    job, herd = start(pool, lease_s=2)
    game = pool.spawn(*herd, "--speed=4")
    pool.wait_until(lambda: any(each["fitness"] is not None for each in job.individuals()))
    game.kill()
    assert "goes on with a run" in pool.execute(*herd, "--runs=300", "--speed=1000").stdout
