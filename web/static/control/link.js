// The dialogue with a driver's link.

import { showDialog } from "../common/dialog.js";
import { make, tell } from "../common/dom.js";

const LOCAL = "This link opens only on this computer. For phones, the server must listen on your network or stand behind a proxy. Then open this page by that address.";

/**
 * @param {number} route
 * @param {{url: string, code: string, is_local: boolean}} link
 */
export function showLink(route, link) {
  const address = make("input", { readonly: true, value: link.url, "aria-label": "The link" });

  async function copy() {
    address.select();
    try {
      await navigator.clipboard.writeText(link.url);
      tell("The link is copied");
    } catch {
      tell("The link is selected, for you to copy"); // Browsers lend their clipboard only to secure pages.
    }
  }

  const dialog = showDialog(
    `For the driver of route ${route}`,
    make("img", { src: link.code, alt: "The link as a QR code", width: 240, height: 240 }),
    make("p.quiet", {}, "Whoever has this link sees this vehicle's stops and reports on them, and nothing else. It follows every change of this day."),
    link.is_local && make("p.doubt", {}, LOCAL),
    address,
    make(
      "div.buttons",
      {},
      make("button.primary", { click: copy }, "Copy"),
      make("a.button", { href: link.url, target: "_blank", rel: "noreferrer" }, "Open"),
      make("button", { click: () => dialog.close() }, "Close"),
    ),
  );
}
