// standalone.tsx: the pages that `steerpool replay` and `steerpool report` write, with their data inside.
import { type Child, h } from "./dom";
import { downloadMenu } from "./parts/downloads";
import { FitnessChart } from "./parts/fitness-chart";
import { changesNote, heatMaps } from "./parts/heat-maps";
import { logo } from "./parts/icons";
import { describeSpec, jobNotices, scoreTiles } from "./parts/scores";
import { specListing } from "./parts/spec";
import { card, notice, stateBadge } from "./parts/widgets";
import { Player } from "./replay/player";
import { startTheme, themeButton } from "./theme";
import type { Generation, Rules, Side, Spec, Status } from "./types";
import { PHYSICS, plural } from "./words";

interface Replay {
  version: string;
  replays: Side[];
}

interface Report extends Replay {
  status: Status & { spec: Spec };
  generations: Generation[];
  rules: Rules;
  downloads: Record<string, string>;
}

type Page = Replay | Report;

const forever = new AbortController().signal;

function replayCard(title: string, sides: Side[]): Child {
  if (sides.length === 0) return null;
  const player = new Player(forever, true);
  const { seed, physics } = sides[0].trace;
  player.show(sides);
  return card(title, `${PHYSICS[physics]} physics · run seed ${seed}`, player.element);
}

function rulesCard(title: string, rules: Rules, baseline: string): HTMLElement {
  const digits = rules.chromosome;
  return card(
    title,
    changesNote(digits, baseline),
    heatMaps({ rules, digits, baseline }),
    <footer>
      <code class="digits">{digits}</code>
    </footer>,
  );
}

function replayPage({ replays }: Replay): Child {
  const { rules } = replays[replays.length - 1].trace;
  return [
    <header class="heading">
      <h1>{rules.job}</h1>
    </header>,
    replayCard("One run", replays),
    rulesCard("The rules", rules, replays[0].trace.rules.chromosome),
  ];
}

function reportPage({ status, generations, rules, downloads, replays }: Report): Child {
  const chart = new FitnessChart(forever, true);
  chart.show([{ job: status, history: generations }]);
  const method = status.champion
    ? `Champion and baseline were scored on the same ${plural(status.champion.runs, "run")}, which took no part in training. Lower fitness is better; ± is one standard error.`
    : "This job has not finished, so these are its best rules so far, and no champion.";
  return [
    <header class="heading">
      <div>
        <div class="title">
          <h1>{status.name}</h1>
          {stateBadge(status.state)}
        </div>
        <p class="subtitle">{describeSpec(status, status.spec)}</p>
      </div>
      {downloadMenu(status.name, (format) => Promise.resolve(new Blob([downloads[format]])))}
    </header>,
    jobNotices(status),
    scoreTiles(status),
    notice("info", method),
    card("Fitness by runs spent", "± 1 standard error", chart.element),
    rulesCard(status.champion ? "The champion’s rules" : "The best rules so far", rules, status.spec.start),
    replayCard("The first held-out run", replays),
    <details class="card">
      <summary>The stored job</summary>
      {specListing(status.spec)}
    </details>,
  ];
}

const page = JSON.parse(document.getElementById("data")?.textContent ?? "") as Page;
startTheme();
document.body.append(
  <header class="bar">
    <span class="brand">
      {logo()}
      <span>steerpool</span>
    </span>
    <span class="session muted">version {page.version}</span>
    {themeButton()}
  </header>,
  <main>
    <div class="stack">{"status" in page ? reportPage(page) : replayPage(page)}</div>
  </main>,
);
