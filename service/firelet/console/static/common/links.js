// A screen's state in the address, and text for the clipboard.

import { writeAddress } from "./address.js";
import { hasKey } from "./api.js";
import { byId, fill, html } from "./dom.js";
import { measures, switchTo } from "./measures.js";

const FORMAT = 2;
const LONGEST = 60000;
const MOST_UNPACKED = 3e7;

async function pack(text) {
  const stream = new Blob([text]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const letters = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return btoa(letters).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), (char) => char.charCodeAt(0));
  let size = 0;
  const limit = new TransformStream({
    transform(piece, out) {
      size += piece.length;
      if (size > MOST_UNPACKED) throw new RangeError("The link is too large.");
      out.enqueue(piece);
    },
  });
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit);
  return new Response(stream).json();
}

// A link comes from anyone. This takes from it only what `model` has, and only values of the same kind.
// In a model, null stands for a number, a list has one model of its entries, and a function cleans for itself.
export function like(model, given) {
  if (typeof model === "function") return model(given);
  if (model === null) return Number.isFinite(given) ? given : null;
  if (typeof model === "string") return typeof given === "string" ? given : model;
  if (Array.isArray(model))
    return (Array.isArray(given) ? given : []).slice(0, 200).map((entry) => like(model[0], entry));
  return Object.fromEntries(Object.entries(model).map(([name, part]) => [name, like(part, given?.[name])]));
}

export class Link {
  #screen;
  #written = "";
  #turn = 0;
  isWhole = true;

  constructor(screen) {
    this.#screen = screen;
  }

  // Where forecast files would make the link too long, it has their names alone.
  async #packed(state) {
    const content = { format: FORMAT, measures: measures(), state };
    const whole = await pack(JSON.stringify(content));
    const withoutFiles = (name, value) => (name === "file" ? "" : value);
    this.isWhole = whole.length <= LONGEST;
    return this.isWhole ? whole : await pack(JSON.stringify(content, withoutFiles));
  }

  async address(state) {
    return new URL(`#${this.#screen}=${await this.#packed(state)}`, location.href).href;
  }

  async write(state) {
    const turn = ++this.#turn;
    const packed = await this.#packed(state);
    if (turn === this.#turn && !byId(`${this.#screen}-view`).hidden) {
      this.#written = packed;
      writeAddress(this.#screen, `#${this.#screen}=${packed}`);
    }
  }

  forget() {
    this.#turn += 1;
    this.#written = "";
  }

  // Gives the `state` and its `format`, or null if the link has nothing new. It throws if the link is damaged.
  async read(packed) {
    if (!packed || packed === this.#written) return null;
    this.forget();
    const content = await unpack(packed);
    if (![1, FORMAT].includes(content.format) || !content.state) throw new TypeError("The link is of another format.");
    switchTo(content.measures === "us" ? "us" : "metric");
    return content;
  }
}

export async function copy(id, text, remark = "") {
  const box = html("textarea", { readonly: true, rows: 3, "aria-label": "The copied text" }, text);
  const status = html("p", { role: "status" });
  fill(id, status, box);
  try {
    await navigator.clipboard.writeText(text);
    status.textContent = `Copied. ${remark}`;
  } catch {
    box.select();
    status.textContent = `Copy it from the box below. ${remark}`;
  }
}

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

export function asCurl(operation, request) {
  const key = hasKey() ? ' -H "X-API-Key: $FIRELET_API_KEY"' : "";
  return `curl ${quoted(new URL(`v1/${operation}`, location.href).href)}${key} -d ${quoted(JSON.stringify(request))}`;
}
