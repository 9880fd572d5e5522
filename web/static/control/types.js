// The types of the server's answers about a day on the road, as web/control/views.py and its neighbours have them.

/** @import { BoardView } from "../board/view.js" */

/** @typedef {{source: "clock" | "hand" | "entries", now: string, date: string | null, hours: string}} Clock */

/** @typedef {{kind: "broken" | "silent" | "short" | "late", label: string, text: string}} Concern */

/**
 * @typedef {object} Vehicle
 * @property {number} number
 * @property {string} title
 * @property {number} served
 * @property {string[]} ahead
 * @property {boolean} should_reload
 * @property {string} news
 * @property {boolean} has_link
 * @property {boolean} is_broken_down
 * @property {Concern[]} concerns
 */

/** @typedef {{id: string, name: string, route: number | null, wanted: number | null, owed: number | null, reason: string}} OrderNote */

/**
 * @typedef {object} Line Of the logbook.
 * @property {string} id
 * @property {string} made
 * @property {string} who
 * @property {string} text
 * @property {"entered" | "set aside" | "taken back" | "settled"} outcome
 * @property {string} reason
 * @property {boolean} by_planner
 * @property {boolean} can_undo
 * @property {boolean} can_enter
 */

/**
 * @typedef {object} ControlView
 * @property {string} stamp
 * @property {boolean} has_begun
 * @property {boolean} is_complete
 * @property {Clock} clock
 * @property {Vehicle[]} vehicles
 * @property {OrderNote[]} owed
 * @property {OrderNote[]} without_vehicle
 * @property {Line[]} set_aside
 * @property {Line | null} cause_to_replan
 * @property {Line[]} log
 * @property {string[]} further_loads
 * @property {string[]} skills
 * @property {BoardView | null} board
 */

/**
 * @typedef {object} Proposal
 * @property {string} id
 * @property {string} text
 * @property {string[]} warnings
 * @property {{id: string, name: string, origin: number | null, route: number | null}[]} moves
 * @property {BoardView | null} board It has none if it changes nothing.
 */

/** @typedef {{done: string[], doubts: string[]}} Done */

/**
 * @typedef {object} Commands What the parts of the control ask of it.
 * @property {(kind: string) => string} url That of a route of the control, with the time on this clock.
 * @property {(method: string, kind: string, body?: object) => Promise<void>} send A refusal is thrown.
 * @property {(method: string, kind: string, body?: object) => Promise<void>} attempt A refusal is told.
 * @property {(route: number | null, customer?: string) => void} reveal
 * @property {() => void} replan
 * @property {(route: number) => void} showLink
 */

export {};
