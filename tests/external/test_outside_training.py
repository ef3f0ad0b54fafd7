"""Training in an outside simulator, and changing and taking home the rules, on real servers."""
import json
from collections import Counter

import pytest
from puppets import HAND, PUPPET, fitness_of, puppet_job, requests, saved

from harness.ports import FREE_PORTS

FORMATS = ["text", "json", "csv", "triples", "c", "csharp", "fll", "fcl", "fis"]


def test_the_python_example_trains_to_better_than_the_hand_rules(pool):
    status = pool.run_json("train", "examples/external/rover.json", "--data", pool.data_folder(),
                           "--exec", "examples/external/rover.py", "--workers=2",
                           "--set=stop.runs=400", "--set=validation.runs=20", *FREE_PORTS)
    assert status["champion"]["fitness"] < 0.85 * status["baseline"]["fitness"]
    assert pool.survivors() == []


@pytest.mark.sanitized
def test_an_individual_that_breaks_the_simulator_is_ranked_last_and_training_goes_on(pool):
    server = pool.start_server()
    job = server.submit(puppet_job(pool))
    broken = "6" * 9 + HAND[9:]
    server.http.post(f"{job.path}/inject", broken)
    pool.start_worker(server, exec=f"""
        while read -r request; do
            case $request in
            *{broken}*) echo "$request" >> "{pool.folder}/puppet.diary"; echo Welcome to Puppet;;
            *) echo "${{request%%,*}}, \\"fitness\\": 1}}";;
            esac
        done""")
    assert job.wait_for("finished")["champion"]["chromosome"] != broken

    last = server.http.get_all(f"{job.path}/individuals", "individuals")[-1]
    assert (last["chromosome"], last["state"]) == (broken, "failed")
    assert "Welcome to Puppet" in last["failure"]
    assert max(Counter(each["seed"] for each in requests(pool)).values()) == 3


def test_a_job_fails_when_its_simulator_answers_nothing_usable(pool):
    done = pool.run("train", saved(pool, puppet_job(pool)), "--data", pool.data_folder(),
                    "--exec", "echo Loading shaders; cat", "--workers=1", "--json", *FREE_PORTS,
                    status=1)
    assert json.loads(done.stdout)["state"] == "failed"
    assert "Loading shaders" in done.stderr


def test_jobs_go_only_to_workers_that_offer_their_simulator(pool):
    server = pool.start_server()
    pool.start_worker(server)
    jobs = {name: server.submit(puppet_job(pool, name), simulator=name)
            for name in ("boats", "default", "unoffered")}
    pool.start_worker(server, exec=f"{PUPPET} boats", simulator="boats")
    pool.start_worker(server, exec=f"{PUPPET} default")
    for name in ("boats", "default"):
        jobs[name].wait_for("finished")
        assert {tuple(each["as"]) for each in requests(pool, name)} == {(name,)}
    assert requests(pool, "unoffered") == []
    assert jobs["unoffered"].status()["state"] == "running"


def test_jobs_with_the_same_params_share_one_process(pool):
    server = pool.start_server()
    pool.start_worker(server, exec=PUPPET)
    for number, params in enumerate(["usual", "other"] + 9 * ["usual"]):
        server.submit(puppet_job(pool, params), name=f"job{number}",
                      stop={"generations": 1}).wait_for("finished")
    usual, other = ({each["pid"] for each in requests(pool, name)} for name in ("usual", "other"))
    assert len(usual) == len(other) == 1 and usual != other


def test_a_simulator_that_is_not_repeatable_is_not_turned_away(pool):
    server = pool.start_server()
    command = ("""n=0; while read -r _; do n=$((n + 1)); """
               """echo "{\\"run\\": $n, \\"fitness\\": 0.$$$n}"; done""")
    for _ in range(3):
        pool.start_worker(server, exec=command).wait_for_event("joined")
    server.submit(puppet_job(pool), search={"strategy": "wide"},
                  stop={"runs": 2000}).wait_for("finished")
    workers = server.http.get("/api/v1/workers")
    assert (len(workers["workers"]), workers["turned_away"]) == (3, [])


@pytest.mark.sanitized
def test_another_worker_continues_a_run_from_the_simulators_checkpoint(pool):
    server = pool.start_server()
    job = server.submit(puppet_job(pool, fault="hang", times=1, after_s=30, checkpoints=True),
                        report_every_s=0)
    first = pool.start_worker(server, exec=PUPPET)

    def legs():
        runs = [run for each in job.individuals()[:1] for run in job.mileage(each["id"])]
        return [(leg["time_s"], leg["legs"]) for leg in runs[0]["legs"]] if runs else []

    pool.wait_until(lambda: len(legs()) == 3)
    assert first.stop() == 0
    pool.start_worker(server, exec=PUPPET)
    assert job.wait_for("finished")["baseline"]["fitness"] == pytest.approx(fitness_of(HAND))

    begun, *later = requests(pool)
    continued = [each for each in later if each["checkpoint"] is not None]
    assert [(each["seed"], each["checkpoint"]) for each in continued] == [(begun["seed"], "30")]
    assert legs() == [(10 * count, count) for count in range(1, 7)]


def test_a_worker_that_is_killed_takes_its_simulators_with_it(pool):
    server = pool.start_server()
    server.submit(puppet_job(pool, fault="daemons"))
    before = set(pool.survivors())
    worker = pool.start_worker(server, exec=PUPPET, slots=2)
    pool.wait_until((pool.folder / "puppet.ready").exists)
    worker.kill()
    pool.wait_until(lambda: set(pool.survivors()) <= before)


def test_an_edited_spreadsheet_is_injected_and_the_job_can_be_repeated(pool):
    server = pool.start_server()
    job = server.submit(puppet_job(pool))
    sheet = pool.run("best", job.name, "--format=csv", "--url", server.url).stdout
    edited = pool.folder / "edited.csv"
    edited.write_text(sheet.replace("near,zero", "near,Full", 1).replace(",", ";"),
                      encoding="utf-16", newline="\r\n")
    pool.run("inject", job.name, edited, "--url", server.url)
    refusal = server.http.request("POST", f"{job.path}/inject", sheet.replace("zero", "nil", 1))
    assert refusal.status == 400 and "seek_steer, row narrow, column near" in refusal.text

    pool.start_worker(server, exec=PUPPET)
    assert job.wait_for("finished")["champion"]["chromosome"][0] == "6"
    injected = [each for each in job.individuals()
                if (each["role"], each["origin"]) == ("pool", "injected")]
    assert [each["chromosome"] for each in injected] == ["6" + HAND[1:]]

    again = server.submit(server.http.get(f"{job.path}?spec=true")["spec"], name="again")
    again.wait_for("finished")
    assert again.gene_pool() == job.gene_pool()


@pytest.mark.parametrize("strategy", ["paper", "wide", "tweak"])
def test_a_job_starts_from_a_file_and_breeding_leaves_its_locked_rules_alone(pool, strategy):
    start = "333" + HAND[3:27] + "5" * 9
    (pool.folder / "start.csv").write_text(pool.run("export", start, "--format=csv").stdout)
    locks = [{"table": "avoid_speed"}, {"table": "seek_steer", "row": "narrow", "column": "near"}]
    spec = {**puppet_job(pool), "start": "start.csv",
            "search": {"strategy": strategy, "runs": 1, "locks": locks}}
    server = pool.start_server()
    pool.run("submit", saved(pool, spec), "--url", server.url)
    pool.start_worker(server, exec=PUPPET)
    assert server.job("puppet").wait_for("finished")["baseline"]["chromosome"] == start
    driven = {each["chromosome"] for each in requests(pool)}
    assert len(driven) > 5 and {(each[0], each[27:]) for each in driven} == {("3", "5" * 9)}


@pytest.mark.sanitized
def test_best_gives_every_format_as_export_does(pool):
    server = pool.start_server()
    job = server.submit({**puppet_job(pool), "name": '=cmd|"*/ é\\'})
    pool.start_worker(server, exec=PUPPET)
    job.wait_for("finished")
    best = job.best()
    assert (best["job"], best["validated"]) == (job.name, True)
    for format in FORMATS:
        served = server.http.request("GET", f"{job.path}/best?format={format}").text
        told = pool.run("best", job.name, "--format", format, "--url", server.url).stdout
        exported = pool.run("export", "-", "--format", format, stdin=json.dumps(best)).stdout
        read = json.loads if format == "json" else str
        assert read(served) == read(told) == read(exported)
    assert server.http.request("GET", f"{job.path}/best?format=xml").status == 400


def test_train_goes_on_when_the_first_run_of_the_start_hangs_on_every_try(pool):
    job = {**puppet_job(pool, fault="hang", times=3), "simulator": "boats"}
    status = pool.run_json("train", saved(pool, job), "--data", pool.data_folder(),
                           "--exec", PUPPET, "--workers=1", "--run-timeout-s=1", *FREE_PORTS)
    assert len({each["seed"] for each in requests(pool)[:3]}) == 1
    for score in (status["champion"], status["baseline"]):
        assert score["fitness"] == pytest.approx(fitness_of(score["chromosome"]))
