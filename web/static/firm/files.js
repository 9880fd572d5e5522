// The files of a firm: today's orders, and those that stay from day to day.

import { askUser } from "../common/dialog.js";
import { fill, keepingFocus, make } from "../common/dom.js";
import { dropZone } from "./drop_zone.js";

/** @import { FirmView, Role } from "./types.js" */

/**
 * @typedef {object} FileActions
 * @property {(role: Role, file: File) => unknown} put
 * @property {(role: Role) => unknown} remove
 */

/** @type {[Role, string, string][]} Each with its title, and what it is for. */
const ROLES = [
  ["orders", "Orders", "Drop a workbook or CSV here, or choose one"],
  ["customers", "Customers", "A list with their places, if the orders lack them"],
  ["fleet", "Vehicles", "A list, unless all are alike"],
  ["depots", "Depots", "A list, unless the customers have the depot"],
  ["map", "Map", "A small OpenStreetMap extract, for roads and addresses"],
];
/** @type {Partial<Record<Role, string>>} The titles of a list that is typed in. */
const NEW_LISTS = { fleet: "vehicle,driver,capacity,shift,max_driving\n", depots: "id,name,address,lat,lon,windows\n" };

export class FirmFiles {
  /** @type {FirmView | undefined} */
  #view;

  /**
   * @param {import("../days/types.js").Screen["server"]} server
   * @param {FileActions} actions
   */
  constructor(server, actions) {
    this.server = server;
    this.actions = actions;
    this.slots = ROLES.map(([role, title, hint]) => {
      const status = make("span");
      const zone = dropZone(role, server.limits.bytes, (file) => this.#replace(role, file), make("b", {}, title), status);
      const tools = make("div.buttons");
      return { role, title, hint, status, zone, tools, element: make("div.slot", {}, zone, tools) };
    });
    const [orders, ...others] = this.slots.map((slot) => slot.element);
    this.orders = orders;
    this.others = make("div.zones", {}, others);
  }

  /** @param {FirmView} view */
  show(view) {
    this.#view = view;
    for (const { role, title, hint, status, zone, tools } of this.slots) {
      const name = view.files[role];
      const usual = role === "map" && this.server.has_roads ? "The server's, unless you add another" : hint;
      status.textContent = name ?? usual;
      if (name && role === "orders") {
        status.append(make("small", {}, "Drop the next day's here. All else stays."));
      }
      zone.classList.toggle("filled", Boolean(name));
      keepingFocus(tools, () => fill(tools, name ? this.#tools(view, role, title) : this.#starter(role, title)));
    }
  }

  /** Opens the browser's choice of a file. @param {Role} role */
  browse(role) {
    this.slots.find((slot) => slot.role === role)?.zone.click();
  }

  /**
   * What was typed into a list that is kept may be written down nowhere else, so it does not go without a question.
   * @param {Role} role
   * @param {File} file
   */
  async #replace(role, file) {
    const marks = Object.values(this.#view?.marks ?? {}).filter((own) => own.role === role);
    const isMended = role !== "orders" && marks.some(({ mended, skipped }) => mended.length + skipped.length > 0);
    const detail = "The cells that you have mended in it, and the rows that you have added or skipped, go with it. Places on the map stay.";
    if (!isMended || (await askUser(`Replace ${this.#view?.files[role]}?`, detail, ["Replace"]))) {
      this.actions.put(role, file);
    }
  }

  /**
   * @param {FirmView} view
   * @param {Role} role
   * @param {string} title
   */
  #tools(view, role, title) {
    const what = `the ${title.toLowerCase()}`;
    const remove = async () => {
      if (await askUser(`Remove ${view.files[role]}?`, "What you have mended in it goes too. Plans that were made stay.", ["Remove"])) {
        this.actions.remove(role);
      }
    };
    return [
      make("a", { href: `/api/firms/${view.id}/files/${role}`, download: true, "aria-label": `Download ${what}` }, "Download"),
      make("button.link", { click: remove, "aria-label": `Remove ${what}` }, "Remove"),
    ];
  }

  /**
   * @param {Role} role
   * @param {string} title
   */
  #starter(role, title) {
    const titles = NEW_LISTS[role];
    const begin = () => this.actions.put(role, new File([titles ?? ""], `${title.toLowerCase()}.csv`));
    return titles && make("button.link", { click: begin }, `Type in ${title.toLowerCase()}`);
  }
}
