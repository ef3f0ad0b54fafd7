"""What the tests of faults share."""
from harness import BUILD
from harness.jobs import health
from harness.pool import as_flags
from harness.relay import Relay


def start_faulty_worker(pool, address, fault, rules=None, switch=None, **options):
    """See faulty_sim.c."""
    env = {"FAULT": fault, "FAULT_RULES": rules, "FAULT_SWITCH": switch}
    flags = as_flags({"server": address, "slots": 1, "name": "faulty", "log_format": "json",
                      **options})
    return pool.spawn(BUILD / "tests/faulty-worker", *flags,
                      env={key: str(value) for key, value in env.items() if value})


def relayed_database(postgres):
    """A relay to this PostgreSQL, and the URL of a new database through it."""
    relay = Relay(f"127.0.0.1:{postgres.port}")
    url = postgres.create_database().tcp_url.replace(f":{postgres.port}/", f":{relay.port}/")
    return relay, f"{url}?sslmode=disable"


def commits_results(reply):
    return b"INSERT 0 1\0" in reply and b"COMMIT\0" in reply


def wait_for_health(pool, server, status):
    pool.wait_until(lambda: health(server) == status, what=f"{server} to be {status}")
