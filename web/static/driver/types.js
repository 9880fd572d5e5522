// The types of the driver's page. Those of the server are in web/driver/views.py and planning/control/logbook.py.

/**
 * @typedef {object} PairTask What is done at the stop of a pair.
 * @property {"pickup" | "delivery"} role
 * @property {string} partner The id of its other stop.
 * @property {string} partner_name
 * @property {number} amount Of a delivery that is on board, what was picked up.
 * @property {boolean} is_on_board
 */

/**
 * @typedef {object} Stop
 * @property {string} id
 * @property {string} name
 * @property {string[]} windows
 * @property {number[]} demand The least, the likely and the most.
 * @property {number} pickup
 * @property {[string, number][]} loads The further ones, by their names.
 * @property {[string, string][]} details
 * @property {string | null} link
 * @property {number | null} wanted Once a driver has learnt it.
 * @property {number} had What has been handed over of that.
 * @property {string} closed_until
 * @property {PairTask | null} pair
 * @property {string} due When it is likely to be served.
 * @property {boolean} after_reload Whether the vehicle is likely to go by the depot just before it.
 */

/** @typedef {{id: string, text: string, stop: Stop | null, handed_over: number}} LastEntry Its stop is as it was before. */

/**
 * @typedef {object} State What the server says of this route.
 * @property {string} title
 * @property {"go" | "reload" | "return"} action
 * @property {string} message
 * @property {Record<string, number>} served
 * @property {Stop[]} stops
 * @property {number} load
 * @property {number} load_after_reload
 * @property {string} clock
 * @property {{name: string, link: string | null}} depot
 * @property {boolean} ends_at_depot
 * @property {boolean} has_left
 * @property {boolean} is_at_depot
 * @property {boolean} is_broken_down
 * @property {boolean} follows_clock
 * @property {LastEntry | null} last_entry The one that the driver can take back.
 * @property {{id: string, reason: string}[]} set_aside
 * @property {Record<string, string>} words
 * @property {string[]} doubts
 */

/**
 * @typedef {object} Facts What a driver reports.
 * @property {"visit" | "closed" | "breakdown" | "undo"} kind
 * @property {string} [customer]
 * @property {number} [wanted]
 * @property {number} [handed_over]
 * @property {number} [collected]
 * @property {string} [time]
 * @property {string} [until]
 * @property {boolean} [reloaded]
 * @property {boolean} [is_sure]
 * @property {string} [undoes]
 * @property {boolean} [for_planner]
 */

/** @typedef {Facts & {id: string, made: string}} Report As the server takes it. */

/**
 * @typedef {object} Waiting An entry that the server has not taken yet.
 * @property {Report} report
 * @property {string} text
 * @property {string} [refusal] Why the server will not take it as it is.
 * @property {boolean} [isQuestion] Whether that is the question about a reload.
 */

/**
 * @typedef {object} Kept What outlives a reload.
 * @property {State | null} state
 * @property {Waiting[]} waiting
 * @property {Record<string, string>} setAside The text of each entry that the server has set aside, by its id.
 * @property {string[]} news The changes that the driver has not acknowledged.
 * @property {number} saved When, in milliseconds since 1970.
 */

/**
 * @typedef {object} Route The state after the entries that wait.
 * @property {Stop[]} stops
 * @property {number} served
 * @property {number} load
 * @property {boolean} shouldReload
 * @property {boolean} hasLeft
 * @property {boolean} isAtDepot
 * @property {boolean} isBrokenDown
 * @property {{id: string, text: string} | null} lastEntry
 */

export {};
