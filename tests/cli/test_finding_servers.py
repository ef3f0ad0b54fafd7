"""How a command finds its server, and proves itself and the server."""
import http.server
import json
import ssl
import threading

import pytest

from commands import write
from harness import program
from harness.jobs import small_job

pytestmark = pytest.mark.sanitized


def test_a_token_comes_from_the_url_a_file_or_the_environment(pool):
    server = pool.start_server(secure=True)
    bare = f"{server.url}#{server.ready['fingerprint']}"
    path = write(pool, "job.json", small_job())
    token_file = pool.folder / "token.txt"
    token_file.write_bytes(f"{server.secret('admin.token')}\r\n".encode("utf-16"))

    assert "STEERPOOL_TOKEN" in pool.run("status", "--url", bare, status=1).stderr
    pool.run("submit", path, env={"STEERPOOL_URL": server.secret("admin.url")})
    pool.run("pause", "job", "--url", bare, "--token-file", token_file)
    pool.run("resume", "job", "--url", bare, env={"STEERPOOL_TOKEN": server.secret("admin.token")})
    pool.run("status", "job", "--url", server.secret("read.url"))
    pool.run("pause", "job", "--url", server.secret("read.url"), status=1)
    assert server.job("job").status()["state"] == "running"

    assert "#fingerprint" in pool.run("status", "--url", server.url, status=1).stderr
    refusal = pool.run("status", "--url", server.secret("worker.join"), status=2).stderr
    assert "admin.url" in refusal and server.secret("worker.token") not in refusal


def test_nothing_is_sent_to_a_server_with_another_certificate(pool):
    secrets = pool.start_server(secure=True).ready["secrets"]
    asked = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.headers["Authorization"])
            self.send_error(404)

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(f"{secrets}/certificate.pem", f"{secrets}/key.pem")
    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as other:
        other.socket = context.wrap_socket(other.socket, server_side=True)
        threading.Thread(target=other.serve_forever, args=[0.02]).start()
        try:
            url = f"https://{'t' * 16}@127.0.0.1:{other.server_port}#"
            wrong = pool.run("status", "--url", url + "0" * 64, status=1).stderr
            assert "does not have the fingerprint" in wrong and asked == []
            right = pool.run("status", "--url", url + pool.processes[0].ready["fingerprint"],
                             status=1).stderr
            assert "not as a steerpool server does" in right and asked == [f"Bearer {'t' * 16}"]
        finally:
            other.shutdown()


def test_the_leader_is_found_among_several_addresses_and_past_no_proxy(pool):
    leader = pool.start_server()
    leader.submit(small_job())
    standby = pool.start_server(database=leader.database).url.removeprefix("http://")
    assert "stands by" in pool.run("status", "--url", standby, status=1).stderr
    dead = f"127.0.0.1:{pool.free_port()}"

    url = f"http://{dead},{standby},{leader.url.removeprefix('http://')}"
    assert pool.run_json("status", "--url", url, env={"http_proxy": dead})["total"] == 1
    assert f"no server answers at {dead}" in pool.run("status", "--url", dead, status=1).stderr


def test_a_folder_is_read_by_many_commands_at_once_with_no_server_left(pool, data):
    submitted = pool.run("submit", write(pool, "job.json", small_job()), "--data", data)
    assert f"No server is running in {data}," in submitted.stderr
    assert f'no job named "x" in {data};' in pool.run("best", "x", "--data", data, status=2).stderr
    readers = [pool.start_cli("status", "job", "--data", data, "--json") for _ in range(3)]
    for reader in readers:
        assert reader.wait() == 0 and json.loads(reader.output())["state"] == "running"
    assert not pool.survivors() and not (data / "server.json").exists()


def test_a_folder_s_running_server_is_used_and_a_killed_one_is_not(pool, data):
    server = pool.start_server(data=data, secure=True)
    server.submit(small_job())
    assert pool.run("pause", "job", "--data", data).stderr == ""
    assert server.job("job").status()["state"] == "paused"
    server.kill()
    assert (data / "server.json").exists()
    assert pool.run_json("status", "job", "--data", data)["state"] == "paused"


def test_a_path_that_is_no_data_folder_is_refused_and_not_made(pool):
    assert "no data folder" in pool.run("status", "--data", pool.folder / "typo", status=2).stderr
    assert not (pool.folder / "typo").exists()
    pool.run("status", "--data", pool.folder, "--url", "127.0.0.1:1", status=2)
    assert "$(cat admin.url)" in pool.run("status", "--url", "admin.url", status=2).stderr


def test_with_no_folder_in_use_the_default_port_is_asked(pool):
    if pool.execute("unshare", "--net", "true", status=None).returncode != 0:
        pytest.skip("needs a network namespace of its own")
    alone = ["unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
    done = pool.execute(*alone, program("steerpool"), "status", status=1)
    assert "no server answers at 127.0.0.1:7461" in done.stderr


def test_a_worker_says_when_it_cannot_look_up_its_server(pool):
    if pool.execute("unshare", "--net", "true", status=None).returncode != 0:
        pytest.skip("needs a network namespace of its own")
    worker = pool.start_worker("hub.invalid", no_tls=True, prefix=["unshare", "--net"])
    assert "cannot look up the name" in worker.wait_for_event("server_away")["message"]
