// The types of the server's answers about days and versions, as web/board/views.py and web/days/views.py have them.

/**
 * @typedef {object} Screen What each screen gets.
 * @property {HTMLElement} root
 * @property {AbortSignal} signal It tells when the user has gone on.
 * @property {{has_roads: boolean, tiles: string | null, limits: Record<string, number>}} server
 */

/**
 * @typedef {object} OfVersion
 * @property {string} day
 * @property {string} plan The id of the search that it comes from.
 * @property {number | null} version None for the best so far of a search.
 * @property {number} revision
 * @property {boolean} has_begun
 * @property {boolean} can_undo
 * @property {{max_late: number, broken: string[], text: string, unconfirmed: string[]} | null} promise
 */

/** @typedef {import("../board/view.js").BoardView & OfVersion} VersionView */

/** @typedef {"plan" | "improvement" | "orders" | "move" | "lock"} Kind */
/** @typedef {"queued" | "running" | "done" | "failed"} Status */

/**
 * @typedef {object} VersionEntry
 * @property {number} number
 * @property {number | null} parent
 * @property {string} plan
 * @property {number} created In seconds.
 * @property {Kind} kind
 * @property {string} title
 * @property {number | null} cost
 * @property {number | null} cost_change Against its parent.
 */

/**
 * @typedef {object} StopChange
 * @property {string} customer
 * @property {string} name
 * @property {"new" | "replaced" | "cancelled" | "left out" | "moved" | "reordered"} kind
 * @property {number | null} from_route
 * @property {number | null} to_route
 */

/**
 * @typedef {object} SearchView
 * @property {string} id
 * @property {Kind} kind
 * @property {Status} status
 * @property {number} revision
 * @property {{seconds: number, time_limit: number | null, cost: number | null, delay?: string} | null} progress
 * @property {string | null} error
 * @property {number | null} parent The version that it starts from.
 * @property {number | null} version Its result.
 */

/**
 * @typedef {object} DayEntry
 * @property {string} id
 * @property {string} name
 * @property {string | null} date
 * @property {string | null} firm
 * @property {number} created In seconds.
 * @property {number | null} live
 * @property {number | null} cost
 * @property {Status} status
 * @property {boolean} has_begun
 */

/** @typedef {DayEntry & {versions: VersionEntry[], search: SearchView, notes: string[], late_orders: string[]}} DayView */

export {};
