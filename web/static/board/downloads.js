// The menu of a version's files. The server names them.

import { make } from "../common/dom.js";
import { menu } from "../common/menu.js";

const OF_THE_PLAN = {
  "stops.xlsx": "Stop list (Excel)",
  "stops.csv": "Stop list (CSV)",
  "report.html": "Report and drivers' sheets",
  "plan.json": "Plan (JSON)",
};
const OF_THE_DAY = { "review.xlsx": "Plan against actual (Excel)" };

/**
 * @param {string} path That of the downloads, without a slash at its end.
 * @param {boolean} hasBegun Whether a driver has made an entry.
 * @param {number | null} [version] By default the live one.
 */
export function downloadMenu(path, hasBegun, version = null) {
  const query = version === null ? "" : `?version=${version}`;
  const titles = Object.entries({ ...OF_THE_PLAN, ...(hasBegun && OF_THE_DAY) });
  const links = titles.map(([kind, title]) => make("a.button", { href: `${path}/${kind}${query}`, download: true }, title));
  return menu("Download", links);
}
