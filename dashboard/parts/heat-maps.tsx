// heat-maps.tsx: a rule base as its tables, with what differs from the baseline marked.
import { type Child, h, valueOf } from "../dom";
import type { Rules, Table } from "../types";
import { plural, spaced } from "../words";

export const SETS = [0, 1, 2];
export const ruleAt = (table: number, row: number, column: number): number => 9 * table + 3 * row + column;

export interface Tables {
  /** Only its controller is read. */
  rules: Rules;
  digits: string;
  baseline: string;
  /** With this, each rule can be changed. */
  edit?: (digits: string) => void;
  /** The digits before any edit. */
  unedited?: string;
}

export function differences(a: string, b: string): number {
  return [...a].filter((digit, index) => digit !== b[index]).length;
}

export function changesNote(digits: string, baseline: string): string {
  if (digits === baseline) return "the same as the baseline’s";
  return `▲▼ ${differences(digits, baseline)} of ${plural(digits.length, "rule")} differ from the baseline’s, which are struck out`;
}

export const hueOf = (table: Table): string => (/^(turn|steer)/.test(table.effect) ? "steer" : "speed");

function cell({ digits, baseline, edit, unedited }: Tables, table: Table, rule: number, place: string): HTMLElement {
  const level = Number(digits[rule]);
  const before = Number(baseline[rule]);
  const heat = level / Math.max(table.levels.length - 1, 1);
  const isEdited = unedited !== undefined && unedited[rule] !== digits[rule];
  const editor: Child = edit && (
    <select
      aria-label={place}
      onchange={(event) => edit(digits.slice(0, rule) + valueOf(event) + digits.slice(rule + 1))}
    >
      {table.levels.map((name, index) => (
        <option value={index} selected={index === level}>
          {spaced(name)}
        </option>
      ))}
    </select>
  );
  return (
    <td class={`${heat > 0.55 ? "hot" : "cool"}${isEdited ? " edited" : ""}`} style={`--heat: ${heat}`}>
      <span class="level">{spaced(table.levels[level])}</span>
      <span class="was">
        {level !== before && [level > before ? "▲ " : "▼ ", <s>{spaced(table.levels[before])}</s>]}
      </span>
      {editor}
    </td>
  );
}

export function heatMaps(tables: Tables): HTMLElement {
  const { inputs } = tables.rules;
  const one = (table: Table, index: number) => {
    const rows = inputs[table.rows].sets.map(spaced);
    const columns = inputs[table.columns].sets.map(spaced);
    return (
      <table class={`heat-map ${hueOf(table)}`}>
        <caption>
          <strong>{spaced(table.name)}</strong>
          <span>
            {spaced(table.rows)} ↓ {spaced(table.columns)} →
          </span>
        </caption>
        <thead>
          <tr>
            <td />
            {columns.map((name) => (
              <th scope="col">{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {SETS.map((row) => (
            <tr>
              <th scope="row">{rows[row]}</th>
              {SETS.map((column) =>
                cell(tables, table, ruleAt(index, row, column), `${table.name}, ${rows[row]}, ${columns[column]}`),
              )}
            </tr>
          ))}
        </tbody>
      </table>
    );
  };
  return <div class="heat-maps">{tables.rules.tables.map(one)}</div>;
}

/** A whole rule base in one line of a list. */
export function ruleStrip(rules: Rules, digits: string): HTMLElement {
  const one = (table: Table, index: number) => (
    <span class={hueOf(table)}>
      {[...digits.slice(9 * index, 9 * index + 9)].map((digit) => (
        <i style={`--heat: ${Number(digit) / (table.levels.length - 1)}`} />
      ))}
    </span>
  );
  return (
    <span class="rule-strip" role="img" aria-label={digits} title={digits} data-key={digits}>
      {rules.tables.map(one)}
    </span>
  );
}
