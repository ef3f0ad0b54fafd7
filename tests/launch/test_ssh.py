"""`steerpool workers` against real sshd processes in network namespaces."""
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

from harness import program
from harness.jobs import small_job, undisturbed
from lab import HUB, Lab, files_on


@pytest.fixture
def lab(pool):
    return Lab(pool)


def command_lines(pool):
    lines = {}
    for pid in pool.survivors():
        with suppress(OSError):
            lines[pid] = Path(f"/proc/{pid}/cmdline").read_text(errors="replace")
    return lines


def test_one_command_starts_a_lab_with_a_dead_a_frozen_and_a_slow_host(pool, lab):
    server = lab.start_server()
    first = lab.add_host(1)
    slow = lab.add_host(2, 'ForceCommand echo Welcome; sleep 2; eval "$SSH_ORIGINAL_COMMAND"')
    slow.freeze()
    last = lab.add_host(3, "Port 2222")
    lab.add_host(5).freeze()
    hosts = pool.folder / "hosts.txt"
    hosts.write_bytes("# Room 1\r\nlab[01-02,04-05]  # by the door\r\n\r\n"
                      "student@10.77.0.3:2222\r\nlab01\r\n".encode("utf-16"))
    up = ["up", "--hosts", hosts, "--slots", 1]

    with ThreadPoolExecutor() as background:
        launching = background.submit(lab.launch, *up, "--timeout-s", 12, status=1)
        last.wait_for_log("Accepted")  # So the hosts before it have held nobody up.
        slow.thaw()
    outcomes = launching.result()
    assert outcomes.pop("lab04").endswith("No route to host")
    assert outcomes.pop("lab05").startswith("failed: no answer in 12 s")
    assert [text.split(":")[0] for text in outcomes.values()] == 3 * ["started"]
    assert set(lab.workers()) == {"lab01", "lab02", "10.77.0.3:2222"}

    pool.wait_until(lambda: len(lab.student_processes()) == 6, what="ssh to have left")
    processes = lab.student_processes()
    assert {os.getpriority(os.PRIO_PROCESS, pid) for pid in processes} == {19}
    token = server.secret("worker.token")
    assert not any(token in line for line in command_lines(pool).values())
    assert not any(token.encode() in path.read_bytes() for path in files_on(first)
                   if path.is_file())

    hosts.write_text("lab01\n10.77.0.1\n")
    assert [text.split(":")[0] for text in lab.launch(*up).values()] == 2 * ["running"]
    assert set(lab.student_processes()) >= set(processes) and len(lab.workers()) == 3

    lab.submit(small_job())
    champion = lab.run_json("status", "job", "--watch")["champion"]
    assert champion == undisturbed(pool, small_job())["champion"]

    lines = lab.run("workers", "down").stdout.splitlines()
    assert len(lines) == 4 and sum(line.split()[1] == "stopped" for line in lines) >= 3
    pool.wait_until(lambda: not lab.student_processes())
    assert files_on(first) == [] and not list(pool.folder.glob("xdg-state/steerpool/launch/*"))


def test_a_worker_is_replaced_drained_and_found_again_through_train_s_folder(pool, lab):
    lab.add_host(1)
    (pool.folder / "job.json").write_text('{"vehicle": "disc", "report_every_s": 0}')
    data = ["--data", pool.folder / "data"]
    train = pool.spawn(*lab.inside, program("steerpool"), "train", "job.json", *data,
                       "--workers", 0, "--listen", "0.0.0.0:7460")  # No host knows the name "hub".
    train.wait_for_log("steerpool workers up")

    def connected():
        return [each["slots"] for each in lab.run_json("workers", "list", *data)["workers"]]

    up = ["up", "lab01", *data, "--pace", 20]
    assert lab.launch(*up, "--slots", 2)["lab01"].startswith("started")
    assert lab.launch(*up, "--slots", 1)["lab01"].startswith("restarted")
    assert connected() == [1]
    assert "1 worker with 1 slot" in lab.run("workers", "list", *data).stdout

    assert "no connected worker" in lab.run("workers", "drain", "lab02", *data, status=2).stderr
    assert "lab01 hands in its runs" in lab.run("workers", "drain", "lab[01-09]", *data).stdout
    pool.wait_until(lambda: not lab.student_processes())
    assert "asked this worker to drain" in lab.launch("list", "lab01", *data)["lab01"]

    assert lab.launch(*up, "--slots", 1)["lab01"].startswith("started")
    assert lab.launch("drain", *data)["lab01"].startswith("drained")
    assert connected() == []

    train.press_ctrl_c()
    assert train.wait() == 130
    assert "no server is running" in lab.run("workers", *up, status=1).stderr
    assert lab.launch("down", *data) == {"lab01": "absent: its files are removed"}


def test_a_tunnel_passes_a_firewall_and_leads_only_to_a_listener_that_asks_for_the_token(pool, lab):
    server = lab.start_server()
    sshd = lab.add_host(1)
    lab.execute("nft", "-f", "-", stdin="""table ip firewall { chain in {
        type filter hook input priority 0
        iifname lab tcp dport 7460 reject with tcp reset; }; }""")
    up = ["up", "lab01", "--slots", 1]
    blocked = lab.launch(*up, "--timeout-s", 6, status=1)["lab01"]
    assert "cannot reach the coordinator" in blocked and "--tunnel" in blocked

    for state in ("started", "running"):
        assert lab.launch(*up, "--tunnel-port", 7000)["lab01"].startswith(state)
    tunnels = [pid for pid, line in command_lines(pool).items() if "\0-R\0" in line]
    assert len(tunnels) == 1
    os.kill(tunnels[0], signal.SIGKILL)
    server.wait_for_event("worker_joined", 2)
    lab.submit(small_job())
    lab.run("status", "job", "--watch")

    join = server.secret("worker.join")
    server.stop()
    unguarded = lab.start_server(listen="127.0.0.1:7460")
    lab.execute("nft", "-f", "-", stdin=f"""table ip move {{ chain out {{
        type nat hook output priority -100
        ip daddr {HUB} tcp dport 7460 dnat to 127.0.0.1; }}; }}""")
    neighbour = pool.start_worker("127.0.0.1:7000", prefix=["nsenter", f"-t{sshd.pid}", "--net"])
    neighbour.wait_for_event("server_away")
    assert not unguarded.events("worker_joined")
    assert "--secure" in lab.run("workers", *up, "--tunnel", status=2).stderr
    assert "with TLS" in lab.run("workers", *up, "--tunnel", "--server", join, status=1).stderr

    assert lab.launch("down", "--server", join)["lab01"].startswith("stopped")
    pool.wait_until(lambda: not any("steerpool\0workers" in line or "\0-R\0" in line
                                    for line in command_lines(pool).values()))


def test_a_host_that_cannot_take_a_worker_says_why(pool, lab):
    lab.start_server()
    sshd = lab.add_host(1)
    (Path(f"/proc/{sshd.pid}/root/var/tmp") / "steerpool-60123").mkdir()
    assert "is not this user's own" in lab.launch("up", "lab01", status=1)["lab01"]
    assert "Permission denied" in lab.launch("up", "root2@lab01", status=1)["root2@lab01"]

    stranger = pool.env["STEERPOOL_JOIN"].replace("://", "://x")
    odd = ["--remote-dir", "/var/tmp/it's `here`", "--slots", 1]
    outcome = lab.launch("up", "lab01", *odd, env={"STEERPOOL_JOIN": stranger}, status=1)["lab01"]
    assert "the worker ended" in outcome and "token" in outcome
