// What the server says of a firm and its tables. These mirror web/firm/views.py and web/reading/.

/** @import { Place } from "../board/view.js" */

/** @typedef {"orders" | "customers" | "fleet" | "depots" | "map"} Role */
/** @typedef {string | number | boolean | null} Value */
/** @typedef {{label: string, x: number, y: number}} Point */
/** @typedef {[number, string[]]} Row Its number, and its cells. */
/** @typedef {{table: string, field: string, title: string | null}} ColumnChoice */

/**
 * @typedef {object} Setting
 * @property {string} name
 * @property {string} label
 * @property {"number" | "text" | "date" | "checkbox" | "list"} kind
 * @property {string} usual
 * @property {Record<string, string>} choices
 * @property {string} group
 */

/**
 * @typedef {object} Choice
 * @property {string} label
 * @property {ColumnChoice[]} columns
 * @property {Record<string, Value>} settings
 * @property {Setting[]} blanks
 * @property {Role | null} file
 */

/**
 * @typedef {object} Message
 * @property {"fault" | "doubt"} kind
 * @property {string} text
 * @property {string | null} table
 * @property {number[]} rows
 * @property {number[]} columns
 * @property {Choice[]} choices
 * @property {string[]} advice
 * @property {{taken: Point | null, candidates: Point[]} | null} address
 */

/**
 * @typedef {object} Table
 * @property {string} role
 * @property {string} name
 * @property {number} header_row
 * @property {{title: string, field: string}[]} columns
 * @property {string[]} choices
 * @property {Row[]} rows
 * @property {number} row_count
 */

/**
 * @typedef {object} Marks
 * @property {Role} [role] That of the firm's file which holds the table.
 * @property {[number, number][]} mended
 * @property {number[]} skipped
 * @property {Record<number, {text: string, id: string, point: [number, number] | null}>} addresses
 * @property {boolean} has_choices
 */

/**
 * @typedef {object} Preview
 * @property {Message[]} messages
 * @property {Table[]} tables
 * @property {string[]} facts
 * @property {Place[]} places
 * @property {boolean} geographic
 * @property {string} credit
 */

/**
 * @typedef {object} History
 * @property {{key: string, name: string, is_review: boolean}[]} entries
 * @property {boolean} is_used
 * @property {string[]} titles
 * @property {string[]} learnt
 * @property {{customer: string, days: number, ordered: number | null, low: number, likely: number, high: number}[]} ranges
 */

/**
 * @typedef {object} FirmView
 * @property {string | null} id
 * @property {string} name
 * @property {string} edition
 * @property {string} stamp
 * @property {Partial<Record<Role, string>>} files
 * @property {Setting[]} form
 * @property {Record<string, Value>} values
 * @property {string[]} answers
 * @property {Preview} preview
 * @property {Record<string, Marks>} marks
 * @property {string[]} dates
 * @property {string | null} date
 * @property {History} history
 * @property {boolean} has_map
 * @property {boolean} can_plan
 * @property {boolean} are_amounts_certain
 */

export {};
