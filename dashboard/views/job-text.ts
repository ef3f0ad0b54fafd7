// job-text.ts: a job file as text: reading it however it was saved, and finding a field in it.

/** UTF-8, or UTF-16 with or without its byte-order mark. Throws for anything else. */
export function decodeFile(bytes: Uint8Array): string {
  const isBig = bytes[0] === 0xfe || bytes[0] === 0;
  const isLittle = bytes[0] === 0xff || bytes[1] === 0;
  const text = new TextDecoder(isBig ? "utf-16be" : isLittle ? "utf-16le" : "utf-8", { fatal: true }).decode(bytes);
  if (text.includes("\0")) throw new TypeError("not text");
  return text.replace(/\r\n?/g, "\n");
}

/** The line, from 0, of each member and item, by its dotted path. The text need not be valid. */
function linesByPath(text: string): Map<string, number> {
  const lines = new Map<string, number>();
  const path: (string | number)[] = [];
  let line = 0;
  for (const [token, key] of text.matchAll(
    /"((?:[^"\\\n]|\\.)*)"[ \t]*:|"(?:[^"\\\n]|\\.)*"|[{}[\],\n]|[^\s"{}[\],]+/g,
  )) {
    const last = path.length - 1;
    if (token === "\n") line++;
    else if (token === "}" || token === "]") path.pop();
    else if (token === ",") path[last] = typeof path[last] === "number" ? path[last] + 1 : "";
    else {
      if (key !== undefined) path[last] = key;
      if (!lines.has(path.join("."))) lines.set(path.join("."), line);
      if (token === "{" || token === "[") path.push(token === "[" ? 0 : "");
    }
  }
  return lines;
}

/** The line that an error is about: its field's, or else that of the nearest field around it. */
export function lineOfError(text: string, message: string, field = ""): number | undefined {
  const syntax = /\bline (\d+), column \d+/.exec(message);
  if (syntax) return Number(syntax[1]) - 1;
  const lines = linesByPath(text);
  const steps = field.split(".");
  while (steps.length > 0 && !lines.has(steps.join("."))) steps.pop();
  return field === "" || steps.length === 0 ? undefined : lines.get(steps.join("."));
}

/** As on the command line, a job without a name takes its file's. */
export function named(text: string, name: string): string {
  if (linesByPath(text).has("name")) return text;
  return text.replace(
    /^(\s*\{)(\s*\})?/,
    (_, open: string, close?: string) => `${open}\n  "name": ${JSON.stringify(name)}${close ? "\n}" : ","}`,
  );
}
