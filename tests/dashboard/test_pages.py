"""The pages, in Chromium, against real servers and workers."""
import json
from urllib.parse import quote

import pytest
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from harness import ROOT
from harness.browser import Browser
from harness.jobs import PACE, small_job, wait_for_workers
from harness.speaker import Speaker

# One Chromium serves them all, so they stay in one process.
pytestmark = pytest.mark.xdist_group("chromium")

MARKUP = "<img src=x onerror=alert(1)></script>'é' 1% ?#"
FORMATS = next(parameter["schema"]["enum"] for parameter in json.loads(
    (ROOT / "docs/openapi.json").read_text())["paths"]["/api/v1/jobs/{job}/best"]["get"][
    "parameters"] if parameter.get("name") == "format")


@pytest.fixture(scope="module")
def chromium():
    browser = Browser()
    yield browser
    browser.close()


@pytest.fixture
def page(chromium, pool):
    chromium.emulate(1100, 800)
    yield chromium
    errors = chromium.errors()
    chromium.open("about:blank")
    assert errors == []


def trained(pool, **fields):
    server = pool.start_server()
    pool.start_worker(server)
    job = server.submit(small_job(**fields))
    job.wait_for("finished")
    return server, job


def address(server, job, tab=""):
    return f"{server.url}/#/jobs/{quote(job.name, safe='')}/{tab}"


def charted(page):
    return [int(n) for n in page.data("canvas[data-generations]", "generations").split(",")]


def seed_shown(page):
    return int(page.data(".player:not([aria-busy=true], [aria-busy=true] *)", "seed"))


def test_a_job_is_submitted_from_a_file_with_its_error_shown_at_the_field(pool, page):
    server = pool.start_server()
    page.open(server.url)
    page.click("Start from an example")
    page.find("[aria-pressed=true]", "jeep-arena")
    assert '"name": "jeep-arena"' in page.find("textarea").get_property("value")

    file = pool.folder / "from windows.json"
    text = json.dumps(small_job(), indent=2).replace("\n", "\r\n")
    for content, word, at_fault in [(text.replace('"population": 4', '"population": -4'),
                                     "search.population", '"population": -4'),
                                    (text.replace('"seed": 5', '"seed": five'), "five", "five")]:
        file.write_text(content, encoding="utf-16")
        page.find("input[type=file]").send_keys(str(file))
        pool.wait_until(lambda: at_fault in page.find("textarea").get_property("value"))
        page.click("Start training")
        page.find(".sheet [role=alert]", word)
        line = int(page.run("return document.querySelector('.sheet').style"
                            ".getPropertyValue('--line')"))
        assert at_fault in page.find("textarea").get_property("value").split("\n")[line]

    file.write_text(text, encoding="utf-8-sig")
    page.find("input[type=file]").send_keys(str(file))
    pool.wait_until(lambda: not page.has("[role=alert]"))
    page.click("Start training")
    page.find("h1", "from windows")
    page.find(".notice", "No worker")
    assert server.job("from windows").status()["state"] == "running"


def test_a_training_is_followed_and_steered_across_a_restart_of_the_server(pool, page):
    server = pool.start_server()
    pool.start_worker(server, pace=PACE)
    job = server.submit(small_job(10 ** 6))
    page.open(address(server, job))
    pool.wait_until(lambda: charted(page)[0] >= 2)
    page.click("Pause job")
    page.find(".badge", "paused")
    pool.wait_until(lambda: charted(page) == [job.status()["generations"]])
    before, = charted(page)

    server.kill()
    page.find(".banner", "carry on by itself")
    pool.restart_server(server)
    page.find(".link", "Live")
    page.click("Resume job")
    pool.wait_until(lambda: charted(page)[0] > before)
    page.click("Gene pool")
    page.find("tr.driving", "of 6")
    page.find("tr.scored", "#")

    page.click("Cancel")
    page.find("dialog")
    page.driver.back()  # The question goes with its view.
    page.find(".player")
    assert not page.has("dialog")
    page.click("Cancel")
    page.click("Cancel the job")
    job.wait_for("cancelled")
    page.click("Delete")
    page.click("Delete the job")
    page.find(".empty", "No jobs yet")


def test_a_replay_plays_steps_and_finds_the_worst_run_by_keyboard(pool, page):
    server, job = trained(pool)
    champion = job.status()["champion"]
    runs = job.mileage(champion["individual"])
    page.open(address(server, job, "replay"))
    assert seed_shown(page) == runs[0]["seed"]
    page.find("button", "Another seed").send_keys(Keys.ENTER)
    pool.wait_until(lambda: seed_shown(page) == runs[1]["seed"])
    page.find("button", "Worst run").send_keys(Keys.ENTER)
    worst = max(runs, key=lambda run: run["fitness"])
    pool.wait_until(lambda: seed_shown(page) == worst["seed"])
    assert page.texts(".run-fitness b")[1] == f"{worst['fitness']:.3f}"

    page.find(".player").send_keys(Keys.HOME)
    picture = "return document.querySelector('.map canvas').toDataURL()"
    at_start = page.run(picture)
    page.press(Keys.SHIFT, Keys.RIGHT)
    page.press(Keys.RIGHT, Keys.RIGHT, Keys.RIGHT, Keys.RIGHT, Keys.LEFT)
    assert page.texts(".clock") == ["5.10 s"]
    assert page.run(picture) != at_start

    # The page works out for itself which rules fire; weighed, they must give the trace's command.
    trace = server.http.get(f"{job.path}/replay?seed={worst['seed']}")
    limits = []
    for index, table in enumerate(trace["rules"]["tables"]):
        strengths = [float(text or 0) for text in page.texts(f"[data-table={table['name']}] i")[9:]]
        levels = champion["chromosome"][9 * index:9 * index + 9]
        weights = {level: max(s for s, each in zip(strengths, levels) if each == level)
                   for level in levels}
        if table["effect"] == "limit_speed" and any(strengths):
            limits.append(sum(table["values"][int(level)] * weight for level, weight
                              in weights.items()) / sum(weights.values()))
    assert min(limits) == pytest.approx(trace["vehicles"][0]["channels"]["command_speed"][153],
                                        abs=0.02)

    Select(page.find("select", "Speed")).select_by_visible_text("16×")
    page.find(".player").send_keys(Keys.SPACE)
    pool.wait_until(lambda: page.texts(".clock") != ["5.10 s"])
    page.press(Keys.END)
    page.find("button", "Play")

    page.click("Gene pool")
    page.click("Replay", "td a")
    first, = server.http.get(f"{job.path}/individuals?limit=1")["individuals"]
    page.find(".pane h3", f"Individual {first['id']}")
    assert seed_shown(page) == first["seed"]


def test_an_edited_rule_drives_and_is_injected(pool, page):
    server = pool.start_server()
    job = server.submit(small_job())
    start = job.best()["chromosome"]
    edited = start[:19] + "6" + start[20:]
    page.open(address(server, job, "rules"))
    Select(page.find("select", "avoid_steer, narrow, medium")).select_by_visible_text("full")
    page.find(f".player[data-rules='{start},{edited}']")
    assert page.texts("td.edited > span") == ["full", "▲ medium"]
    page.click("Inject")
    page.find(".toast", "next generation")
    pool.start_worker(server)
    job.wait_for("finished")
    assert {one["chromosome"] for one in job.individuals() if one["origin"] == "injected"} == {
        edited}


def test_names_stay_text_in_every_view_and_every_view_fits_a_phone(pool, page):
    group = "<img src=x> 1% ?#"
    server, job = trained(pool, name=f"{group}/{MARKUP}")
    pool.start_worker(server, name=MARKUP)
    refused = Speaker(server.listen, name=MARKUP, protocol=999)
    refused.receive()
    refused.close()
    page.emulate(360, 740, "dark")
    views = [(f"{server.url}/#/", "th a", group), (f"{server.url}/#/new", ".examples", "jeep"),
             (f"{server.url}/#/groups/{quote(group)}", "th a", MARKUP),
             (f"{server.url}/#/workers", "[aria-label=Workers] th", MARKUP),
             (f"{server.url}/#/workers", "[aria-label$=away] tr", "protocol"),
             (address(server, job), ".player", "Champion"),
             (address(server, job, "replay"), ".player", "Rules firing"),
             (address(server, job, "rules"), ".player", "Edited"),
             (address(server, job, "pool"), "tr.scored", ""),
             (address(server, job, "settings"), "pre", MARKUP),
             (f"{server.url}/#/jobs/{quote(MARKUP, safe='')}", ".empty", MARKUP),
             (f"{server.url}/#/%zz", ".empty", "no such page")]
    for url, selector, text in views:
        page.open(url)
        page.find(selector, text)
        assert page.run("return [document.images.length, document.documentElement.scrollWidth]"
                        ) == [0, 360], url
    assert page.run("return document.documentElement.dataset.theme") == "dark"
    page.click("Use the light theme")
    page.driver.refresh()
    page.find("button", "Use the dark theme")
    page.run("localStorage.clear()")


def test_jobs_with_a_slash_are_one_group_on_one_chart(pool, page):
    server, _ = trained(pool, name="alone")
    for generations in (2, 3):
        server.submit(small_job(generations), name=f"sweep/a=1/seed={generations}").wait_for()
    page.open(server.url)
    page.find("tbody tr", "2 of 2 finished")
    assert page.texts("tbody th a") == ["sweep", "alone"]
    pool.wait_until(lambda: charted(page) == [6, 2, 3])
    page.click("Chart sweep")
    pool.wait_until(lambda: charted(page) == [6])
    page.click("sweep", "th a")
    pool.wait_until(lambda: charted(page) == [2, 3])
    assert sorted(page.texts("tbody th a")) == ["a=1/seed=2", "a=1/seed=3"]
    assert page.texts(".legend li") == ["sweep/a=1"]


def test_the_list_marks_a_score_that_is_the_twin_s(pool, page):
    server = pool.start_server()
    pool.start_worker(server, pace=200)
    server.submit({"course": {"run_s": 5}, "stop": "never",
                   "search": {"twin": True, "adapt": False}})
    page.open(server.url)
    page.find("tbody td", "twin")


def test_a_token_signs_in_and_a_reader_gets_no_controls(pool, page):
    server = pool.start_server(secure=True, no_tls=True)
    job = server.submit(small_job())
    page.open(address(server, job))
    page.find("#token").send_keys("not-a-token", Keys.ENTER)
    page.find("[role=alert]", "not one of this server's")
    page.find("#token").clear()
    page.find("#token").send_keys(server.secret("read.url"), Keys.ENTER)
    page.find(".player")
    assert not page.has("button", "Pause job")

    page.click("Sign out")
    page.find("#token").send_keys(server.secret("admin.token"), Keys.ENTER)
    page.click("Pause job")
    job.wait_for("paused")
    fetched = page.run("return performance.getEntries().map((entry) => entry.name)")
    assert server.secret("admin.token") not in " ".join([*fetched, server.log()])


def test_a_report_holds_every_download_and_with_a_replay_needs_no_server(pool, page):
    server, job = trained(pool, name=MARKUP)
    wanted = {name: server.http.request("GET", f"{job.path}/best?format={name}").text
              for name in FORMATS}
    report, replay, folder = (pool.folder / name for name in ("a.html", "b.html", "downloads"))
    pool.run("report", MARKUP, "--url", server.url, "--out", report)
    pool.run("replay", "-", "--chromosome", "3" * 36, "--out", replay,
             stdin=json.dumps(small_job(name=MARKUP)))

    def download(name):
        page.click("Download rules")
        page.click("", f"[data-format={name}]")
        file, = pool.wait_until(lambda: [path for path in folder.glob("[!.]*")
                                         if path.suffix != ".crdownload" and path.stat().st_size])
        text = file.read_text()
        file.unlink()
        return text

    page.save_downloads_in(folder)
    page.open(address(server, job, "settings"))
    assert download("c") == wanted["c"]
    assert sorted(page.texts("[data-format] code")) == sorted(FORMATS)
    server.stop()
    for file in (replay, report):
        page.open(file.as_uri())
        page.find(".player", "Baseline")
        assert page.texts("h1") == [MARKUP]
        assert len(page.texts(".pane")) == 2
        assert page.run("return performance.getEntriesByType('resource').length") == 0
        assert page.find(".card").value_of_css_property("border-radius") == "12px"
    assert json.loads(page.texts("#data")[0])["downloads"] == wanted
    assert download("fll") == wanted["fll"]
    assert charted(page) == [6]


def test_long_lists_are_drawn_a_page_at_a_time(pool, page):
    server = pool.start_server(lease_s=300)
    speakers = [Speaker(server.listen, name=f"w{number}") for number in range(60)]
    wait_for_workers(server, 60)
    page.open(f"{server.url}/#/workers")
    page.find(".pager", "1–50 of 60")
    page.click("Next")
    page.find(".pager", "51–60 of 60")
    assert len(page.texts("tbody tr")) == 10
    for speaker in speakers:
        speaker.close()


@pytest.mark.slow
def test_ten_thousand_generations_are_charted(pool, page):
    server = pool.start_server()
    pool.start_worker(server)
    job = server.submit(small_job(10000, search={"strategy": "paper", "runs": 1},
                                  course={"base": "arena", "run_s": 1}))
    job.wait_for("finished", timeout_s=1200)
    page.open(address(server, job))
    pool.wait_until(lambda: charted(page) == [10000])
