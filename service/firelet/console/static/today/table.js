// One page of fires, as a table that can be sorted.

import { button, byId, fill, html } from "../common/dom.js";
import { shown, unit } from "../common/measures.js";
import { spoken } from "../common/terms.js";
import { area, percent, short } from "../common/words.js";
import { risk } from "./fires.js";

const PAGE = 15;
const TRENDS = { up: " ▲ rising", down: " ▼ falling", new: " (new)" };
const byName = new Intl.Collator("en", { numeric: true }).compare;
const COLUMNS = [
  { title: () => "Fire", key: (fire) => fire.name, compare: byName },
  { title: () => `Size (${unit("size")})`, key: (fire) => fire.size },
  { title: () => "Contained", key: (fire) => fire.contained, class: "spare" },
  { title: () => "Chance of the next size", key: risk },
  { title: () => "Doubles", key: (fire) => fire.doubles, class: "spare" },
];

function chance(fire) {
  if (fire.group === "none") return "No forecast";
  if (fire.group === "past") return `Past every size; ${percent(fire.doubles)} chance of doubling`;
  return [html("b", {}, percent(fire.chance)), ` for ${area(fire.next)}`, TRENDS[fire.trend]];
}

export class FireTable {
  #actions;
  #column = COLUMNS[3];
  #isRising = false;
  #page = 0;
  #fires = [];

  // `actions` has `open(fire)`, `point(fire)`, `pick(fire, isPicked)`, `isPicked(fire)` and `resort()`.
  constructor(actions) {
    this.#actions = actions;
    byId("earlier").onclick = () => this.#turn(-1);
    byId("later").onclick = () => this.#turn(1);
    for (const column of COLUMNS) {
      column.button = button("", () => this.#sortBy(column), { class: "link" });
      column.cell = html("th", { scope: "col", class: column.class }, column.button);
    }
    fill(
      "fires-head",
      html("th", { scope: "col" }, "Pick"),
      COLUMNS.map(({ cell }) => cell),
    );
  }

  // A fire that lacks the value comes last either way.
  sorted(fires) {
    const { key, compare = (left, right) => Number(left) - Number(right) } = this.#column;
    const sign = this.#isRising ? 1 : -1;
    const known = fires
      .filter((fire) => key(fire) !== null)
      .sort((left, right) => sign * compare(key(left), key(right)));
    return known.concat(fires.filter((fire) => key(fire) === null));
  }

  show(fires, keepsPage) {
    this.#fires = fires;
    this.#page = keepsPage ? Math.min(this.#page, Math.max(Math.ceil(fires.length / PAGE) - 1, 0)) : 0;
    this.#draw();
  }

  #sortBy(column) {
    this.#isRising = column === this.#column ? !this.#isRising : column === COLUMNS[0];
    this.#column = column;
    this.#actions.resort();
  }

  #turn(step) {
    this.#page += step;
    this.#draw();
    if (document.activeElement?.matches(":disabled")) byId(step > 0 ? "earlier" : "later").focus();
  }

  #row(fire) {
    const { open, point, pick, isPicked } = this.#actions;
    const canOpen = fire.size > 0;
    const box = html("input", {
      type: "checkbox",
      "aria-label": `Pick ${fire.name}`,
      checked: isPicked(fire),
      disabled: !canOpen || !fire.isBurning,
      onchange: ({ target }) => pick(fire, target.checked),
    });
    const name = canOpen ? button(fire.name, () => open(fire), { class: "link" }) : fire.name;
    const main = html(
      "tr",
      { onpointerenter: () => point(fire), onfocusin: () => point(fire), onpointerleave: () => point(null) },
      html("td", {}, box),
      html("th", { scope: "row" }, name),
      html("td", {}, fire.size === null ? "–" : short(shown(fire.size, "size"))),
      html("td", { class: "spare" }, fire.contained === null ? "–" : `${short(fire.contained)}%`),
      html("td", {}, chance(fire)),
      html("td", { class: "spare" }, percent(fire.doubles)),
    );
    return [
      main,
      fire.note && html("tr", { class: "note" }, html("td"), html("td", { colspan: 5 }, spoken(fire.note))),
    ];
  }

  #draw() {
    const [first, count] = [this.#page * PAGE, this.#fires.length];
    const last = Math.min(first + PAGE, count);
    for (const column of COLUMNS) {
      column.button.textContent = column.title();
      column.cell.ariaSort = column === this.#column ? (this.#isRising ? "ascending" : "descending") : null;
    }
    fill(
      "fires-body",
      this.#fires.slice(first, last).map((fire) => this.#row(fire)),
    );
    fill("page", count ? `${short(first + 1)} to ${short(last)} of ${short(count)}` : "No fire matches");
    byId("earlier").disabled = first === 0;
    byId("later").disabled = last === count;
  }
}
