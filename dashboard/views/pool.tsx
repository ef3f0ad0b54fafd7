// pool.tsx: the gene pool, ranked, a page at a time.
import { get, jobPath } from "../api";
import { type Child, h, patch } from "../dom";
import { jobLink } from "../links";
import { follow, live } from "../live";
import { ruleStrip } from "../parts/heat-maps";
import { card, choice, empty, failure, meter, pager, table } from "../parts/widgets";
import type { Individual, Paged } from "../types";
import { count, decimal, fitness } from "../words";
import type { JobContext } from "./job";

const SCORED_PAGE = 15;
const DRIVING_PAGE = 10;
const EVERY_MS = 900;
const MAX_PARENTS = 4;
const ROLES: [string, string][] = [
  ["pool", "Gene pool"],
  ["probe", "Best so far"],
  ["finalist", "Finalists"],
  ["champion", "Champion"],
  ["baseline", "Baseline"],
];
const COLUMNS: [string, string?][] = [
  ["Rank", "number"],
  ["Individual"],
  ["Fitness", "number"],
  ["Runs", "number"],
  ["Rules", "wide"],
  ["Generation", "number wide"],
  ["Parents", "wide"],
  ["km/h", "number wider"],
  ["Collisions a km", "number wider"],
  ["Actions", "tick"],
];

type Page = Paged<{ individuals: Individual[] }>;

function parentsOf({ parents, origin }: Individual): Child {
  if (parents.length === 0) return <span class="muted">{origin}</span>;
  const ids = parents.map((id) => `#${id}`);
  const more = ids.length > MAX_PARENTS && <span class="muted"> and {ids.length - MAX_PARENTS} more</span>;
  return (
    <span title={ids.join(" ")}>
      {ids.slice(0, MAX_PARENTS).join(" ")}
      {more}
    </span>
  );
}

function row({ name, rules, status }: JobContext, one: Individual): HTMLElement {
  const isDriving = one.state === "driving";
  return (
    <tr data-key={isDriving ? "driving" : one.id} class={one.state}>
      <td>{one.rank === null ? meter(one.runs / one.runs_planned, "Runs begun") : count(one.rank)}</td>
      <th scope="row">#{one.id}</th>
      <td title={one.failure}>{one.state === "failed" ? "failed" : <b>{fitness(one)}</b>}</td>
      <td>{isDriving ? `${count(one.runs)} of ${count(one.runs_planned)}` : count(one.runs)}</td>
      <td>{ruleStrip(rules, one.chromosome)}</td>
      <td>{count(one.generation)}</td>
      <td>{parentsOf(one)}</td>
      <td>{decimal(one.speed_kmh, 1)}</td>
      <td>{decimal(one.runs > 0 ? one.collisions_per_km : null, 2)}</td>
      <td class="links">
        {status().physics !== "external" && (
          <a href={jobLink(name, "replay", { individual: one.id, rules: one.chromosome, physics: one.physics })}>
            Replay
          </a>
        )}
        <a href={jobLink(name, "rules", { rules: one.chromosome })}>Edit</a>
      </td>
    </tr>
  );
}

/** A list that follows the job. `selection` is read anew for each request. */
function listing(job: JobContext, label: string, limit: number, selection: () => string, none: string) {
  const element = <div />;
  let offset = 0;
  let shown = "";

  function go(to: number): void {
    offset = to;
    refresh();
  }

  const refresh = follow(job.signal, EVERY_MS, async () => {
    const { state, seconds } = job.status();
    const path = `${jobPath(job.name)}/individuals?${selection()}&offset=${offset}&limit=${limit}`;
    const wanted = `${path} ${live.epoch} ${state} ${seconds}`;
    if (wanted === shown) return;
    try {
      const page = await get<Page>(path, job.signal);
      const rows = page.individuals.map((one) => row(job, one));
      shown = wanted;
      patch(element, rows.length > 0 ? table(label, COLUMNS, rows) : empty(none), pager(page, go));
    } catch (error) {
      shown = "";
      patch(element, failure(error, refresh));
    }
  });
  return { element, go };
}

export function poolTab(job: JobContext): HTMLElement {
  let role = "pool";
  const scored = listing(job, "Scored", SCORED_PAGE, () => `driving=false&role=${role}`, "None has been scored yet");
  const driving = listing(job, "Driving", DRIVING_PAGE, () => "driving=true&role=all", "None is driving");
  const choose = (to: string) => {
    role = to;
    scored.go(0);
  };
  const now = card("Driving now", "with their fitness so far", driving.element);
  live.watch(job.signal, () => (now.hidden = job.status().state === "finished" || job.status().state === "cancelled"));
  return (
    <div class="stack">
      {card(
        "Ranked by fitness",
        [<span>A score from few runs is partly luck.</span>, choice("Role", ROLES, role, choose)],
        scored.element,
      )}
      {now}
    </div>
  );
}
