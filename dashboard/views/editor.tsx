// editor.tsx: change rules by hand, watch them drive, and put them into the search.
import { jobPath, send } from "../api";
import { h, patch } from "../dom";
import { jobLink, remember } from "../links";
import { live } from "../live";
import { differences, heatMaps } from "../parts/heat-maps";
import { bestLabel, bestOf } from "../parts/scores";
import { card, messageOf, toast } from "../parts/widgets";
import { Screen } from "../replay/screen";
import type { Rules } from "../types";
import { plural } from "../words";
import type { JobContext } from "./job";

function fits(rules: Rules, digits: string | null): digits is string {
  const isLevel = (digit: string, rule: number) => Number(digit) < rules.tables[Math.floor(rule / 9)].levels.length;
  return digits?.length === rules.chromosome.length && /^\d+$/.test(digits) && [...digits].every(isLevel);
}

export function editorTab({ name, status, spec, rules, query, signal }: JobContext): HTMLElement {
  const original = { label: bestLabel(status()), chromosome: bestOf(status())?.chromosome ?? spec.start };
  const asked = query.get("rules");
  let digits = fits(rules, asked) ? asked : original.chromosome;
  let seed: number | undefined;
  let injected = "";
  const screen = new Screen(status(), signal, false);
  const tables = <div />;
  const footer = <footer />;
  const links = <span class="buttons" />;

  function inject(): void {
    injected = digits;
    drawFooter();
    send("POST", `${jobPath(name)}/inject`, digits).then(
      () => toast("info", "These rules will drive in the next generation."),
      (error: unknown) => {
        injected = "";
        toast("error", messageOf(error));
      },
    );
  }

  function drawFooter(): void {
    const edits = differences(digits, original.chromosome);
    const isOpen = status().state === "running" || status().state === "paused";
    const obstacle = !live.mayChange
      ? "This token can only read."
      : isOpen
        ? ""
        : "Only a running or paused job takes new rules.";
    const mayInject = obstacle === "" && digits !== injected;
    patch(
      footer,
      <p>
        <code class="digits">{digits}</code>
        <span class="muted">
          {plural(edits, "edit")}. {obstacle}
        </span>
      </p>,
      <div class="buttons">
        <button aria-disabled={edits === 0} onclick={() => edits > 0 && edit(original.chromosome)}>
          Undo edits
        </button>
        <button class="primary" aria-disabled={!mayInject} onclick={() => mayInject && inject()}>
          Inject
        </button>
      </div>,
    );
  }

  async function drive(): Promise<void> {
    const driven = await screen.show({ drivers: [original, { label: "Edited rules", chromosome: digits }], seed });
    if (driven === undefined) return;
    const another = () => {
      seed = driven + 1;
      void drive();
    };
    patch(
      links,
      <a href={jobLink(name, "replay", { rules: digits, seed: driven })}>Look closer</a>,
      <button onclick={another}>Another seed</button>,
    );
  }

  function draw(): void {
    patch(tables, heatMaps({ rules, digits, baseline: spec.start, edit, unedited: original.chromosome }));
    void drive();
  }

  function edit(to: string): void {
    digits = to;
    remember(jobLink(name, "rules", { rules: digits }));
    drawFooter();
    draw();
  }

  live.watch(signal, drawFooter);
  draw();
  return (
    <div class="columns editor">
      {card("Choose a rule to change it", "▲▼ changed from the baseline", tables, footer)}
      {card("See it drive", links, screen.element)}
    </div>
  );
}
