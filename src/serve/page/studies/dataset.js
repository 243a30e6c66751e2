// A study's runs or configurations as columns, with the filters, the order and the choice that its table and its plots share.

import { figure } from "../format.js";
import { Scale } from "./scale.js";

/**
 * @typedef {{name: string, values: (number | null)[], levels: string[], log: boolean}} SentColumn
 * @typedef {{configurations: SentColumn[], parameters: SentColumn[], runs: SentColumn[], objectives: string[], front: number[]}} Tables
 */

export class Column {
  /** As it is typed above the column: a range such as `1..5`, `>2` or `3`, or some of a level's text. */
  filter = "";

  /** @param {SentColumn} sent @param {Float64Array} values NaN where a row has none. @param {boolean} isParameter */
  constructor({ name, levels, log }, values, isParameter) {
    this.name = name;
    this.levels = levels;
    this.values = values;
    this.isParameter = isParameter;
    let [low, high] = [Infinity, -Infinity];
    for (const value of values) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
    this.scale = new Scale(low, high, { log, levels });
  }

  /** @param {number} row */
  text(row) {
    const value = this.values[row];
    return this.levels.length ? (this.levels[value] ?? "–") : figure(value);
  }

  /** Null if the filter is empty, or no filter. @returns {((value: number) => boolean) | null} */
  get test() {
    const text = this.filter.trim().toLowerCase();
    if (!text) return null;
    if (this.levels.length) {
      const [levels, wanted] = [this.levels.map((it) => it.toLowerCase()), text.split("|").map((it) => it.trim())];
      // A whole name finds its own level alone, so that #1 is not #12 too.
      const [whole, parts] = [new Set(wanted), wanted.filter((it) => it && !levels.includes(it))];
      const isKept = levels.map((level) => whole.has(level) || parts.some((part) => level.includes(part)));
      return (value) => isKept[value] === true;
    }
    const [, sign, bound] = /^([<>]=?)\s*(\S+)$/.exec(text) ?? [];
    if (sign) {
      const limit = Number(bound);
      return Number.isNaN(limit) ? null : (value) => (value === limit ? sign.endsWith("=") : sign[0] === "<" ? value < limit : value > limit);
    }
    const range = this.range;
    if (range) return (value) => range[0] <= value && value <= range[1];
    return Number.isNaN(Number(text)) ? null : (value) => value === Number(text) || figure(value) === text;
  }

  /** The least and the most that the filter keeps, if it is a range or of levels. */
  get range() {
    if (this.levels.length) {
      const test = this.test;
      const kept = test ? [...this.levels.keys()].filter(test) : [];
      return kept.length ? [kept[0], kept[kept.length - 1]] : null;
    }
    const ends = this.filter.split("..").map((end, index) => (end.trim() ? Number(end) : [-Infinity, Infinity][index]));
    return ends.length === 2 && !ends.some(Number.isNaN) ? ends : null;
  }

  /** Filters to a stretch of its axis. @param {number} from @param {number} to Shares of the axis, which may lie beyond it. */
  keepBetween(from, to) {
    const [low, high] = [from, to].map((share) => this.scale.value(share));
    const end = (/** @type {number} */ value, /** @type {number} */ share) => (share <= 0 || share >= 1 ? "" : figure(value));
    this.filter = this.levels.length ? this.levels.filter((_, place) => low <= place && place <= high).join(" | ") : `${end(low, from)}..${end(high, to)}`;
  }
}

export class Dataset {
  /** The rows that pass all filters, in the table's order. */
  rows = new Uint32Array();
  /** @type {number | null} */
  chosen = null;
  /** @type {{column: Column, direction: 1 | -1} | null} */
  order = null;
  onChange = () => {};

  /** @param {Column[]} columns @param {number[]} front Its rows. */
  constructor(columns, front) {
    this.columns = columns;
    this.front = front;
    this.size = columns[0].values.length;
    this.sorted = Uint32Array.from({ length: this.size }, (_, row) => row);
    this.rows = this.sorted;
  }

  /** @param {Tables} tables */
  static ofConfigurations({ configurations, parameters, front }) {
    const column = (/** @type {boolean} */ isParameter) => (/** @type {SentColumn} */ sent) => new Column(sent, numbersOf(sent), isParameter);
    const columns = [...configurations.map(column(false)), ...parameters.map(column(true))];
    if (front.length) {
      const values = new Float64Array(columns[0].values.length);
      for (const row of front) values[row] = 1;
      columns.splice(1, 0, new Column({ name: "on the front", levels: ["no", "yes"], log: false, values: [] }, values, false));
    }
    return new Dataset(columns, front);
  }

  /** Each run gets its configuration's parameters. @param {Tables} tables */
  static ofRuns({ configurations, parameters, runs: [owner, ...runs] }) {
    const owners = numbersOf(owner);
    const joined = (/** @type {SentColumn} */ sent, isParameter = true) => new Column(sent, owners.map((row) => sent.values[row] ?? NaN), isParameter);
    return new Dataset([joined(configurations[0], false), ...runs.map((sent) => new Column(sent, numbersOf(sent), false)), ...parameters.map((sent) => joined(sent))], []);
  }

  /** A result before a parameter of the same name. @param {string} name */
  column(name) {
    return this.columns.find((column) => column.name === name);
  }

  /** Rows without a value come last, either way. @param {Column} column @param {1 | -1} direction */
  sortBy(column, direction) {
    const keys = column.values.map((value) => (Number.isNaN(value) ? Infinity : direction * value));
    this.order = { column, direction };
    this.sorted = this.sorted.toSorted((a, b) => (keys[a] === keys[b] ? a - b : keys[a] - keys[b]));
    this.applyFilters();
  }

  applyFilters() {
    this.rows = this.sorted;
    for (const { test, values } of this.columns) if (test) this.rows = this.rows.filter((row) => test(values[row]));
    this.onChange();
  }

  /** @param {number | null} row */
  choose(row) {
    this.chosen = row;
    this.onChange();
  }

  /** Takes on the filters and the order of an older one. @param {Dataset} older */
  resemble({ columns, order }) {
    const own = (/** @type {Column} */ other) => this.columns.find((it) => it.name === other.name && it.isParameter === other.isParameter);
    for (const column of columns) Object.assign(own(column) ?? {}, { filter: column.filter });
    const sorted = order && own(order.column);
    if (order && sorted) this.sortBy(sorted, order.direction);
    else this.applyFilters();
  }
}

/** @param {SentColumn} sent */
const numbersOf = ({ values }) => Float64Array.from(values, (value) => value ?? NaN);

/** At most so many, evenly spread. @param {Uint32Array} rows @param {number} most */
export const sampleOf = (rows, most) => (rows.length <= most ? rows : Uint32Array.from({ length: most }, (_, index) => rows[Math.floor((index * rows.length) / most)]));
