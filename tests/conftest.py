"""The fixtures that every test may use: one PostgreSQL for the run, and a pool for each test."""
import signal

import pytest

# A shell starts its background jobs with SIGINT ignored, and the programs would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

pytest.register_assert_rewrite("harness")

from harness import Pool, Postgres  # noqa: E402


@pytest.fixture(scope="session")
def postgres():
    """Shared, so a test that harms its PostgreSQL takes its own from pool.start_postgres()."""
    shared = Postgres()
    yield shared
    shared.close()


@pytest.fixture
def pool(request, tmp_path):
    # A test that needs no database does not wait for one.
    made = Pool(tmp_path, lambda: request.getfixturevalue("postgres"))
    yield made
    made.close()


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    """Shows what each process of a failed test wrote."""
    report = (yield).get_result()
    used = (getattr(item, "funcargs", None) or {}).get("pool")
    if report.failed and used is not None:
        for process in used.processes[-12:]:
            report.sections.append((f"log of {process}", process.log()[-6000:]))
