// spec.tsx: a stored job, laid out to be read.
import { h } from "../dom";
import type { Spec } from "../types";

const MAX_ITEMS = 40; // The rows of a map or a terrain run to thousands.
const MAX_LETTERS = 200;

function shorten(_key: string, value: unknown): unknown {
  if (typeof value === "string" && value.length > MAX_LETTERS) return `${value.slice(0, MAX_LETTERS)}…`;
  if (Array.isArray(value) && value.length > MAX_ITEMS) return `… ${value.length} items`;
  return value;
}

export function specListing(spec: Spec): HTMLElement {
  const oneLine = (_: string, items: string) => `[${items.trim().replace(/\n\s+/g, " ")}]`;
  return <pre tabindex="0">{JSON.stringify(spec, shorten, 2).replace(/\[\n([^[\]{}]*)\]/g, oneLine)}</pre>;
}
