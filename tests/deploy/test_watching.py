"""What the manual says about watching a server."""
import json
import re

import pytest
import yaml
from harness import ROOT
from harness.jobs import small_job

MANUAL = (ROOT / "docs/deploy.md").read_text()


def test_the_manual_has_every_metric_and_every_field_of_a_log(pool):
    server = pool.start_server()
    server.submit(small_job())
    metrics = server.http.request("GET", "/metrics").text
    served = re.findall(r"^# TYPE steerpool_(\w+)", metrics, re.M)
    table = MANUAL.split("| `steerpool_` |")[1].split("\n\n")[0]
    listed = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|(.*?)\|", table, re.M)))
    assert sorted(listed) == sorted(served)
    assert list(json.loads(re.search(r'{"time".*', MANUAL)[0])) == list(server.events()[0])


@pytest.mark.slow
def test_prometheus_scrapes_a_server_with_the_manual_s_settings(pool):
    server = pool.start_server(secure=True, secrets=pool.folder / "secrets", http="127.0.0.2:0")
    settings = yaml.safe_load(re.search(r"```yaml\n(.*?)```", MANUAL, re.S)[1]
                              .replace("hub:7461", server.url.removeprefix("https://")))
    file = pool.folder / "secrets/prometheus.yml"
    file.write_text(yaml.safe_dump({**settings, "global": {"scrape_interval": "1s"}}))
    prometheus = pool.spawn("prometheus", f"--config.file={file}",
                            "--web.listen-address=127.0.0.1:0",
                            f"--storage.tsdb.path={pool.folder}/series")
    found = pool.wait_until(lambda: re.search(r'"Listening on" address=(\S+)', prometheus.log()))
    query = ["promtool", "query", "instant", f"http://{found[1]}", "steerpool_leading"]
    pool.wait_until(lambda: "=> 1 " in pool.execute(*query, status=None).stdout)
