// dom.ts: JSX that makes real elements, and a way to bring old ones up to date.
// Strings only ever become text nodes or attribute values, so nothing here can parse markup.

export type Child = Node | string | number | boolean | null | undefined | Child[];

type Handlers = {
  [Name in keyof HTMLElementEventMap as `on${Name}`]?: (event: HTMLElementEventMap[Name]) => void;
};
type Props = Handlers & Record<string, unknown>;

const SVG_TAGS = new Set(["svg", "g", "path", "rect", "circle", "line", "polygon", "text", "title"]);
const handlers = new WeakMap<Node, Props>();

function nodesOf(children: Child[]): Node[] {
  return children.flatMap((child): Node[] => {
    if (Array.isArray(child)) return nodesOf(child);
    if (child instanceof Node) return [child];
    const isText = typeof child === "string" || typeof child === "number";
    return isText ? [document.createTextNode(String(child))] : [];
  });
}

function setAttribute(element: Element, name: string, value: string): void {
  // The policy refuses a style attribute, but not the same through the object model.
  if (name === "style") (element as HTMLElement).style.cssText = value;
  else element.setAttribute(name, value);
}

export function h(tag: string, props: Props | null, ...children: Child[]): HTMLElement {
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  const own: Props = {};
  for (const [name, value] of Object.entries(props ?? {})) {
    if (typeof value === "function") own[name] = value;
    else if (name.startsWith("aria-") && typeof value === "boolean") element.setAttribute(name, `${value}`);
    else if (value === true) element.setAttribute(name, "");
    else if (typeof value === "string" || typeof value === "number") setAttribute(element, name, `${value}`);
  }
  handlers.set(element, own);
  Object.assign(element, own).append(...nodesOf(children));
  return element as HTMLElement;
}

// eslint-disable-next-line @typescript-eslint/no-namespace -- TypeScript looks for JSX's types here.
export declare namespace h.JSX {
  type Element = HTMLElement;
  type IntrinsicElements = Record<string, Props>;
}

function patchElement(old: Element, fresh: Element): void {
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) setAttribute(old, name, value);
  }
  for (const name of Object.keys(handlers.get(old) ?? {})) Object.assign(old, { [name]: null });
  Object.assign(old, handlers.get(fresh));
  handlers.set(old, handlers.get(fresh) ?? {});

  const chosen = fresh instanceof HTMLSelectElement ? fresh.value : "";
  patch(old, [...fresh.childNodes]);
  if (old instanceof HTMLSelectElement && old.value !== chosen) old.value = chosen;
  if (old instanceof HTMLInputElement) old.checked = fresh.hasAttribute("checked");
}

/**
 * Gives `parent` these children, but keeps the elements that it has where it can, and with them the
 * focus, the selection and any open menu. Elements of different `data-key` are never confused.
 */
export function patch(parent: Element, ...children: Child[]): void {
  const nodes = nodesOf(children);
  nodes.forEach((fresh, index) => {
    const old = parent.childNodes[index] as ChildNode | undefined;
    if (old === undefined) {
      parent.append(fresh);
    } else if (old instanceof Text && fresh instanceof Text) {
      if (old.data !== fresh.data) old.data = fresh.data;
    } else if (
      old instanceof Element &&
      fresh instanceof Element &&
      old.tagName === fresh.tagName &&
      old.getAttribute("data-key") === fresh.getAttribute("data-key")
    ) {
      patchElement(old, fresh);
    } else {
      old.replaceWith(fresh);
    }
  });
  while (parent.childNodes.length > nodes.length) parent.lastChild?.remove();
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...nodesOf(children));
}

export function valueOf(event: Event): string {
  return (event.currentTarget as HTMLInputElement).value;
}
