import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import {
  PASSWORD, SITE, answer, browser, inspect, logIn, loggedIn, press, row, step, submit, takeSecret, visitor,
} from './browser.js';

const CONSOLE = SITE.replace('127.0.0.1', 'localhost');

const page = await loggedIn('olga', '/studies/coral-reefs/');

await step("the site's Share button leads to the console's host, which has its own login", async () => {
  await press(page, 'Share');
  await logIn(page, 'olga');
  await row(page, 'Chen Wei').waitFor();
  assert(page.url().startsWith(`${CONSOLE}/tools/gate/share?`));
});

await step('a share link made there opens the site', async () => {
  await press(page, 'New link');
  await answer(page, {}, 'Create link');
  const link = await takeSecret(page);
  assert(link.startsWith(`${SITE}/tools/gate/`));
  const recipient = await visitor();
  await recipient.goto(link);
  await recipient.getByRole('heading', { name: 'Coral reefs' }).waitFor();
});

await step('an old login must be confirmed before a token is made, and the form is kept', async () => {
  await page.goto(`${CONSOLE}/tools/gate/account#tokens`);
  while ((await (await page.request.get(`${CONSOLE}/tools/gate/api/v1/me`)).json()).recent) {
    await setTimeout(250);
  }
  await press(page, 'New token');
  await submit(page, { Name: 'Laptop' }, 'Create token');
  await submit(page, { 'Your password': 'not the password' }, 'Confirm');
  await page.getByRole('alert').waitFor();
  await inspect(page, 'confirm-login');
  await answer(page, { 'Your password': PASSWORD }, 'Confirm');
  await takeSecret(page);
  await row(page, 'Laptop').waitFor();
});

await browser.close();
