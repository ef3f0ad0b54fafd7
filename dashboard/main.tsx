// main.tsx: the dashboard's frame: it shows the view that the address names, and the link's state.
import { hasToken, setToken } from "./api";
import { fill, h, patch } from "./dom";
import { currentPlace } from "./links";
import { live } from "./live";
import { logo } from "./parts/icons";
import { empty, notice } from "./parts/widgets";
import { startTheme, themeButton } from "./theme";
import { jobView } from "./views/job";
import { jobsView } from "./views/jobs";
import { signInView } from "./views/sign-in";
import { submitView } from "./views/submit";
import { workersView } from "./views/workers";
import { count, sentence } from "./words";

const LINK_WORDS = { connecting: "Connecting", live: "Live", lost: "Reconnecting", signed_out: "Signed out" };

const navigation = <nav aria-label="Main" />;
const session = <div class="session" />;
const banner = <div class="banner" />;
const main = <main tabindex="-1" />;
let view = new AbortController();
let stage = "";

function stageNow(): "sign_in" | "waiting" | "ready" {
  return live.link === "signed_out" ? "sign_in" : live.epoch === 0 ? "waiting" : "ready";
}

function viewOf(signal: AbortSignal): [title: string, view: HTMLElement] {
  if (stage === "sign_in") return ["Sign in", signInView(signal)];
  if (stage === "waiting") return ["Connecting", <p class="waiting">Connecting…</p>];
  const {
    path: [section, name, tab],
    query,
  } = currentPlace();
  if (section === "") return ["Jobs", jobsView("", signal)];
  if (section === "new") return ["New job", submitView(signal)];
  if (section === "workers") return ["Workers", workersView(signal)];
  if (section === "groups" && name) return [name, jobsView(name, signal)];
  if (section === "jobs" && name) return [name, jobView(name, tab, query, signal)];
  return ["Not found", <section class="card">{empty("There is no such page", <a href="#/">See all jobs</a>)}</section>];
}

function open(): void {
  view.abort();
  document.querySelector("dialog")?.close();
  view = new AbortController();
  const [title, element] = viewOf(view.signal);
  document.title = `${title} · steerpool`;
  fill(main, element);
}

function signOut(): void {
  setToken(null);
  location.reload();
}

function update(): void {
  if (stage !== stageNow()) {
    stage = stageNow();
    open();
  }
  const atWorkers = currentPlace().path[0] === "workers";
  const link = (href: string, label: string, total: number, isHere: boolean) => (
    <a href={href} aria-current={isHere ? "page" : undefined}>
      {label}
      <span class="count">{count(total)}</span>
    </a>
  );
  patch(
    navigation,
    stage === "ready" && [
      link("#/", "Jobs", live.jobs.size, !atWorkers),
      link("#/workers", "Workers", live.pulse.workers, atWorkers),
    ],
  );
  patch(
    session,
    <span class={`link ${live.link}`} role="status">
      <span>{LINK_WORDS[live.link]}</span>
    </span>,
    stage === "ready" && hasToken() && (
      <button class="plain" onclick={signOut}>
        Sign out
      </button>
    ),
  );
  patch(
    banner,
    live.link === "lost" &&
      notice("error", `${sentence(live.trouble)} This page will carry on by itself when it is back.`),
  );
}

startTheme();
document.body.append(
  <header class="bar">
    <a class="brand" href="#/" aria-label="steerpool">
      {logo()}
      <span>steerpool</span>
    </a>
    {navigation}
    {session}
    {themeButton()}
  </header>,
  banner,
  main,
);
addEventListener("hashchange", () => {
  open();
  update();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
});
live.watch(new AbortController().signal, update);
live.start();
