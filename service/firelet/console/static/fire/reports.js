// A new report on a fire: its form, the figures before and after it, and what to watch for at the next one.

import { checkNotAhead, difference } from "../board/model.js";
import { hoursBetween, later } from "../common/clock.js";
import { ask } from "../common/dialog.js";
import { grid, group, hint, html, items, table } from "../common/dom.js";
import { fieldError, fieldsOf } from "../common/fields.js";
import { shown, stored, unit } from "../common/measures.js";
import { area, inWords, named, orderInWords, percent, rough, sized, soon, when } from "../common/words.js";
import { spreadField, typedWeather, zoneOfFire } from "./form.js";
import { isTyped, stated } from "./incident.js";

/**
 * `usualTime` is offered if it is after the last report. `figures()` gives the result of `attack` as things stand, and
 * `take(events, id)` gets the events for the fire with that id. `board` is the one whose clock applies, if any.
 */
export function askForReport({ id, fire, weather }, { usualTime, figures, board, isNew = false }, take) {
  const times = fire.time ? [usualTime, later(fire.time, !board || board.exercise ? 1 : 1 / 60)] : [usualTime];
  const report = {
    size: null,
    time: times.find((time) => !fire.time || hoursBetween(fire.time, time) > 0),
    contained: fire.contained === 100 ? null : (fire.contained ?? null),
    spread_rate: fire.spread_rate ?? null,
    weather: isTyped(weather) ? { ...weather } : {},
  };
  ask({
    title: `New report${id ? ` on ${id}` : ""}`,
    action: "Add the report",
    draw(edit) {
      const { number, time } = fieldsOf(report, "", edit.changed);
      return [
        hint(
          `It was ${area(fire.size)} at ${when(fire.time)}. ${fire.size === null ? "" : "That report is kept, and the growth counts. "}`,
          isNew && "The fire joins the board.",
        ),
        grid(
          number("Size now", "size", "size"),
          time("Reported at", "time", () => zoneOfFire(fire)),
          number("Contained (%)", "contained"),
          spreadField(report, "", edit),
        ),
        isTyped(weather) &&
          group(
            "Weather now",
            hint("These are the figures that the fire has had so far. Change any that differ now."),
            typedWeather(report.weather, "", edit),
          ),
      ];
    },
    async submit() {
      if (!(Number(report.size) > 0)) throw fieldError("/size", "Give the size now.");
      if (!report.time || (fire.time && hoursBetween(fire.time, report.time) <= 0)) {
        throw fieldError("/time", `Give a time after the last report, which was at ${when(fire.time)}.`);
      }
      if (board) checkNotAhead(board, report.time, "/time");
      const result = await figures().catch(() => null);
      const changed = stated(difference(isTyped(weather) ? weather : {}, report.weather));
      const changes = { metadata: { before: result && figuresOf(fire, result) } };
      await take((name) => [
        { type: "report", fire: name, ...report, weather: Object.keys(changed).length ? changed : null },
        { type: "correct", fire: name, changes },
      ]);
    },
  });
}

/**
 * What is kept of an answer, to set beside the next: its figures with the units that were sent.
 * @param {{time: string, size: number}} fire @param {Attack} result */
const figuresOf = (fire, { held, escape: chances, resources }) => ({
  time: fire.time,
  size: fire.size,
  held,
  risks: chances.map(({ threshold, probability }) => [stored(threshold, "size"), probability]),
  advice:
    named(Object.fromEntries(resources.filter((one) => one.is_committed).map(({ id, count }) => [id, count]))) ||
    "None",
});

// Figures for a report that has since been corrected, or that the present one shows to have been too large, are left out.
export function beforeAndAfter(incident, result) {
  const [{ before, fire }, last] = [incident, incident.fire.earlier.at(-1)];
  if (!before?.risks || !last || Math.abs(last.size / before.size - 1) > 1e-3 || before.size > fire.size) return null;
  const after = figuresOf(fire, result);
  const sizes = [...new Set([...before.risks, ...after.risks].map(([size]) => area(size)))];
  const cells = ({ time, size, held, risks, advice }) => [
    soon(time, 0, after.time),
    area(size),
    percent(held),
    ...sizes.map((name) => percent(risks.find(([threshold]) => area(threshold) === name)?.[1] ?? null)),
    html("div", {}, advice),
  ];
  const titles = ["Report", "Size", `Held within ${rough(result.horizon)} h`, ...sizes, "Units sent"];
  return table(
    "Before and after: the chances with only the units that had been sent",
    titles,
    [{ ...before, time: last.time }, after].map(cells),
  );
}

// `size` is the fire's, in the page's measures.
export function growthInWords({ growth, escape: chances }, size) {
  if (!growth) return "";
  const pace = growth.spread_rate
    ? `Since the last report its head has spread at ${rough(growth.spread_rate)} ${unit("spread")} or more.`
    : "It has not grown since the last report.";
  const last = chances.length - 1;
  if (chances[last].threshold <= size) return pace;
  const [now, fresh] = [chances, growth.escape_without].map((list) => percent(list[last].probability));
  return `${pace} With the units that are sent, the chance of ${sized(chances[last].threshold)} is ${now}, against ${fresh} for a first report of this size.`;
}

/** @param {Attack} result for a `review` so many hours after the fire's report */
export function triggerPoints({ triggers, order, resources }, fire, review) {
  if (!triggers) return null;
  const time = soon(fire.time, review);
  /** @param {Api["TriggerPoint"]} trigger */
  const sentence = ({
    size_over: size,
    chance,
    escape: chances,
    escape_if_sent: ifSent,
    send,
    later: delayed = [],
  }) => {
    const risks = chances
      .map(
        ({ threshold, probability }, i) =>
          threshold > Math.max(size, shown(fire.size, "size")) &&
          `${sized(threshold)} from ${percent(probability)} to ${percent(ifSent[i].probability)}`,
      )
      .filter(Boolean);
    return [
      html(
        "b",
        {},
        `Over ${sized(size)} at ${time}: ${orderInWords(send, delayed, (hours) => soon(fire.time, hours), "Add")}`,
      ),
      ` The chance of that size is ${percent(chance)}.${risks.length ? ` That takes the chance of ${inWords(risks)}.` : ""}`,
    ];
  };
  const isAnyLeft = resources.some(
    ({ id, count, is_committed: isSent }) => !isSent && count > (order?.resources[id] ?? 0),
  );
  const none = isAnyLeft
    ? `No size that is likely at ${time} would call for more units.`
    : `No further unit is free to add after the report at ${time}.`;
  return triggers.length ? html("ul", { class: "triggers" }, items(triggers.map(sentence))) : hint(none);
}
