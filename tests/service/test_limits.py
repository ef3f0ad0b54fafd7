"""Input past a limit is refused quickly, and slow clients hold nobody up."""
import json
import re
import resource
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from harness import SANITIZED
from harness.jobs import health, small_job, wait_for_workers
from harness.speaker import Speaker, connect

MEGABYTE = 1 << 20


@pytest.fixture(autouse=True)
def room_for_crowds():
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)


@pytest.fixture
def server(pool):
    """Under a cap on memory that buffering any of these floods would break."""
    return pool.start_server(prefix=[] if SANITIZED else ["prlimit", f"--data={160 * MEGABYTE}"])


def peak_megabytes(process):
    return int(re.findall(r"VmHWM:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())[0]) \
        / 1024


def flood(socket, chunk, megabytes):
    with suppress(OSError):
        for _ in range(megabytes * MEGABYTE // len(chunk)):
            socket.sendall(chunk)


def test_a_line_without_end_is_refused(server):
    stranger = connect(server.listen)
    flood(stranger, b"x" * MEGABYTE, 200)
    assert "limit of 65536 bytes" in server.wait_for_event("worker_refused")["message"]

    worker = Speaker(server.listen)
    flood(worker.socket, b"x" * MEGABYTE, 200)
    assert "limit of 4194304 bytes" in worker.expect("refuse")["message"]
    assert health(server) == "ok" and peak_megabytes(server) < 50


@pytest.mark.sanitized
@pytest.mark.parametrize("line, words", [(b"[" * 100000, "nested"), (b"\xff\x00", "not JSON"),
                                         (b"17", "must be an object")], ids=range(3))
def test_a_line_that_is_no_message_is_refused(server, line, words):
    worker = Speaker(server.listen)
    worker.send(line + b"\n")
    assert words in worker.expect("refuse")["message"]


def test_a_line_of_a_million_tiny_values_does_not_swell_in_memory(server):
    worker = Speaker(server.listen)
    worker.send(b'{"type": "report", "runs": [' + b"{}," * 1300000 + b"{}]}\n")
    assert "values" in worker.expect("refuse")["message"]
    response = server.http.request("POST", "/api/v1/jobs", b"[" + b"{}," * 340000 + b"{}]")
    assert response.status == 400 and "values" in response.text
    assert peak_megabytes(server) < 50


def test_a_worker_that_never_reads_is_dropped(server):
    worker = Speaker(server.listen)
    flood(worker.socket, b'{"type":"heartbeat"}\n' * 50000, 100)
    assert "unread" in server.wait_for_event("worker_left")["message"]
    assert health(server) == "ok" and peak_megabytes(server) < 100


def test_a_body_past_the_limit_is_refused_before_it_is_sent(server):
    client = connect(server.url)
    client.sendall(b"POST /api/v1/jobs HTTP/1.1\r\nHost: localhost\r\n"
                   b"Content-Length: 10000000000\r\n\r\n")
    assert client.recv(4096).startswith(b"HTTP/1.1 413")

    chunk = b"100000\r\n" + b" " * MEGABYTE + b"\r\n"
    chunked = b"POST /api/v1/jobs HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n"
    client = connect(server.url)
    client.sendall(chunked + 2 * chunk + b"0\r\n\r\n")
    assert client.recv(4096).startswith(b"HTTP/1.1 413")
    with pytest.raises(ConnectionError):
        connect(server.url).sendall(chunked + 100 * chunk)
    assert peak_megabytes(server) < 50


@pytest.mark.parametrize("fields, field", [
    ({"search": {"strategy": "paper", "population": 10 ** 9}}, "search.population"),
    ({"search": {"strategy": "paper", "runs": 10 ** 9}}, "search.runs"),
    ({"search": {"strategy": "paper", "population": 5000, "runs": 5000}}, "search"),
    ({"validation": {"runs": 10 ** 9}}, "validation.runs"),
    ({"course": {"scatter": {"discs": 10 ** 9}}}, "course.scatter.discs"),
], ids=range(5))
def test_a_job_past_a_limit_is_refused(server, fields, field):
    response = server.http.request("POST", "/api/v1/jobs", small_job(name="big", **fields))
    assert response.status == 400 and response.json()["error"]["field"].startswith(field)


def test_more_silent_and_slow_clients_than_there_is_room_for_hold_nobody_up(pool, server):
    with ExitStack() as crowd:
        for _ in range(1200):
            crowd.enter_context(connect(server.url)).sendall(b"GET /healthz HTTP/1.1\r\nHo")
        for _ in range(4500):
            with suppress(OSError):
                crowd.enter_context(connect(server.listen)).sendall(b"{" * 20000)
        pool.start_worker(server)
        server.submit(small_job()).wait_for("finished")
    assert peak_megabytes(server) < 100


def tls_record(payload):
    return b"\x16\x03\x01" + len(payload).to_bytes(2, "big") + payload


HALF_A_TLS_HELLO = tls_record(b"\x01\x01\xf0\x00" + bytes(15000)) + 3 * tls_record(bytes(15000))


@pytest.mark.parametrize("secure, half", [(False, b"{" * 60000), (True, HALF_A_TLS_HELLO)],
                         ids=["plain", "tls"])
def test_half_hellos_that_all_come_at_once_do_not_swell_in_memory(pool, secure, half):
    server = pool.start_server(secure=secure)
    with ExitStack() as stack:
        crowd = [stack.enter_context(connect(server.listen)) for _ in range(3000)]
        pool.start_worker(server)
        wait_for_workers(server, 1)  # So all before it have been accepted.
        before = peak_megabytes(server)
        server.freeze()
        for each in crowd:
            each.sendall(half)
        server.thaw()
        server.submit(small_job()).wait_for("finished")
    assert peak_megabytes(server) < before + 25


@pytest.mark.sanitized
def test_https_cuts_off_a_handshake_without_end_but_takes_the_largest_request(pool):
    server = pool.start_server(http="0.0.0.0:0", advertise="127.0.0.1")
    with connect(server.url) as stranger, pytest.raises(ConnectionError):
        stranger.sendall(tls_record(b"\x01\xff\xff\xff") + 1000 * tls_record(bytes(16000)))

    body = json.dumps(small_job(name="padded")).ljust(MEGABYTE).encode()
    response = server.http.request("POST", "/api/v1/jobs", body, headers={"X-Padding": "x" * 15000})
    assert response.status == 201


def test_past_its_limit_of_workers_the_server_says_so_and_lets_them_retry(pool):
    server = pool.start_server(prefix=["prlimit", "--nofile=128"])
    workers = [Speaker(server.listen) for _ in range(48)]
    wait_for_workers(server, 48)
    refusal = Speaker(server.listen).expect("refuse")
    assert "limit of 48 workers" in refusal["message"] and refusal["retry"]
    workers.pop().close()
    wait_for_workers(server, 47)
    Speaker(server.listen).expect("welcome")


def test_a_handshake_that_is_never_finished_is_cut_off(pool):
    server = pool.start_server(secure=True)
    stranger = connect(server.listen)
    stranger.sendall(b"\x16\x03\x01")
    assert stranger.recv(1) == b""
