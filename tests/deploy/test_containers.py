"""The compose file and the Kubernetes manifests: their form, and their commands run for real.

No container engine is needed: a network namespace stands in for the containers' network, and
folders for their volumes.
"""
import json
import os
import re

import pytest
import yaml
from harness import BUILD, ROOT

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
FOLDER = ROOT / "deploy/kubernetes"
MANIFESTS = [manifest
             for name in yaml.safe_load((FOLDER / "kustomization.yaml").read_text())["resources"]
             for manifest in yaml.safe_load_all((FOLDER / name).read_text())]
QUICK = ["--set=physics=kinematic", "--set=stop.runs=1", "--set=validation.runs=4"]


def manifest_of(kind):
    [manifest] = [each for each in MANIFESTS if each["kind"] == kind]
    return manifest


def container_of(kind):
    return manifest_of(kind)["spec"]["template"]["spec"]["containers"][0]


class Network:
    """Has only a loopback, on which `host` is a name of 127.0.0.2."""

    def __init__(self, pool, host):
        if os.geteuid() != 0:
            pytest.skip("needs root")
        self.pool = pool
        for volume in ["var/lib/steerpool", "var/lib/steerpool-join", "etc/steerpool"]:
            (pool.folder / volume).mkdir(parents=True)
        (pool.folder / "hosts").write_text(f"127.0.0.1 localhost\n127.0.0.2 {host}\n")
        self.holder = pool.spawn(
            "unshare", "--net", "--mount", "sh", "-ec",
            "ip link set lo up; mount --bind hosts /etc/hosts; echo up >&2; exec sleep 600",
            cwd=pool.folder)
        self.holder.wait_for_log("up")

    def path(self, text):
        return re.sub("(?=/var/lib/steerpool|/etc/steerpool)", str(self.pool.folder), text)

    def enter(self, command):
        return ["nsenter", f"--target={self.holder.pid}", "--net", "--mount",
                "env", f"PATH={BUILD}/bin:{os.defpath}", *map(self.path, command)]

    def start(self, command, **settings):
        return self.pool.spawn(*self.enter(command), **settings)

    def run(self, command, **settings):
        return self.pool.execute(*self.enter(command), **settings)

    def succeeds(self, command):
        return self.run(command, status=None).returncode == 0

    def train(self, secrets):
        with open(self.path(f"{secrets}/admin.url")) as file:
            env = {"STEERPOOL_URL": file.read().strip()}

        def steerpool(*words):
            return json.loads(self.run(["steerpool", *words, "--json"], env=env).stdout)

        name = steerpool("submit", f"{ROOT}/examples/jeep-arena.json", *QUICK)["name"]
        self.pool.wait_until(lambda: steerpool("status", name)["state"] == "finished")


def test_compose_accepts_its_file(pool):
    pool.execute("docker-compose", "config", "--quiet")
    assert "container_name" not in COMPOSE["worker"] and "ports" not in COMPOSE["worker"]


def test_the_dockerfile_has_each_target_and_file_that_is_named():
    dockerfile = (ROOT / "Dockerfile").read_text()
    for service in ("server", "join"):
        assert f" AS {COMPOSE[service]['build']['target']}\n" in dockerfile
    for copied in re.findall(r"^COPY (?!--from)(.*) \S+$", dockerfile, re.M):
        assert all((ROOT / name).exists() for name in copied.split())


def test_the_commands_and_health_checks_of_compose_train_a_job(pool):
    def is_healthy(service):
        return network.succeeds(COMPOSE[service]["healthcheck"]["test"][1:])

    network = Network(pool, "server")
    assert not is_healthy("server") and not is_healthy("worker")
    server = network.start(COMPOSE["server"]["command"],
                           env={"STEERPOOL_DATABASE": pool.create_database().url})
    pool.wait_until(lambda: is_healthy("server"))
    network.run(COMPOSE["join"]["command"])
    for _ in range(2):
        network.start(COMPOSE["worker"]["command"])
    pool.wait_until(lambda: is_healthy("worker"))
    network.train("/var/lib/steerpool/secrets")

    for file in (pool.folder / "var/lib/steerpool/secrets").glob("*.token"):
        assert file.read_text().strip() not in server.output() + server.log()


def test_the_manifests_fit_the_schemas_of_kubernetes(pool):
    validate = ["node", "tests/deploy/validate_kubernetes.js"]
    pool.execute(*validate, stdin=json.dumps(MANIFESTS))
    broken = json.dumps(MANIFESTS).replace('"replicas": 1', '"replicas": "one"')
    assert "replicas" in pool.execute(*validate, stdin=broken, status=1).stderr


def test_the_service_leads_to_the_servers_pod_and_ports():
    service = manifest_of("Service")["spec"]
    pod = manifest_of("StatefulSet")["spec"]["template"]
    assert service["selector"] == pod["metadata"]["labels"]
    assert ({port["targetPort"]: port["port"] for port in service["ports"]} ==
            {port["name"]: port["containerPort"] for port in container_of("StatefulSet")["ports"]})


def test_the_commands_and_probe_of_the_manifests_train_a_job(pool):
    network = Network(pool, manifest_of("Service")["metadata"]["name"])
    server = container_of("StatefulSet")
    network.start(server["command"])
    probe = server["readinessProbe"]["httpGet"]
    [port] = [each["containerPort"] for each in server["ports"] if each["name"] == probe["port"]]
    url = f"{probe['scheme']}://127.0.0.3:{port}{probe['path']}"  # A probe dials the pod's address.
    pool.wait_until(lambda: network.succeeds(["curl", "--fail", "--insecure", url]))

    secrets = "/var/lib/steerpool/data/secrets"
    network.run(["cp", f"{secrets}/worker.join", "/etc/steerpool"])
    network.start(container_of("Deployment")["command"])
    network.train(secrets)
