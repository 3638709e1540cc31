// Files in and out of the page.

import { html } from "./dom.js";

export function asDataUri(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result);
    reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
    reader.readAsDataURL(file);
  });
}

// A copy in memory, which stays readable when the file on the disk is saved again.
export async function heldCopy(file) {
  const bytes = await file.arrayBuffer().catch(() => Promise.reject(new Error(`${file.name} cannot be read.`)));
  return new File([bytes], file.name);
}

// Lets a file of the same name be chosen again, which a browser would not report.
export const onChoice =
  (take) =>
  async ({ target }) => {
    const [file] = target.files;
    if (!file) return;
    const copy = await heldCopy(file).catch(() => file);
    target.value = "";
    take(copy);
  };

export function download(blob, name) {
  const link = html("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

export function picture(blob, alt) {
  return html("img", { src: URL.createObjectURL(blob), alt });
}
