/* Times, shown and chosen in the browser's time zone. An end is the first
 * moment without access, so the last day is the one before a midnight. */

import { h } from './dom.js';

const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' });
const MOMENT = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
const EXACT = new Intl.DateTimeFormat(undefined, { dateStyle: 'full', timeStyle: 'long' });

/**
 * @param {string} time ISO 8601
 * @param {string} text
 * @returns {HTMLElement}
 */
function timeElement(time, text) {
  return h('time', { datetime: time, title: EXACT.format(new Date(time)) }, text);
}

/**
 * @param {string} end
 * @returns {Date}
 */
function lastMoment(end) {
  return new Date(Date.parse(end) - 1000);
}

/**
 * @param {string} time
 * @returns {HTMLElement}
 */
export function moment(time) {
  return timeElement(time, MOMENT.format(new Date(time)));
}

/**
 * A date in a policy file is a day in UTC, and so turns at some other hour here.
 * @param {string} time
 * @returns {boolean}
 */
function isMidnight(time) {
  return new Date(time).setHours(0, 0, 0, 0) === Date.parse(time);
}

/**
 * @param {string} start
 * @returns {HTMLElement} with the hour, while that still matters
 */
export function firstDay(start) {
  return isMidnight(start) || Date.parse(start) <= Date.now() ? timeElement(start, DAY.format(new Date(start))) : moment(start);
}

/**
 * @param {string} end
 * @returns {HTMLElement} with the hour, unless the whole day is included
 */
export function lastDay(end) {
  return isMidnight(end) ? timeElement(end, DAY.format(lastMoment(end))) : moment(end);
}

/**
 * @param {Date} date
 * @returns {string} as a date field holds it
 */
function fieldValue(date) {
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

/**
 * @param {number} days
 * @returns {string} a date field's value, so many days from today
 */
export function inDays(days) {
  const date = new Date();
  date.setDate(date.getDate() + days);
  return fieldValue(date);
}

/**
 * @param {string | null | undefined} start
 * @returns {string} a date field's value
 */
export function startToField(start) {
  return start ? fieldValue(new Date(start)) : '';
}

/**
 * @param {string | null | undefined} end
 * @returns {string} a date field's value
 */
export function endToField(end) {
  return end ? fieldValue(lastMoment(end)) : '';
}

/**
 * @param {Date} date
 * @returns {string} as the API takes it
 */
export function toApi(date) {
  return date.toISOString().replace(/\.\d+Z$/, 'Z');
}

/**
 * @param {string | undefined} value a date field's
 * @returns {string | null} when that day starts
 */
export function fieldToStart(value) {
  return value ? toApi(new Date(`${value}T00:00`)) : null;
}

/**
 * @param {string | undefined} value a date field's
 * @returns {string | null} when that day is over
 */
export function fieldToEnd(value) {
  return value ? toApi(new Date(`${value}T24:00`)) : null;
}
