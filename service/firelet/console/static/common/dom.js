// Builds the page from nodes, never from markup, so that text from a file or a link stays text.

/** @type {(id: string) => any} */
export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== undefined && value !== false) node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

/** @type {(tag: string, attributes?: object, ...children: any[]) => any} */
export const html = (tag, attributes = {}, ...children) => build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const fill = (id, ...children) => byId(id).replaceChildren(...present(children));

export const button = (text, onclick, more = {}) => html("button", { type: "button", onclick, ...more }, text);

export const items = (texts) => texts.map((text) => html("li", {}, text));

// The first cell of each row is its heading. On a phone, a row becomes a block in which each cell has its title.
export function table(caption, titles, rows) {
  const cell = (content, i) =>
    i ? html("td", { "data-title": titles[i] }, content) : html("th", { scope: "row" }, content);
  const headings = titles.map((title) => html("th", { scope: "col" }, title));
  const body = rows.map((row) => html("tr", {}, row.map(cell)));
  return html(
    "table",
    { class: titles.length > 7 ? "stacks wide" : "stacks" },
    html("caption", {}, caption),
    html("thead", {}, html("tr", {}, headings)),
    html("tbody", {}, body),
  );
}

// Changes the page, and keeps the field that is being typed in where it is on the screen.
export function steadily(change) {
  const control = document.activeElement?.matches("input, select") ? document.activeElement : null;
  const top = control?.getBoundingClientRect().top ?? 0;
  change();
  if (control?.isConnected) scrollBy(0, control.getBoundingClientRect().top - top);
}

export const roomy = (...children) => html("div", { class: "fields roomy" }, children);

export const grid = (...children) => html("div", { class: "fields" }, children);

export const row = (...children) => html("div", { class: "row" }, children);

export const group = (title, ...children) => html("fieldset", {}, html("legend", {}, title), children);

export const fold = (name, title, ...children) =>
  html("details", { "data-name": name }, html("summary", {}, title), children);

export const hint = (...children) => html("p", { class: "hint" }, children);

export const notes = (texts) => html("ul", { class: "notes" }, items(texts));
