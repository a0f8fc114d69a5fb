/* Chromium for the tests, and what every step and every screen is held to. */

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { test } from 'node:test';
import axe from 'axe-core';
import { chromium } from 'playwright-core';

export const { URL: SITE, PASSWORD } = process.env;

const DESKTOP = { width: 1280, height: 800 };
const PHONE = { width: 375, height: 740 };

const executablePath = process.env.CHROMIUM
  ?? process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium')).find(existsSync);
assert(executablePath, 'chromium is not on the PATH; install it, or name it in CHROMIUM');

export const browser = await chromium.launch({
  executablePath,
  args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update', '--disable-sync'],
});

/** What went wrong in any page since the last step. */
const faults = [];

function watch(page) {
  page.on('pageerror', (error) => faults.push(error.stack));
  page.on('dialog', (dialog) => {
    faults.push(`a script opened "${dialog.message()}"`);
    dialog.dismiss();
  });
  // Refusals are part of the tests. Violations of the CSP are logged as errors.
  page.on('console', (message) => {
    const isRefusal = /status of 4\d\d/.test(message.text()) && !message.location().url.includes('/assets/');
    if (message.type() === 'error' && !isRefusal) {
      faults.push(`${message.text()} at ${message.location().url}`);
    }
  });
}

/** A page with cookies of its own, in a time zone that is not UTC. */
export async function visitor(options = {}) {
  const context = await browser.newContext({
    baseURL: SITE, viewport: DESKTOP, locale: 'en-GB', timezoneId: 'Europe/Amsterdam', reducedMotion: 'reduce', ...options,
  });
  context.setDefaultTimeout(Number(process.env.ACL_BROWSER_TIMEOUT ?? 60) * 1000);
  context.on('page', watch);
  return context.newPage();
}

export async function logIn(page, user, password = PASSWORD) {
  await submit(page, { 'User name': user, Password: password }, 'Log in');
}

/** A new visitor who asks for an address, and logs in when told to. */
export async function loggedIn(user, address) {
  const page = await visitor();
  await page.goto(address);
  await logIn(page, user);
  await page.waitForURL((url) => !url.pathname.endsWith('/login'));
  return page;
}

let unfinished = null;

/** A test that builds on those before it, and so fails at once if one of them has. */
export function step(title, action) {
  return test(title, async () => {
    assert(!unfinished, `not reached after "${unfinished}"`);
    unfinished = title;
    await action();
    unfinished = null;
    assert.deepEqual(faults.splice(0), []);
  });
}

export function press(scope, name) {
  return scope.getByRole('button', { name, exact: true }).click();
}

/** Sets fields by their labels, then presses a button. */
export async function submit(scope, fields, button) {
  for (const [label, value] of Object.entries(fields)) {
    const control = scope.getByLabel(label, { exact: true });
    if (typeof value === 'boolean') {
      await control.setChecked(value);
    } else if (value.choose) {
      await control.selectOption(value.choose);
    } else {
      await control.fill(value);
    }
  }
  await press(scope, button);
}

/** Submits the dialog that has the button, and waits for it to go. */
export async function answer(scope, fields, button) {
  const dialog = scope.getByRole('dialog').filter({ has: scope.getByRole('button', { name: button, exact: true }) });
  await submit(dialog, fields, button);
  await dialog.waitFor({ state: 'detached' });
}

/** Reads and closes the dialog that shows something once. */
export async function takeSecret(scope) {
  const secret = await scope.locator('.secret').textContent();
  await answer(scope, {}, 'Done');
  return secret;
}

export function sees(scope, text) {
  return scope.getByText(text).filter({ visible: true }).first().waitFor();
}

/** The row of a table or a list that holds all of the texts. */
export function row(scope, ...texts) {
  return texts.reduce((rows, text) => rows.filter({ hasText: text }), scope.locator('tbody tr, .rows > li'));
}

export async function settled(scope) {
  await scope.locator('h1').waitFor();
  await scope.waitForFunction(() => !document.querySelector('[aria-busy]'));
}

export async function openSection(page, title) {
  await page.getByRole('navigation').getByRole('link', { name: title }).click();
  await page.getByRole('heading', { level: 1, name: title }).waitFor();
  await settled(page);
}

/** The status that the gate answers with the page's cookies, or with other headers. */
export async function statusOf(page, path, options = {}) {
  return (await page.request.fetch(path, { maxRedirects: 0, ...options })).status();
}

export function aclctl(...words) {
  return execFileSync('aclctl', words, { encoding: 'utf8' });
}

async function seriousFaults(frame, options) {
  if (!await frame.evaluate(() => 'axe' in window)) {
    await frame.evaluate(axe.source);
  }
  const { violations } = await frame.evaluate(
    (given) => window.axe.run({ preload: false, iframes: false, resultTypes: ['violations'], ...given }), options);
  return violations.filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
}

async function photograph(page, name) {
  if (process.env.ACL_SCREENSHOTS) {
    const fullPage = !await page.locator('dialog').count();
    await page.screenshot({ path: join(process.env.ACL_SCREENSHOTS, `${name}.png`), fullPage });
  }
}

/**
 * Holds what the page (or a frame of it) shows to axe-core's rules, light and
 * dark, and to the width of a phone.
 */
export async function inspect(page, name, frame = page) {
  await settled(frame);
  assert.deepEqual(await seriousFaults(frame, {}), [], `${name}, light`);
  await photograph(page, `${name}-desktop-light`);
  await page.emulateMedia({ colorScheme: 'dark' });
  assert.deepEqual(await seriousFaults(frame, { runOnly: ['cat.color'], rules: { 'color-contrast-enhanced': { enabled: false } } }),
    [], `${name}, dark`);
  await photograph(page, `${name}-desktop-dark`);
  await page.setViewportSize(PHONE);
  await photograph(page, `${name}-phone-dark`);
  await page.emulateMedia({ colorScheme: 'light' });
  await photograph(page, `${name}-phone-light`);
  const tooWide = await frame.evaluate(() => [document.documentElement, ...document.querySelectorAll('dialog, .card')]
    .filter((box) => box.scrollWidth > box.clientWidth).map((box) => box.cloneNode().outerHTML));
  await page.setViewportSize(DESKTOP);
  assert.deepEqual(tooWide, [], `${name} is wider than a phone`);
}
