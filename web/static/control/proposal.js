// A re-plan that waits for the planner's word. A closed shop or a breakdown asks for one by itself.

import { ask, mayPass } from "../common/api.js";
import { counted, fill, make, messageOf, sentence, tell } from "../common/dom.js";

/** @import { Commands, ControlView, Line, Proposal } from "./types.js" */
/** @import { BoardView } from "../board/view.js" */

export class ProposalCard {
  element = make("div", { "aria-live": "polite" });
  /** @type {{before: BoardView, after: BoardView} | null} What the board is to show. */
  difference = null;
  #commands;
  #changed;
  /** @type {ControlView | null} */
  #day = null;
  /** @type {Line | null} The closed shop or the breakdown that the last request was about. */
  #cause = null;
  /** It counts the requests, so that the answer to one that is overtaken is dropped. */
  #requests = 0;

  /**
   * @param {Commands} commands
   * @param {() => void} changed Called when the `difference` has.
   */
  constructor(commands, changed) {
    this.#commands = commands;
    this.#changed = changed;
  }

  /** @param {ControlView} day */
  show(day) {
    this.#day = day;
    const cause = day.cause_to_replan;
    if (cause && cause.id !== this.#cause?.id) {
      this.ask();
    } else if (!day.has_begun || (this.#cause && !cause)) {
      this.#cause = null; // It is taken back, or answered in another window.
      this.#close();
    }
  }

  async ask() {
    this.#close();
    this.#cause = this.#day?.cause_to_replan ?? null;
    const request = this.#requests;
    this.#draw(make("p", {}, "Looking for the best way to go on."), make("progress", { "aria-label": "The re-plan" }));
    try {
      /** @type {Proposal} */
      const proposal = await ask("POST", this.#commands.url("proposals"));
      if (request === this.#requests) {
        this.#showProposal(proposal);
      }
    } catch (error) {
      if (request === this.#requests) {
        const again = make("button", { click: () => this.ask() }, "Try again");
        this.#draw(make("p", {}, sentence(messageOf(error))), make("div.buttons", {}, again, this.#dropButton("Drop")));
      }
    }
  }

  /** @param {Proposal} proposal */
  #showProposal(proposal) {
    const before = this.#day?.board;
    const accept = make("button.primary", { click: () => this.#accept(proposal) }, "Accept");
    const routeOf = (/** @type {number | null} */ number) => (number ? `route ${number}` : "no vehicle");
    const moves = proposal.moves.map(({ name, origin, route }) => make("li", {}, `${name}: from ${routeOf(origin)} to ${routeOf(route)}`));
    this.#draw(
      make("div.buttons", {}, proposal.board ? [accept, this.#dropButton("Drop")] : this.#dropButton("Go on as before")),
      make("p", {}, proposal.text),
      ...proposal.warnings.map((warning) => make("p.warning", {}, sentence(warning))),
      moves.length > 0 && make("details", {}, make("summary", {}, counted(moves.length, "move")), make("ul", {}, moves)),
    );
    this.difference = before && proposal.board ? { before, after: proposal.board } : null;
    this.#changed();
  }

  /** @param {import("../common/dom.js").Child[]} children */
  #draw(...children) {
    const cause = this.#cause && make("span.quiet", {}, ` ${this.#cause.text} (${this.#cause.who})`);
    fill(this.element, make("section.card.proposal", { "aria-label": "Proposal" }, make("h2", {}, "Proposal", cause), ...children));
  }

  /** @param {string} title */
  #dropButton(title) {
    const drop = () => {
      this.#close();
      this.#commands.attempt("DELETE", "proposals");
    };
    return make("button", { click: drop }, title);
  }

  /** @param {Proposal} proposal */
  async #accept(proposal) {
    this.element.querySelectorAll("button").forEach((button) => (button.disabled = true));
    try {
      await this.#commands.send("POST", `proposals/${proposal.id}`);
      this.#close();
    } catch (error) {
      if (mayPass(error)) {
        tell(messageOf(error), true);
        this.#showProposal(proposal);
      } else {
        tell(`${sentence(messageOf(error).split(";")[0])} Here is a new one`, true);
        await this.ask();
      }
    }
  }

  #close() {
    this.#requests++;
    fill(this.element);
    if (this.difference) {
      this.difference = null;
      this.#changed();
    }
  }
}
