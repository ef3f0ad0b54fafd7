"""A lab on one machine: a hub and hosts, each in namespaces of its own, joined by a bridge.

Nothing here can reach the machine's own network, and all of it goes with its processes.
"""
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import program

HUB = "10.77.0.100"
STUDENT_UID = 60123

# A host lacks what steerpool is built with, and its one account is not root.
HOST_SETUP = f"""
set -e
cd "$0"
hostname "$1"
for library in $(ldd "$2" | grep -oE '/[^ ]*(libode|libuv|libjansson)[^ ]*'); do
    mount --bind /dev/null "$library"
done
mount -t tmpfs tmpfs /run
mkdir /run/sshd /run/home
cp host_key user_key.pub "sshd_config-$1" /run
chmod a+r /run/user_key.pub
{{ cat /etc/passwd; echo 'student:*:{STUDENT_UID}:{STUDENT_UID}::/run/home:/bin/sh'; }} >/run/passwd
mount --bind /run/passwd /etc/passwd
mount -t tmpfs -o mode=1777 tmpfs /var/tmp
exec /usr/sbin/sshd -D -e -f "/run/sshd_config-$1"
"""


def need(*programs):
    missing = [name for name in programs if not shutil.which(name, path="/usr/sbin:/usr/bin")]
    if missing:
        pytest.skip(f"needs {', '.join(missing)}")
    if os.geteuid() != 0 or subprocess.run(["unshare", "--net", "--mount", "true"]).returncode:
        pytest.skip("needs root, for namespaces")


class Hub:
    """The machine of the coordinator, and of the person who types."""

    def __init__(self, pool):
        self.pool = pool
        holder = pool.spawn("unshare", "--net", "--uts", "--mount", "sh", "-ec", f"""
            hostname hub
            ip link set lo up
            ip link add lab type bridge
            ip address add {HUB}/24 dev lab
            ip link set lab up
            echo ready >&2
            exec sleep infinity""")
        holder.wait_for_log("ready")
        self.inside = ["nsenter", f"--target={holder.pid}", "--net", "--uts", "--mount",
                       f"--wd={pool.folder}"]

    def execute(self, *argv, **settings):
        return self.pool.execute(*self.inside, *argv, **settings)

    def run(self, *arguments, **settings):
        return self.execute(program("steerpool"), *arguments, **settings)

    def run_json(self, *arguments, **settings):
        return json.loads(self.run(*arguments, "--json", **settings).stdout)

    def start_server(self, **options):
        """Commands then find it through the environment."""
        server = self.pool.start_server(prefix=self.inside, **{"listen": f"{HUB}:7460", **options})
        self.pool.env.update(STEERPOOL_URL=server.secret("admin.url") or server.url,
                             STEERPOOL_JOIN=server.secret("worker.join") or server.listen)
        return server

    def submit(self, job, name="job"):
        self.run("submit", "-", stdin=json.dumps({**job, "name": name}))

    def workers(self):
        return {each["name"]: each for each in self.run_json("workers", "list")["workers"]}


class Lab(Hub):
    """Host N is known to ssh as labNN, through its settings alone."""

    def __init__(self, pool):
        need("sshd", "ssh", "ip")
        super().__init__(pool)
        for key in ("host_key", "user_key"):
            pool.execute("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", pool.folder / key)
        (pool.folder / "known_hosts").write_text("* " + (pool.folder / "host_key.pub").read_text())
        self.config = pool.folder / "ssh_config"
        self.config.write_text("".join(f"Host lab{n:02}\n HostName 10.77.0.{n}\n"
                                       for n in range(1, 10)) + f"""Host *
            User student
            IdentityFile {pool.folder}/user_key
            IdentitiesOnly yes
            UserKnownHostsFile {pool.folder}/known_hosts
            KexAlgorithms curve25519-sha256
        """)

    def add_host(self, number, *settings):
        """Returns its sshd."""
        name = f"lab{number:02}"
        (self.pool.folder / f"sshd_config-{name}").write_text("\n".join([
            *settings, "HostKey /run/host_key", "AuthorizedKeysFile /run/user_key.pub",
            "StrictModes no", "PidFile none", f"SetEnv TEST_POOL={self.pool.folder}", ""]))
        sshd = self.pool.spawn("unshare", "--net", "--uts", "--mount", "sh", "-c", HOST_SETUP,
                               self.pool.folder, name, program("steerpool-worker"))
        sshd.wait_for_log("Server listening")
        self.execute("sh", "-ec", f"""
            ip link add {name} master lab up type veth peer name eth0 netns {sshd.pid}
            nsenter --target={sshd.pid} --net sh -ec '
                ip link set lo up
                ip address add 10.77.0.{number}/24 dev eth0
                ip link set eth0 up'""")
        return sshd

    def launch(self, action, *options, **settings):
        """Returns what became of each host."""
        report = self.run_json("workers", action, "--ssh-config", self.config, *options, **settings)
        return {each["host"]: f"{each['state']}: {each['message']}" for each in report["hosts"]}

    def student_processes(self):
        return [pid for pid in self.pool.survivors() if owner_of(pid) == STUDENT_UID]


def owner_of(pid):
    try:
        return Path(f"/proc/{pid}").stat().st_uid
    except OSError:
        return None


def files_on(sshd):
    return list(Path(f"/proc/{sshd.pid}/root/var/tmp").rglob("*"))
