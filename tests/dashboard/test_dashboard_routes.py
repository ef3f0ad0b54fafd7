"""The routes that the dashboard adds, held to the OpenAPI file."""
import http.client
import json
import os
import select
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from urllib.parse import urlsplit

import jsonschema
import pytest

from harness import ROOT, is_running, program
from harness.jobs import PACE, small_job, wait_for_generation

pytestmark = pytest.mark.sanitized

DESCRIPTION = json.loads((ROOT / "docs/openapi.json").read_text())
ENDLESS = {"vehicle": "jeep", "course": {"base": "arena", "run_s": 86400, "stuck_s": 86400,
                                         "vehicles": 8}}


def closed(schema):
    """The schema, refusing fields that it does not describe."""
    if not isinstance(schema, dict):
        return schema
    strict = {key: closed(value) for key, value in schema.items()}
    return {**strict, "additionalProperties": False} if "required" in schema else strict


def check(value, schema):
    jsonschema.validate(value, {**closed(schema), "components": closed(DESCRIPTION["components"])})
    return value


def ask(server, path):
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=60)
    connection.request("GET", path)
    return connection


class Stream:
    def __init__(self, server):
        self.connection = ask(server, "/api/v1/events")
        self.response = self.connection.getresponse()

    def __iter__(self):
        events = DESCRIPTION["components"]["schemas"]["Events"]["properties"]
        while line := self.response.readline():
            name = line.decode().removeprefix("event: ").strip()
            data = json.loads(self.response.readline().removeprefix(b"data: "))
            assert self.response.readline() == b"\n"
            yield name, check(data, events[name])

    def next(self, *names):
        return next((name, data) for name, data in self if name in names)

    def close(self):
        self.response.close()
        self.connection.close()


def replayers(server):
    def is_replay(pid):
        try:
            return b"--for-server" in Path(f"/proc/{pid}/cmdline").read_bytes()
        except OSError:
            return False

    return [pid for pid in server.children() if is_replay(pid)]


def test_every_dashboard_route_answers_as_its_description_says(pool):
    server = pool.start_server()
    server.submit(small_job(name="a", course={"base": "arena", "run_s": 2}))
    tagged = {path: methods["get"] for path, methods in DESCRIPTION["paths"].items()
              if "dashboard" in methods.get("get", {}).get("tags", [])}
    assert len(tagged) == 7
    for path, route in tagged.items():
        (kind, content), = route["responses"]["200"]["content"].items()
        with closing(ask(server, path.replace("{job}", "a"))) as connection:
            response = connection.getresponse()
            assert (path, response.status) == (path, 200)
            assert response.headers["Content-Type"].startswith(kind)
            if kind == "application/json":
                check(json.load(response), content["schema"])


@pytest.mark.parametrize("parts", [
    {"vehicle": "jeep_trailer", "course": {"base": "hills", "run_s": 1}},
    {"vehicle": "jeep", "course": {"base": "forest", "run_s": 1}},
    {"course": {"base": "arena", "run_s": 1, "vehicles": 3}, "vehicle": "disc"}])
def test_trailers_terrain_posts_and_traffic_fit_the_description_of_a_trace(pool, parts):
    text = pool.run("replay", "-", "--out", "-", "--format", "json", stdin=json.dumps(parts)).stdout
    trace = json.loads(text)
    terrain = trace["scene"]["terrain"]
    assert (terrain is not None) == (parts["course"]["base"] == "hills")
    if terrain:
        assert len(terrain["z_m"]) == terrain["columns"] * terrain["rows"]
        del terrain["z_m"][10:]  # The validator is slow.
    check(trace, {"$ref": "#/components/schemas/Trace"})
    assert len(trace["vehicles"]) == parts["course"].get("vehicles", 1)
    assert len(trace["vehicles"][0]["trailers"]) == (parts["vehicle"] == "jeep_trailer")
    assert (trace["scene"]["posts"] > 0) == (parts["course"]["base"] == "forest")


def test_the_page_needs_no_token_but_its_data_does(pool):
    server = pool.start_server(secure=True)
    job = server.submit(small_job())
    server.http.token = None
    page = server.http.request("GET", "/")
    assert page.status == 200
    assert "script-src 'self';" in page.headers["Content-Security-Policy"]
    assert "unsafe" not in page.headers["Content-Security-Policy"]
    for path in ("/api/v1/events", "/api/v1/examples", f"{job.path}/replay"):
        assert server.http.request("GET", path).status == 401
    server.http.token = server.secret("read.token")
    assert server.http.get(f"{job.path}/replay")["time_s"][0] == 0


def test_every_example_that_is_offered_can_be_submitted(pool):
    server = pool.start_server()
    examples = server.http.get_all("/api/v1/examples", "examples")
    names = [example["name"] for example in examples]
    assert "jeep-arena" in names and "robot-office" not in names
    for example in examples:
        server.submit(json.loads(example["text"]), name=example["name"])


def test_those_still_driving_can_be_listed_apart_from_the_rest(pool):
    server = pool.start_server()
    worker = pool.start_worker(server, pace=PACE)
    job = server.submit(small_job(10 ** 6))
    wait_for_generation(job, 2)
    worker.stop()
    both, driving, scored = (
        server.http.get(f"{job.path}/individuals?role=all&limit=1000&driving={which}")
        for which in ("", "true", "false"))
    assert {one["state"] for one in driving["individuals"]} == {"driving"}
    assert scored["individuals"] + driving["individuals"] == both["individuals"]
    assert (scored["total"], driving["total"]) == (
        len(scored["individuals"]), len(driving["individuals"]))


def test_the_stream_tells_of_every_job_and_then_of_each_change(pool):
    server = pool.start_server()
    first = server.submit(small_job(name="first"))
    first.pause()
    with closing(Stream(server)) as stream:
        assert stream.next("hello")[1]["may_change"]
        assert stream.next("jobs", "job")[1] == {"jobs": [first.status()]}
        pool.start_worker(server, slots=2)
        first.resume()
        while (status := stream.next("job")[1])["state"] != "finished":
            pass
        assert status["champion"] == first.status()["champion"]
        pulse = stream.next("pulse")[1]
        assert (pulse["workers"], pulse["slots"]) == (1, 2) and pulse["runs"] > status["runs"]

        server.http.post("/api/v1/jobs?fresh=true", small_job(name="first"))
        told = [stream.next("job", "gone") for _ in range(3)]
        assert [(name, data["name"]) for name, data in told] == [
            ("gone", "first"), ("job", "first.1"), ("job", "first")]

        assert server.stop() == 0
        assert "hello" not in [name for name, _ in stream]  # It ends, and ends cleanly.


def test_streams_are_capped_and_a_closed_one_makes_room(pool):
    server = pool.start_server(prefix=["prlimit", "--nofile=128"])
    with ExitStack() as stack:
        streams = [stack.enter_context(closing(Stream(server))) for _ in range(5)]
        assert [stream.response.status for stream in streams] == [200] * 4 + [503]
        assert server.http.get("/healthz")["status"] == "ok"
        streams[0].close()
        pool.wait_until(lambda: server.http.request("HEAD", "/api/v1/events").status == 200)


def test_a_stream_ends_when_the_database_goes_away(pool):
    postgres = pool.start_postgres()
    server = pool.start_server(database=postgres.create_database())
    with closing(Stream(server)) as stream:
        stream.next("jobs")
        postgres.kill()
        assert {name for name, _ in stream} <= {"pulse"}
    assert "database" in server.http.request("GET", "/api/v1/events").json()["error"]["message"]


@pytest.mark.parametrize("vehicle", ["disc", "jeep"])
def test_a_replay_repeats_the_run_that_a_worker_drove(pool, vehicle):
    server = pool.start_server()
    pool.start_worker(server)
    job = server.submit(small_job(1, vehicle=vehicle, course={"base": "arena", "run_s": 5},
                                  physics="ode" if vehicle == "jeep" else "kinematic"))
    champion = job.wait_for("finished")["champion"]
    assert (server.http.get(f"{job.path}/replay")["totals"] ==
            job.mileage(champion["individual"])[0]["totals"])
    bred = job.individuals()[3]
    run = job.mileage(bred["id"])[2]
    trace = server.http.get(f"{job.path}/replay?chromosome={bred['chromosome']}"
                            f"&seed={run['seed']}&physics={bred['physics']}")
    assert (trace["totals"], trace["fitness"]) == (run["totals"], run["fitness"])


def test_a_wrong_replay_is_refused_with_the_reason(pool):
    server = pool.start_server()
    job = server.submit(small_job())
    outside = server.submit(small_job(name="outside", physics="external"))
    for path, status, word in [
            (f"{job.path}/replay?chromosome=012", 400, "36"),
            (f"{job.path}/replay?chromosome=examples/jeep-arena.json", 400, "chromosome"),
            (f"{job.path}/replay?seed=-1", 400, "seed"),
            (f"{job.path}/replay?physics=ode", 400, "physics"),
            (f"{outside.path}/replay", 409, "outside simulator"),
            ("/api/v1/jobs/nobody/replay", 404, "nobody")]:
        response = server.http.request("GET", path)
        assert (path, response.status) == (path, status)
        assert word in response.json()["error"]["message"]


def test_two_replays_run_at_once_and_none_outlives_its_client(pool):
    server = pool.start_server()
    job = server.submit(ENDLESS)
    with ExitStack() as stack:
        asked = [stack.enter_context(closing(ask(server, f"{job.path}/replay"))) for _ in range(17)]
        pool.wait_until(lambda: len(replayers(server)) == 2)
        answered, = select.select([each.sock for each in asked], [], [], 60)[0]  # Any may be last.
        refusal = next(each for each in asked if each.sock is answered).getresponse()
        assert refusal.status == 503 and b"16 replays" in refusal.read()
        assert job.status()["state"] == "running"
        assert len(replayers(server)) == 2
    pool.wait_until(lambda: not replayers(server), timeout_s=20)


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_no_replay_outlives_the_server(pool, ending):
    server = pool.start_server()
    with closing(ask(server, f"{server.submit(ENDLESS).path}/replay")) as connection:
        child, = pool.wait_until(lambda: replayers(server))
        pool.wait_until(lambda: "60 " in Path(f"/proc/{child}/limits").read_text().split("\n")[1])
        getattr(server, ending)()
        pool.wait_until(lambda: not is_running(child), timeout_s=20)
        if ending == "stop":
            assert connection.getresponse().status == 503


def test_a_replay_whose_process_dies_is_an_error_and_no_more(pool):
    server = pool.start_server()
    with closing(ask(server, f"{server.submit(ENDLESS).path}/replay")) as connection:
        os.kill(pool.wait_until(lambda: replayers(server))[0], signal.SIGKILL)
        response = connection.getresponse()
        assert response.status == 500 and b"signal 9" in response.read()
    job = server.submit(small_job(name="short"))
    with ThreadPoolExecutor(6) as threads:
        traces = threads.map(server.http.get, [f"{job.path}/replay?seed={n}" for n in range(6)])
    assert [trace["seed"] for trace in traces] == list(range(6))


@pytest.mark.slow
def test_a_replay_that_takes_too_long_is_ended(pool):
    server = pool.start_server()
    with closing(ask(server, f"{server.submit(ENDLESS).path}/replay")) as connection:
        response = connection.getresponse()
        assert response.status == 503 and b"within 30 s" in response.read()
    pool.wait_until(lambda: not replayers(server))


def test_a_server_without_the_command_beside_it_says_so(pool):
    alone = shutil.copy(program("steerpool-server"), pool.folder)
    server = pool.start_server(prefix=["sh", "-c", 'shift; exec "$0" "$@"', alone])
    response = server.http.request("GET", f"{server.submit(small_job()).path}/replay")
    assert response.status == 500 and "beside steerpool-server" in response.text
    assert server.stop() == 0
