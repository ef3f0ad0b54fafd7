// jobs.tsx: the list of jobs, or of one group's, with a chart that compares those that are ticked.
import { type Child, h, patch, valueOf } from "../dom";
import { groupLink, groupOf, jobLink } from "../links";
import { live } from "../live";
import { icon } from "../parts/icons";
import { bestOf, isOnTwin } from "../parts/scores";
import { card, empty, meter, pager, stateBadge, table } from "../parts/widgets";
import type { Status } from "../types";
import { count, decimal, duration, fitness, plural } from "../words";
import { pauseButton } from "./actions";
import { liveChart } from "./curves";

const PAGE = 50;
const USUALLY_CHARTED = 6;
const MAX_CHARTED = 60;
const LIVELIEST_FIRST = ["running", "failed", "paused", "finished", "cancelled"];

/** A line of the list: a job, or the jobs of a group. */
interface Entry {
  group: string;
  jobs: Status[];
}

const fitnessOf = (job: Status): number => bestOf(job)?.fitness ?? Number.MAX_VALUE;
const byFitness = (jobs: Status[]): Status[] => [...jobs].sort((a, b) => fitnessOf(a) - fitnessOf(b));

/** Newest first; or within a group, the best first. */
function entriesOf(jobs: Status[], within: string): Entry[] {
  if (within !== "") return byFitness(jobs).map((job) => ({ group: "", jobs: [job] }));
  const entries = new Map<string, Entry>();
  for (const job of jobs) {
    const group = groupOf(job.name);
    const key = group === "" ? job.name : `${group}/`;
    const entry = entries.get(key) ?? { group, jobs: [] };
    entry.jobs.push(job);
    entries.set(key, entry);
  }
  return [...entries.values()].reverse();
}

export function progressOf(job: Status): Child {
  if (job.state !== "running") return <span class="muted">{duration(job.seconds)} of training</span>;
  const left = job.seconds_left === null ? "" : `, ${duration(job.seconds_left)} left`;
  return (
    <span class="progress">
      {job.progress !== null && meter(job.progress, `Progress of ${job.name}`)}
      <span class="muted">{job.slots === 0 ? "waiting for a worker" : job.stage + left}</span>
    </span>
  );
}

function row(
  { group, jobs }: Entry,
  within: string,
  charted: Set<string>,
  tick: (jobs: Status[], on: boolean) => void,
): HTMLElement {
  const [best] = byFitness(jobs);
  const name = group || best.name;
  const isTicked = jobs.some((job) => charted.has(job.name));
  const finished = jobs.filter((job) => job.state === "finished").length;
  const state = jobs.map((job) => job.state).sort((a, b) => LIVELIEST_FIRST.indexOf(a) - LIVELIEST_FIRST.indexOf(b))[0];
  return (
    <tr data-key={group ? `${group}/` : name}>
      <td>
        <input type="checkbox" aria-label={`Chart ${name}`} checked={isTicked} onchange={() => tick(jobs, !isTicked)} />
      </td>
      <th scope="row">
        {group ? (
          [
            <a href={groupLink(group)}>
              {icon("folder")}
              {group}
            </a>,
            <span class="muted"> {plural(jobs.length, "job")}</span>,
          ]
        ) : (
          <a href={jobLink(name)}>{within ? name.slice(within.length + 1) || name : name}</a>
        )}
      </th>
      <td>{stateBadge(state)}</td>
      <td>
        {group ? (
          <span class="muted">
            {count(finished)} of {count(jobs.length)} finished
          </span>
        ) : (
          progressOf(best)
        )}
      </td>
      <td>
        {isOnTwin(best, bestOf(best)) && <span class="muted">twin </span>}
        <b>{fitness(bestOf(best))}</b>
      </td>
      <td>{decimal(best.baseline?.fitness, 3)}</td>
      <td>{count(jobs.reduce((sum, job) => sum + job.runs, 0))}</td>
      <td>{!group && pauseButton(best, true)}</td>
    </tr>
  );
}

const COLUMNS: [string, string?][] = [
  ["Chart", "tick"],
  ["Job", "name"],
  ["State"],
  ["Progress", "wide"],
  ["Best fitness", "number"],
  ["Baseline", "number wide"],
  ["Runs", "number wide"],
  ["Action", "tick wide"],
];

function noJobs(within: string): HTMLElement {
  return within
    ? empty("No such group", ["No job’s name begins with “", within, "/”. ", <a href="#/">See all jobs</a>])
    : empty(
        "No jobs yet",
        "A job trains the steering of one vehicle on one course.",
        live.mayChange && (
          <a class="button primary" href="#/new">
            {icon("plus")}Start from an example
          </a>
        ),
        ["Or from a terminal: ", <code>steerpool submit JOB.json</code>],
      );
}

/** `within` is a group's name, or "" for all jobs. */
export function jobsView(within: string, signal: AbortSignal): HTMLElement {
  let filter = "";
  let offset = 0;
  let ticked: Set<string> | null = null;
  const members = () => [...live.jobs.values()].filter((job) => within === "" || groupOf(job.name) === within);
  const charted = () => {
    const all = members();
    const usual = within ? byFitness(all).slice(0, MAX_CHARTED) : all.slice(-USUALLY_CHARTED);
    const names = ticked ?? new Set(usual.map((job) => job.name));
    return all.filter((job) => names.has(job.name)).slice(-MAX_CHARTED);
  };

  const chart = liveChart(signal, false, charted);
  const summary = <p class="subtitle" />;
  const actions = <div class="buttons" />;
  const list = <div />;
  const nothing = <section class="card" />;
  const search = (
    <input
      type="search"
      placeholder="Filter by name"
      aria-label="Filter by name"
      oninput={(event) => go(0, valueOf(event))}
    />
  );
  const body = (
    <div class="stack">
      {card(within ? "Ranked by fitness" : "All jobs", search, list)}
      {card("Fitness by runs spent", "bands: ± 1 standard error · dotted: baselines", chart.element)}
    </div>
  );

  function go(toOffset: number, toFilter = filter): void {
    offset = toOffset;
    filter = toFilter.toLowerCase();
    update();
  }

  function tick(jobs: Status[], on: boolean): void {
    const names = (ticked = new Set(charted().map((job) => job.name)));
    jobs.forEach((job) => (on ? names.add(job.name) : names.delete(job.name)));
    update();
    chart.refresh();
  }

  function update(): void {
    const jobs = members();
    const entries = entriesOf(
      jobs.filter((job) => job.name.toLowerCase().includes(filter)),
      within,
    );
    const names = new Set(charted().map((job) => job.name));
    const rows = entries.slice(offset, offset + PAGE).map((entry) => row(entry, within, names, tick));
    const running = jobs.filter((job) => job.state === "running").length;
    body.hidden = jobs.length === 0;
    nothing.hidden = jobs.length > 0;
    patch(nothing, jobs.length === 0 && noJobs(within));
    patch(
      summary,
      `${plural(jobs.length, "job")}, ${count(running)} running · ${plural(live.pulse.workers, "worker")}`,
    );
    patch(
      actions,
      live.mayChange && (
        <a class="button primary" href="#/new">
          {icon("plus")}New job
        </a>
      ),
    );
    patch(
      list,
      entries.length > 0 ? table("Jobs", COLUMNS, rows) : empty("No job has such a name"),
      pager({ total: entries.length, offset, limit: PAGE }, go),
    );
  }

  live.watch(signal, update);
  return (
    <div class="stack">
      <header class="heading">
        <div>
          <h1>
            {within
              ? [
                  <a class="crumb" href="#/">
                    Jobs
                  </a>,
                  within,
                ]
              : "Jobs"}
          </h1>
          {summary}
        </div>
        {actions}
      </header>
      {nothing}
      {body}
    </div>
  );
}
