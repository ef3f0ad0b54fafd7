"""Where a host keeps its worker. A script takes the place of ssh, so the host is this machine."""
import os

import pytest


@pytest.fixture
def workers(pool):
    """Returns the host's state. It is out of reach while the file `unplugged` exists."""
    ssh = pool.folder / "ssh"
    ssh.write_text(f'#!/bin/sh\n[ ! -e "{pool.folder}/unplugged" ] || exit 255\n'
                   'for command; do :; done\neval "$command"\n')
    ssh.chmod(0o755)
    pool.env.update(PATH=f"{pool.folder}:{pool.env['PATH']}", HOME=str(pool.folder),
                    STEERPOOL_JOIN=pool.start_server().listen)

    def run(*arguments, status=0):
        return pool.run_json("workers", *arguments, status=status)["hosts"][0]["state"]

    return run


def test_a_worker_that_is_moved_to_another_folder_leaves_nothing_in_the_first(pool, workers):
    def folders():
        return [path.parent for path in pool.folder.glob(f"**/steerpool-{os.geteuid()}")]

    before = set(pool.survivors())
    up = ["up", "here", "--slots", 1, "--remote-dir"]
    assert workers(*up, "~") == "started"
    assert folders() == [pool.folder]

    (pool.folder / "unplugged").touch()
    assert workers(*up, "never", status=1) == "failed"
    (pool.folder / "unplugged").unlink()
    assert workers(*up, "~/scratch") == "restarted"
    assert folders() == [pool.folder / "scratch"]

    assert workers("down", "--remote-dir", "never") == "stopped"
    assert folders() == []
    pool.wait_until(lambda: set(pool.survivors()) <= before)
