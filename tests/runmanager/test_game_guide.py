"""The program and the job of "Use it in your game" are taken from the page, and trained."""
import json
import re

from harness import BUILD, ROOT

PAGE = (ROOT / "docs/use-it-in-your-game.md").read_text()


def test_the_guides_game_trains_and_ships_with_the_exported_header(pool):
    game = re.search(r"```c\n(.*?)```", PAGE, re.S).group(1)
    (pool.folder / "game.c").write_text(game)
    pool.execute("cc", "-O2", "-Wall", "-Werror", "game.c", f"-I{ROOT}/runmanager/include",
                 f"-L{BUILD}/lib", "-lsteerpool", "-lm", "-o", "game", cwd=pool.folder)
    server = pool.start_server()
    job = server.submit(json.loads(re.search(r"```json\n(.*?)```", PAGE, re.S).group(1)))

    def play_until_finished():
        if not pool.processes[-1].is_running() or pool.processes[-1] is server:
            pool.spawn(pool.folder / "game", env={"STEERPOOL_JOIN": server.listen,
                                                  "LD_LIBRARY_PATH": f"{BUILD}/lib"})
        return job.status()["champion"]

    champion = pool.wait_until(play_until_finished, timeout_s=120)
    assert champion["fitness"] < 0.5 * job.status()["baseline"]["fitness"]

    header = pool.run("best", job.name, "--format=c", "--url", server.url).stdout
    (pool.folder / "steering.h").write_text(header)
    shipped = re.sub(r"sp_rm_step step.*?\}\n|sp_rm \*rm = .*?;|sp_rm_close\(rm\);", "", game,
                     flags=re.S)
    shipped = shipped.replace("<steerpool.h>", '"steering.h"').replace("(rm, i, ", "(")
    (pool.folder / "shipped.c").write_text(shipped.replace("sp_rm_", "steerpool_"))
    pool.execute("cc", "-Wall", "-Werror", "shipped.c", "-lm", cwd=pool.folder)
