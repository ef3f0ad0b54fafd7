"""Tokens, TLS, and web pages from elsewhere."""
import stat
from pathlib import Path

import pytest

from harness import Client, program
from harness.jobs import small_job, wait_for_workers
from harness.speaker import Speaker

pytestmark = pytest.mark.sanitized

JOBS = "/api/v1/jobs"
TOKENS = ("admin.token", "read.token", "worker.token")


def client(server, token):
    return Client(server.url, token, server.ready["fingerprint"])


def test_the_first_start_off_loopback_prints_one_join_string_that_lets_a_worker_in(pool):
    server = pool.start_server(listen="0.0.0.0:0", http="0.0.0.0:0", advertise="127.0.0.1")
    join, = [line for line in server.output().splitlines() if line.startswith("steerpool://")]
    assert join == (f"steerpool://{server.secret('worker.token')}@{server.listen}"
                    f"#{server.ready['fingerprint']}")
    assert server.url.startswith("https://")
    assert server.events("listening")[0]["message"].count("0.0.0.0:") == 2
    worker = pool.start_worker(None, env={"STEERPOOL_JOIN": join})
    server.submit(small_job(report_every_s=0)).wait_for("finished")

    secrets = Path(server.ready["secrets"])
    assert stat.S_IMODE(secrets.stat().st_mode) == 0o700
    assert {stat.S_IMODE(file.stat().st_mode) for file in secrets.iterdir()} == {0o600}
    slot, = worker.children()
    exposed = [server.log(), worker.log(), *(Path(f"/proc/{slot}/{name}").read_text()
                                             for name in ("cmdline", "environ"))]
    assert not any(server.secret(name) in text for name in TOKENS for text in exposed)

    again = pool.restart_server(server)
    assert again.output() == "" and again.secret("worker.join") == join
    wait_for_workers(again, 1)


def test_each_token_allows_only_what_it_is_for(pool):
    server = pool.start_server(secure=True)
    job = server.submit(small_job())
    requests = [("GET", job.path), ("GET", "/metrics"), ("POST", JOBS),
                ("POST", f"{job.path}/pause"), ("POST", f"{job.path}/cancel"), ("DELETE", job.path)]

    def statuses(token):
        return [client(server, token).request(method, path).status for method, path in requests]

    admin = server.secret("admin.token")
    for wrong in (None, "x" * 40, admin[:-1], admin + "0"):
        assert statuses(wrong) == [401] * 6
    assert statuses(server.secret("worker.token")) == [403] * 6
    assert statuses(server.secret("read.token")) == [200, 200, 403, 403, 403, 403]
    assert job.status()["state"] == "running"
    assert client(server, None).request("GET", "/healthz").status == 200


def test_one_listener_off_loopback_makes_the_other_ask_for_tokens_too(pool):
    server = pool.start_server(listen="0.0.0.0:0")
    assert server.url.startswith("http://")
    assert client(server, None).request("GET", JOBS).status == 401

    server = pool.start_server(http="0.0.0.0:0")
    assert "needs a token" in Speaker(server.listen).expect("refuse")["message"]
    reader = Speaker(server.listen, token=server.secret("read.token"))
    assert "not the worker token" in reader.expect("refuse")["message"]
    Speaker(server.listen, token=server.secret("worker.token")).expect("welcome")


@pytest.mark.parametrize("spoil, words", [
    (lambda join: join.replace("://", "://0"), "not the worker token"),
    (lambda join: join[:-64] + "0" * 64, "its certificate has fingerprint"),
    (lambda join: join[:-65], "speaks only TLS"),
], ids=["token", "fingerprint", "plain"])
def test_a_worker_with_a_wrong_join_string_is_told_why(pool, spoil, words):
    server = pool.start_server(secure=True)
    worker = pool.start_worker(None, env={"STEERPOOL_JOIN": spoil(server.secret("worker.join"))})
    assert worker.wait() == 1
    assert words in worker.wait_for_event("turned_away")["message"]
    assert not server.events("worker_joined")


def test_plain_tcp_off_loopback_takes_a_flag_on_both_sides(pool):
    server = pool.start_server(listen="0.0.0.0:0", http="0.0.0.0:0", no_tls=True)
    assert server.url.startswith("http://") and server.ready["fingerprint"] is None
    assert client(server, None).request("GET", JOBS).status == 401

    # Linux takes 0.0.0.0 for this machine, but it is no loopback name.
    address = server.listen.replace("127.0.0.1", "0.0.0.0")
    refused = pool.execute(program("steerpool-worker"), "--server", address, status=2)
    assert "--no-tls" in refused.stderr
    pool.start_worker(address, no_tls=True, token_file=f"{server.ready['secrets']}/worker.token")
    wait_for_workers(server, 1)


def test_the_users_own_certificate_and_tokens_are_taken(pool):
    certificate, key = pool.folder / "own.pem", pool.folder / "own.key"
    pool.execute("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=lab",
                 "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate)
    secrets = pool.folder / "secrets"
    secrets.mkdir()
    (secrets / "read.token").write_bytes("my-own-reading-token\r\n".encode("utf-8-sig"))
    server = pool.start_server(certificate=certificate, key=key, secrets=secrets,
                               env={"STEERPOOL_WORKER_TOKEN": "my-own-worker-token"})

    pool.execute("curl", "--fail", "--silent", "--cacert", certificate, "--header", "@-",
                 server.url + JOBS, stdin="Authorization: Bearer my-own-reading-token")
    shown = pool.execute("openssl", "x509", "-in", certificate, "-noout", "-fingerprint", "-sha256")
    pool.start_worker(f"{server.listen}#{shown.stdout.split('=')[1]}",
                      env={"STEERPOOL_TOKEN": "my-own-worker-token"})
    wait_for_workers(server, 1)


def test_a_page_from_another_origin_cannot_drive_a_loopback_server(pool):
    server = pool.start_server()
    job = server.submit(small_job())
    port = server.url.rpartition(":")[2]
    for headers in ({"Origin": "https://evil.example"}, {"Origin": "null"},
                    {"Origin": "http://127.0.0.1:1"}, {"Host": "127.0.0.1.evil.example"},
                    {"Host": f"evil.example:{port}", "Origin": f"http://evil.example:{port}"}):
        assert server.http.request("POST", f"{job.path}/cancel", headers=headers).status == 403
        assert server.http.request("GET", job.path, headers=headers).status == 403
    assert job.status()["state"] == "running"

    own = {"Host": f"localhost:{port}", "Origin": f"http://localhost:{port}"}
    assert server.http.request("POST", f"{job.path}/pause", headers=own).status == 200
