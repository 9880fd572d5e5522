// A place on the page that takes a file, by dropping or by choosing.

import { make, tell } from "../common/dom.js";

/** @import { Child } from "../common/dom.js" */

/**
 * `take` gets a copy, since a browser refuses to send a file that has been saved again since it was chosen.
 * @param {string} name Of its input.
 * @param {number} mostBytes
 * @param {(file: File) => unknown} take
 * @param {Child[]} children
 */
export function dropZone(name, mostBytes, take, ...children) {
  /** @param {File | undefined} file */
  async function copied(file) {
    if (file && file.size > mostBytes) {
      const advice = name === "map" ? ". Cut out a smaller region, or have the server started with this map" : "";
      tell(`${file.name} is larger than the limit of ${mostBytes / 2 ** 20} MB${advice}`, true);
    } else if (file) {
      take(new File([await file.arrayBuffer()], file.name));
    }
    input.value = ""; // So that a corrected file can be chosen again.
  }

  const input = make("input", { type: "file", name });
  input.addEventListener("change", () => copied(input.files?.[0]));
  const zone = make("label.zone", {}, ...children, input);
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    zone.classList.remove("over");
    copied(event.dataTransfer?.files[0]);
  });
  return zone;
}
