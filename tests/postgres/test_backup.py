"""steerpool-database: a job backed up in mid-training ends as if nothing had happened."""
import stat
from contextlib import closing

import pytest
from harness import program
from harness.jobs import small_job

JOB = small_job(name="kept")

pytestmark = pytest.mark.sanitized


def tool(pool, *arguments, **settings):
    return pool.execute(program("steerpool-database"), *arguments, **settings)


def new_place(pool, kind):
    return pool.data_folder() if kind == "data" else pool.create_database().url


@pytest.fixture
def backup(pool):
    """Of a database with one table."""
    database = pool.create_database()
    database.query("CREATE TABLE numbers AS SELECT generate_series(1, 10000) AS number")
    file = pool.folder / "numbers.backup"
    tool(pool, "backup", file, env={"STEERPOOL_DATABASE": database.url})
    return file


@pytest.mark.parametrize("source, target", [("data", "database"), ("database", "data")])
def test_a_backup_taken_while_training_resumes_to_the_same_gene_pool(pool, source, target):
    old, new = new_place(pool, source), new_place(pool, target)
    file = pool.folder / "lab's jobs.backup"
    server = pool.start_server(**{source: old})
    job = server.submit(JOB, stop={"generations": 40})
    slow = pool.start_worker(server, pace=2000)
    pool.wait_until(lambda: job.status()["generations"] >= 1)
    tool(pool, "backup", file, f"--{source}", old)
    slow.stop()
    pool.start_worker(server)
    job.wait_for("finished")

    tool(pool, "restore", file, f"--{target}", new)
    restored = pool.start_server(**{target: new})
    resumed = restored.job("kept")
    assert 1 <= resumed.status()["generations"] < 40
    pool.start_worker(restored)
    resumed.wait_for("finished")
    assert resumed.gene_pool() == job.gene_pool()
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


def test_a_folder_is_backed_up_with_no_server_running(pool, backup):
    data, again, database = pool.data_folder(), pool.folder / "again", pool.create_database()
    tool(pool, "restore", backup, "--data", data)
    tool(pool, "backup", again, "--data", data)
    assert pool.survivors() == []
    tool(pool, "restore", again, "--database", database.url)
    assert database.query("SELECT count(*) FROM numbers") == [(10000,)]


def test_a_restore_never_overwrites(pool, backup):
    database = pool.create_database()
    database.query("CREATE TABLE precious ()")
    refused = tool(pool, "restore", backup, "--database", database.url, status=2)
    assert "is not empty" in refused.stderr
    assert database.query("SELECT relname FROM pg_stat_user_tables") == [("precious",)]


def test_a_backup_that_was_cut_short_restores_nothing(pool, backup):
    backup.write_bytes(backup.read_bytes()[:-100])
    database = pool.create_database()
    refused = tool(pool, "restore", backup, "--database", database.url, status=1)
    assert "nothing was changed" in refused.stderr
    assert database.query("SELECT relname FROM pg_stat_user_tables") == []


def test_a_failed_backup_keeps_the_last_good_one(pool, backup):
    database = pool.create_database()
    role = f"stranger_{database.query('SELECT current_database()')[0][0]}"
    database.query(f"CREATE TABLE closed (); CREATE ROLE {role} LOGIN")
    before = backup.read_bytes()
    failed = tool(pool, "backup", backup, "--database", f"{database.url}&user={role}", status=1)
    assert "permission denied" in failed.stderr
    assert backup.read_bytes() == before
    assert list(pool.folder.glob("*.partial-*")) == []


def test_slips_are_refused_before_anything_is_made_or_replaced(pool, backup):
    notes, data, url = pool.folder / "notes.txt", pool.data_folder(), pool.create_database().url
    notes.write_text("mine")
    for arguments, message in [
        (["backup", notes, "--database", url], "is not a backup, so it is kept"),
        (["backup", backup, "--data", data], "holds no steerpool database"),
        (["restore", notes, "--data", data], "is not a file that"),
        (["restore", pool.folder / "none", "--data", data], "No such file"),
        (["backup", backup], "either --data DIR or --database URL"),
        (["bakcup", backup, "--data", data], "must be backup or restore"),
        (["backup", backup, "--database", "postgresql://me:hunter2@[::1/x"], "must be a URL"),
    ]:
        said = tool(pool, *arguments, status=2).stderr
        assert message in said and "hunter2" not in said
    assert notes.read_text() == "mine" and not data.exists()


def test_a_password_is_used_but_stays_off_the_command_line(pool):
    postgres = pool.start_postgres()
    database = postgres.create_database()
    database.query("ALTER ROLE steerpool PASSWORD 'hunter2'; CREATE TABLE slow ()")
    (postgres.folder / "data/pg_hba.conf").write_text(
        "local all all trust\nhost all all 127.0.0.1/32 scram-sha-256\n")
    postgres.stop()
    postgres.start()
    holder = database.connect()
    holder.cursor().execute("BEGIN; LOCK slow")

    running = pool.spawn(program("steerpool-database"), "backup", pool.folder / "file",
                         env={"STEERPOOL_DATABASE": database.tcp_url.replace("@", ":hunter2@")})
    pool.wait_until(lambda: database.query("SELECT FROM pg_locks WHERE NOT granted"))
    with open(f"/proc/{running.children()[0]}/cmdline") as file:
        command = file.read()
    assert "pg_dump" in command and "hunter2" not in command
    holder.close()
    assert running.wait() == 0


def test_a_backup_that_is_stopped_leaves_no_part_of_a_file(pool):
    database = pool.create_database()
    database.query("CREATE TABLE held ()")
    with closing(database.connect()) as holder:
        holder.cursor().execute("BEGIN; LOCK held")  # So pg_dump would wait for ever.
        backup = pool.spawn(program("steerpool-database"), "backup", pool.folder / "jobs.backup",
                            "--database", database.url)
        pool.wait_until(lambda: database.query(
            "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'held'::regclass"))
        assert backup.stop() == 1
    assert "nothing was changed" in backup.log()
    assert list(pool.folder.glob("jobs.backup*")) == []
