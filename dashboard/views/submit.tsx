// submit.tsx: writes a job, from an example or a file, and shows each error at its field.
import { ApiError, get, send } from "../api";
import { type Child, fill, h } from "../dom";
import { jobLink } from "../links";
import { live } from "../live";
import { card, empty, failure, notice } from "../parts/widgets";
import type { Paged, Status } from "../types";
import { decodeFile, lineOfError, named } from "./job-text";

const MAX_BYTES = 1 << 20;
const FIRST_EXAMPLE = "jeep-arena";

interface Example {
  name: string;
  text: string;
}

export function submitView(signal: AbortSignal): HTMLElement {
  if (!live.mayChange) {
    return (
      <section class="card">
        {empty("This token can only read", "Sign in with the admin’s token to submit a job.")}
      </section>
    );
  }
  const examples = <div class="examples" />;
  const problem = <div id="problem" />;
  const mark = <div class="mark" hidden />;
  const gutter = <pre class="gutter" aria-hidden />;
  const editor = (
    <textarea
      aria-label="Job file"
      aria-describedby="problem"
      spellcheck="false"
      wrap="off"
      oninput={() => write(editor.value)}
    />
  ) as HTMLTextAreaElement;
  const sheet = (
    <div class="sheet">
      {gutter}
      {mark}
      {editor}
    </div>
  );
  const button = (
    <button class="primary" onclick={() => void submit(false)}>
      Start training
    </button>
  );
  const below = <div />;

  function write(text: string, source?: string): void {
    if (editor.value !== text) editor.value = text;
    const lines = text.split("\n").length;
    editor.rows = Math.max(lines + 4, 14);
    editor.ariaInvalid = "false";
    mark.hidden = true;
    fill(gutter, Array.from({ length: lines }, (_, index) => index + 1).join("\n"));
    fill(problem);
    for (const each of examples.querySelectorAll("button")) each.ariaPressed = `${each.textContent === source}`;
  }

  function complain(message: string, line?: number, remedy?: Child): void {
    fill(problem, notice("error", <span>{message}</span>, remedy));
    (line === undefined ? below : sheet).append(problem);
    if (line !== undefined) {
      const lines = editor.value.split("\n");
      const end = lines.slice(0, line + 1).join("\n").length;
      sheet.style.setProperty("--line", `${Math.min(line, lines.length - 1)}`);
      mark.hidden = false;
      editor.ariaInvalid = "true";
      editor.setSelectionRange(end, end);
      editor.focus({ preventScroll: true });
    }
    problem.scrollIntoView({ block: "nearest" });
  }

  async function submit(fresh: boolean): Promise<void> {
    if (button.ariaDisabled === "true") return;
    button.ariaDisabled = "true";
    try {
      const job = await send<Status>("POST", `jobs?fresh=${fresh}`, editor.value);
      live.learn(job);
      if (!signal.aborted) location.hash = jobLink(job.name);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const remedy = error.status === 409 && (
        <button onclick={() => void submit(true)}>Keep the old job, and start again</button>
      );
      complain(error.message, lineOfError(editor.value, error.message, error.field), remedy);
    } finally {
      button.ariaDisabled = "false";
    }
  }

  async function open(event: Event): Promise<void> {
    const input = event.currentTarget as HTMLInputElement;
    const file = input.files?.[0];
    if (!file) return;
    try {
      if (file.size > MAX_BYTES) complain(`${file.name} is larger than the 1 MiB that a job may have.`);
      else write(named(decodeFile(new Uint8Array(await file.arrayBuffer())), file.name.replace(/\.[^.]*$/, "")));
    } catch {
      complain(`${file.name} cannot be read as text; save it as UTF-8.`);
    }
    input.value = "";
  }

  function offer(list: Example[]): void {
    const choose = ({ name, text }: Example) => write(named(text, name), name);
    fill(
      examples,
      list.map((example) => <button onclick={() => choose(example)}>{example.name}</button>),
    );
    const first = list.find((example) => example.name === FIRST_EXAMPLE);
    if (first && editor.value === "") choose(first);
  }

  write("");
  get<Paged<{ examples: Example[] }>>("examples", signal).then(
    (page) => offer(page.examples),
    (error: unknown) => fill(examples, failure(error)),
  );
  return (
    <div class="stack">
      <header class="heading">
        <h1>
          <a class="crumb" href="#/">
            Jobs
          </a>
          New job
        </h1>
      </header>
      <div class="columns submit">
        {card(
          "Start from an example",
          null,
          examples,
          <label class="button file">
            Or open a file…
            <input type="file" accept=".json,application/json" onchange={(event) => void open(event)} />
          </label>,
        )}
        {card(
          "Job file",
          "JSON; every field but the name has a default",
          sheet,
          below,
          <footer>
            <p class="muted">
              A job that names other files needs <code>steerpool submit</code>, which reads them.
            </p>
            {button}
          </footer>,
        )}
      </div>
    </div>
  );
}
