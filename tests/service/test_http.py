"""The routes, held to the OpenAPI file that the server serves."""
import json
import re
import shutil

import jsonschema
import pytest

from harness import ROOT
from harness.jobs import small_job, wait_for_workers

pytestmark = pytest.mark.sanitized

JOBS = "/api/v1/jobs"
HAND_RULES = "012123234145134123431310100010123234"


def closed(schema):
    """The schema, refusing fields that it does not describe."""
    if isinstance(schema, list):
        return [closed(item) for item in schema]
    if not isinstance(schema, dict) or "allOf" in schema:
        return schema
    strict = {key: closed(value) for key, value in schema.items()}
    return {**strict, "additionalProperties": False} if "required" in schema else strict


class CheckedApi:
    def __init__(self, server):
        self.http = server.http
        self.description = server.http.get("/api/v1/openapi.json")
        self.untried = {(method.upper(), path) for path, methods
                        in self.description["paths"].items() for method in methods}

    def call(self, method, path, status, body=None):
        response = self.http.request(method, path, body)
        assert response.status == status, response.text
        template, = [each for each in self.description["paths"]
                     if re.fullmatch(re.sub(r"{\w+}", "[^/]+", each), path.partition("?")[0])]
        self.untried.discard((method, template))
        components = self.description["components"]
        responses = self.description["paths"][template][method.lower()]["responses"]
        described = responses[str(status)] if status < 300 else components["responses"]["Error"]
        if response.headers["Content-Type"].startswith("application/json"):
            schema = described["content"]["application/json"]["schema"]
            schemas = components["schemas"]
            schemas = schemas if template.endswith("best") else closed(schemas)
            jsonschema.validate(response.json(),
                                {**closed(schema), "components": {"schemas": schemas}})
            return response.json()
        assert any(kind.startswith("text/") for kind in described["content"])
        return response.text


def test_every_route_answers_as_its_description_says(pool):
    server = pool.start_server()
    api = CheckedApi(server)
    job = f"{JOBS}/a"
    api.call("GET", "/healthz", 200)
    api.call("GET", "/api/v1/openapi.json", 200)
    api.call("POST", JOBS, 201, small_job(name="a", report_every_s=0))
    api.call("POST", JOBS, 200, small_job(name="a"))
    assert api.call("GET", f"{job}/best", 200)["fitness"] is None
    api.call("POST", f"{job}/inject", 202, HAND_RULES)
    slow = pool.start_worker(server, pace=1)
    wait_for_workers(server, 1)
    assert api.call("GET", "/api/v1/workers", 200)["workers"][0]["job"] == "a"
    api.call("GET", f"{job}/individuals", 200)
    api.call("GET", f"{job}/individuals/1/mileage", 200)
    api.call("POST", f"{job}/pause", 200)
    api.call("POST", f"{job}/resume", 200)
    api.call("POST", f"/api/v1/workers/{slow.name}/drain", 202)
    assert slow.wait() == 0

    pool.start_worker(server)
    server.job("a").wait_for("finished")
    for path in (JOBS, job, f"{job}?spec=true", f"{job}/generations", f"{job}/individuals",
                 f"{job}/individuals?role=all", f"{job}/individuals/1/mileage", "/metrics"):
        api.call("GET", path, 200)
    assert api.call("GET", f"{job}/best", 200)["validated"]
    assert "seek_steer" in api.call("GET", f"{job}/best?format=text", 200)
    api.call("POST", f"{job}/prune", 200)
    api.call("POST", f"{job}/cancel", 409)
    assert api.call("POST", f"{JOBS}?fresh=true", 201,
                    small_job(10 ** 6, name="a"))["kept_as"] == "a.1"
    api.call("DELETE", job, 409)
    api.call("POST", f"{job}/cancel", 200)
    api.call("DELETE", job, 200)
    api.call("GET", job, 404)
    assert not {route for route in api.untried if "dashboard" not in api.description["paths"]
                [route[1]][route[0].lower()].get("tags", [])}


def test_the_description_has_every_route_of_the_api():
    table = (ROOT / "server/http/routes.c").read_text()
    routes = {(method.lower(), prefix.replace("JOB", f"{JOBS}/{{job}}") + rest) for
              method, prefix, rest in re.findall(r'{"([A-Z]+)", (JOB)? ?(?:"([^"]*)")?,', table)}
    paths = json.loads((ROOT / "docs/openapi.json").read_text())["paths"]
    described = {(method, path) for path in paths for method in paths[path]}
    assert {route for route in routes if route[1].startswith("/api/")} <= described <= routes


@pytest.mark.parametrize("body, words", [
    ('{"name": "a",\n "seed": }', "line 2, column 10"),
    ({"name": "a", "serch": {}}, 'did you mean "search"'),
    ({"name": "a", "seed": -1}, "seed: must be a whole number from 0 to"),
    ({"name": "a", "vehicle": "../../etc/passwd"}, "no built-in vehicle"),
    ({"seed": 1}, "name: is missing"),
    ("[" * 5000, "nested more than 32"),
    ([], "must be an object"),
    ("", "line 1"),
], ids=range(8))
def test_a_bad_job_is_refused_with_its_place_and_nothing_is_stored(pool, body, words):
    server = pool.start_server()
    response = server.http.request("POST", JOBS, body)
    assert (response.status, response.json()["error"]["code"]) == (400, "bad_request")
    assert words in response.json()["error"]["message"]
    assert server.database.query("SELECT count(*) FROM steerpool.jobs") == [(0,)]


def test_a_job_as_windows_saves_it_is_the_same_job(pool):
    server = pool.start_server()
    text = json.dumps({**small_job(), "name": "é", "seed": 5.0}, indent=1, ensure_ascii=False)
    server.http.post(JOBS, text.replace("\n", "\r\n").encode("utf-16"))
    assert server.http.request("POST", JOBS, small_job(name="é")).status == 200


def test_a_changed_job_is_refused_by_the_name_of_the_field(pool):
    server = pool.start_server()
    job = server.submit(small_job(course={"run_s": 20}))
    stored = server.http.get(f"{job.path}?spec=true")["spec"]
    for change, field in [({"course": {"run_s": 21}}, "course.run_s"),
                          ({"stop": {"generations": 2}}, "stop.generations")]:
        response = server.http.request("POST", JOBS, {"name": "job", **change})
        assert (response.status, response.json()["error"]["field"]) == (409, field)
        assert "--fresh" in response.json()["error"]["message"]
    server.submit({"course": "arena"})
    assert server.http.get(f"{job.path}?spec=true")["spec"] == stored


def test_any_name_stays_text(pool):
    server = pool.start_server()
    pool.start_worker(server, name='w"\\<b>')
    names = ["a/b", "%2e%2e", "x'); DROP TABLE jobs; --", 'q"\\{}', "<b>", "a b+c?d#e", "ジープ"]
    for name in names:
        assert server.submit(small_job(1), name=name).wait_for("finished")["name"] == name
    server = pool.restart_server(server)
    assert [job["name"] for job in server.http.get(JOBS)["jobs"]] == names
    assert server.http.request("GET", f"{JOBS}/a%2Fb%00").status == 404
    assert shutil.which("promtool")
    pool.execute("promtool", "check", "metrics", stdin=server.http.request("GET", "/metrics").text)


def test_pages_of_the_gene_pool_join_up_in_rank_order(pool):
    server = pool.start_server()
    worker = pool.start_worker(server, pace=6000)
    job = server.submit(small_job(1000))
    pool.wait_until(lambda: job.status()["generations"] >= 3)
    worker.stop()

    for query in ("role=pool", "order=id", "role=all", "role=probe"):
        whole = server.http.get(f"{job.path}/individuals?{query}&limit=1000")
        assert whole["total"] == len(whole["individuals"]) > 0
        pages = [server.http.get(f"{job.path}/individuals?{query}&limit=3&offset={offset}")
                 for offset in range(0, whole["total"] + 3, 3)]
        assert [each for page in pages for each in page["individuals"]] == whole["individuals"]

    ranked = server.http.get(f"{job.path}/individuals?limit=1000")["individuals"]
    driving, scored = ranked[:4], ranked[4:]
    assert {each["state"] for each in driving} == {"driving"}
    assert [each["rank"] for each in scored] == list(range(1, len(scored) + 1))
    assert scored == sorted(scored, key=lambda each: each["fitness"])
    assert all(set(each["parents"]) <= {other["id"] for other in scored} for each in driving)


def test_a_wrong_request_gets_the_fitting_status(pool):
    server = pool.start_server()
    job = server.submit(small_job())
    for method, path, status in [
            ("GET", "/api/v2/jobs", 404), ("PUT", JOBS, 405), ("GET", f"{job.path}/pause", 405),
            ("GET", f"{JOBS}?limit=0", 400), ("GET", f"{JOBS}?offset=x", 400),
            ("GET", f"{job.path}/best?format=pdf", 400), ("POST", f"{job.path}/inject", 400),
            ("GET", f"{job.path}/individuals?role=king", 400),
            ("GET", f"{job.path}/individuals/999/mileage", 404),
            ("GET", f"{job.path}/individuals/1x/mileage", 404),
            ("POST", "/api/v1/workers/nobody/drain", 404)]:
        response = server.http.request(method, path)
        assert (path, response.status) == (path, status)
        assert response.json()["error"]["message"]


def test_a_cancelled_job_stays_cancelled_and_deleting_it_leaves_nothing(pool):
    server = pool.start_server()
    pool.start_worker(server, pace=6000)
    job = server.submit(small_job(1000, report_every_s=0))
    pool.wait_until(lambda: job.status()["generations"] >= 1)
    assert job.cancel()["state"] == job.cancel()["state"] == "cancelled"
    assert server.http.request("POST", f"{job.path}/resume").status == 409

    server.http.call("DELETE", job.path)
    for table in ("jobs", "rounds", "generations", "individuals", "results", "legs", "checkpoints"):
        assert server.database.query(f"SELECT count(*) FROM steerpool.{table}") == [(0,)], table


def test_a_job_with_an_injection_can_be_repeated_from_what_is_stored(pool):
    server = pool.start_server()
    job = server.submit(small_job())
    server.http.post(f"{job.path}/inject", "3" * 36)
    pool.start_worker(server)
    job.wait_for("finished")
    injected = [each for each in job.individuals() if each["origin"] == "injected"]
    assert [each["chromosome"] for each in injected if each["role"] == "pool"] == ["3" * 36]

    again = server.submit(server.http.get(f"{job.path}?spec=true")["spec"], name="again")
    again.wait_for("finished")
    assert again.gene_pool() == job.gene_pool()
