// The forms that make, replace, download and remove a live layer.

import { send } from "../common/api.js";
import { ask } from "../common/dialog.js";
import { hint, html } from "../common/dom.js";
import { field, fieldError, fieldsOf } from "../common/fields.js";
import { download } from "../common/files.js";
import { asName } from "../common/terms.js";
import { stated } from "../common/words.js";

const FORMATS = [
  ["gpkg", "GeoPackage"],
  ["csv", "CSV"],
  ["xlsx", "Excel"],
  ["shp", "Zipped Shapefile"],
  ["kml", "KML"],
  ["qlr", "A QGIS layer that keeps itself up to date"],
];

const pathOf = (name) => `layers/${encodeURIComponent(name)}`;

// A name that is taken is never written over.
async function create(typed, body, query) {
  const name = asName(typed);
  if (!name) throw fieldError("/name", "Give it a name with a letter or a digit.");
  await send(`${pathOf(name)}?${query}`, { method: "PUT", body, headers: { "If-None-Match": "*" } }).catch((problem) =>
    Promise.reject(problem.status === 412 ? fieldError("/name", "A layer has that name already.") : problem),
  );
  return name;
}

// `options` are those with which the file was scored. `done` gets the layer's name.
export function askToKeep(file, options, done) {
  const given = { name: file.name.replace(/\..*/, "") };
  ask({
    title: "Keep this file as a live layer",
    action: "Keep it",
    draw: (edit) => [
      hint("Other screens and a GIS can then follow it, and you can replace it with a newer file."),
      fieldsOf(given, "", edit.changed).text("Name of the layer", "name"),
    ],
    submit: async () => done(await create(given.name, file, options)),
  });
}

/** @param {URLSearchParams} options */
export function askToFollow(options, done) {
  const given = { name: "", every: 5 / 60 };
  const address = html("input", { type: "url", maxlength: 4000 });
  const listed = (name) => (name === "threshold" ? options.getAll(name).map(Number) : options.get(name));
  ask({
    title: "Follow a feed",
    action: "Follow it",
    draw: (edit) => [
      hint("The server fetches it again and again, and scores it with the options on this page."),
      fieldsOf(given, "", edit.changed).text("Name of the layer", "name"),
      field("Address of the feed", "/source", address),
      fieldsOf(given, "", edit.changed).minutes("Minutes between fetches", "every"),
    ],
    async submit() {
      if (!(given.every * 3600 >= 10 && given.every <= 24))
        throw fieldError("/every", "Give from 0.2 to 1,440 minutes.");
      const all = Object.fromEntries([...options.keys()].map((name) => [name, listed(name)]));
      done(
        await create(
          given.name,
          JSON.stringify({ source: address.value.trim(), every: given.every * 3600, options: all }),
          "",
        ),
      );
    },
  });
}

export function askToReplace(name, done) {
  const [chooser, given] = [html("input", { type: "file" }), { size: "" }];
  ask({
    title: `Replace the layer ${name}`,
    action: "Replace it",
    draw: (edit) => [
      hint("It keeps its sizes at stake and other options. A layer that follows a feed stops following it."),
      field("The newer file", "/records", chooser),
      fieldsOf(given, "", edit.changed).text("Field of sizes, if its heading has changed", "size"),
    ],
    async submit() {
      if (!chooser.files.length) throw fieldError("/records", "Choose a file.");
      await send(`${pathOf(name)}?${new URLSearchParams(stated({ size: given.size.trim() }))}`, {
        method: "PUT",
        body: chooser.files[0],
      });
      done(name);
    },
  });
}

export function askToDownload(name) {
  const given = { format: FORMATS[0][0] };
  ask({
    title: `Download the layer ${name}`,
    action: "Download",
    draw: (edit) => fieldsOf(given, "", edit.changed).choice("Format", "format", FORMATS),
    async submit() {
      const { format } = given;
      const reply = await send(
        `collections/${encodeURIComponent(name)}/${format === "qlr" ? format : `items?f=${format}`}`,
      );
      download(await reply.blob(), `${name}.${format === "shp" ? "shp.zip" : format}`);
    },
  });
}

export function askToRemove(name, done) {
  ask({
    title: `Remove the layer ${name}?`,
    action: "Remove it",
    draw: () =>
      hint(
        "Every screen and GIS that follows it loses it. This cannot be undone, so download it first if you need it.",
      ),
    async submit() {
      await send(pathOf(name), { method: "DELETE" });
      done("");
    },
  });
}
