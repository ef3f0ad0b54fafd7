"""The program, job and commands of "Use it in your game" are taken from the page."""
import json
import re

from harness import BUILD, ROOT

PAGE = (ROOT / "docs/use-it-in-your-game.md").read_text()


def command(start):
    """The arguments of the page's steerpool command that starts so."""
    return re.search(f"^steerpool ({start}[^#>\\n]*)", PAGE, re.M).group(1).split()


def test_the_guides_game_trains_and_ships_with_the_exported_header(pool):
    game = re.search(r"```c\n(.*?)```", PAGE, re.S).group(1)
    (pool.folder / "game.c").write_text(game)
    pool.execute("cc", "-O2", "-Wall", "-Werror", "game.c", f"-I{ROOT}/runmanager/include",
                 f"-L{BUILD}/lib", "-lsteerpool", "-lm", "-o", "game", cwd=pool.folder)
    (pool.folder / "my-game.json").write_text(re.search(r"```json\n(.*?)```", PAGE, re.S).group(1))
    train = pool.start_cli(*command("train my-game.json"), "--listen=127.0.0.1:0",
                           "--http=127.0.0.1:0", "--json", cwd=pool.folder)
    join = pool.wait_until(lambda: re.search(r"STEERPOOL_JOIN=(\S+)", train.log())).group(1)

    def play_until_finished():
        if not pool.processes[-1].is_running() or pool.processes[-1] is train:
            pool.spawn(pool.folder / "game", env={"STEERPOOL_JOIN": join,
                                                  "LD_LIBRARY_PATH": f"{BUILD}/lib"})
        return not train.is_running()

    pool.wait_until(play_until_finished, timeout_s=120)
    status = json.loads(train.output())
    assert status["champion"]["fitness"] < 0.5 * status["baseline"]["fitness"]

    header = pool.run(*command("best my-game --format c")).stdout
    assert status["champion"]["chromosome"] in header
    (pool.folder / "steering.h").write_text(header)
    shipped = re.sub(r"sp_rm_step step.*?\}\n|sp_rm \*rm = .*?;|sp_rm_close\(rm\);", "", game,
                     flags=re.S)
    shipped = shipped.replace("<steerpool.h>", '"steering.h"').replace("(rm, i, ", "(")
    (pool.folder / "shipped.c").write_text(shipped.replace("sp_rm_", "steerpool_"))
    pool.execute("cc", "-Wall", "-Werror", "shipped.c", "-lm", cwd=pool.folder)
