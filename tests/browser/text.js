import assert from 'node:assert/strict';
import { browser, inspect, loggedIn, openSection, press, row, sees, settled, step, submit } from './browser.js';

const USER = '<b>eve&amp;';
const FULL_NAME = '<img src=x onerror=alert(1)>';
const PATH = '/<marquee>a b#c?d%25e';

const page = await loggedIn('ada', '/_acl/admin/#resources');

async function showsAsText(...texts) {
  for (const text of texts) {
    await sees(page, text);
  }
  assert.equal(await page.locator('b, i, u, s, em, marquee, main img').count(), 0);
}

await step('in the tree, the list of accesses and the picker', async () => {
  await page.getByRole('link', { name: PATH.slice(1) }).click();
  await showsAsText(PATH, FULL_NAME, USER, '<u>crew', '<s>net');
  await page.reload();
  await page.getByRole('heading', { name: PATH }).waitFor();
  await page.getByLabel('Share with').fill('<img');
  await page.getByRole('option', { name: FULL_NAME }).click();
  await submit(page, { Role: { choose: 'editor' } }, 'Share');
  await showsAsText(`Shared with ${FULL_NAME}`);
  await row(page, FULL_NAME, 'editor').getByRole('button', { name: 'End' }).click();
  await showsAsText(`End access for ${FULL_NAME}?`);
  await press(page, 'Cancel');
});

await step('on every other screen', async () => {
  const sections = { Accesses: PATH, Groups: '<u>crew', Networks: '<s>net', Roles: '<em>role', Users: FULL_NAME };
  for (const [section, text] of Object.entries(sections)) {
    await openSection(page, section);
    await showsAsText(text);
  }
  await page.getByRole('link', { name: USER }).click();
  await showsAsText('Check their access', FULL_NAME, '"><i>@example.org');
  await page.getByRole('link', { name: 'Check their access' }).click();
  await submit(page, { 'URL or path': PATH, 'Method or action': 'view' }, 'Explain');
  await showsAsText('Allowed', USER);
});

await step('in errors, and in the address of the sharing dialog', async () => {
  await page.goto(`/_acl/share?resource=${encodeURIComponent(PATH)}`);
  await submit(page, { 'Share with': 'group:<i>nobody' }, 'Share');
  assert.match(await page.getByRole('alert').textContent(), /<i>nobody/);
  await showsAsText(PATH, FULL_NAME);
  await inspect(page, 'share-odd-names');
});

await step('a long branch is paged', async () => {
  await page.goto('/_acl/admin/#resources?path=/many');
  const rows = page.getByRole('link', { name: /^row/ });
  for (const count of [50, 100]) {
    await rows.nth(count - 1).waitFor();
    assert.equal(await rows.count(), count);
    await press(page, 'Show more');
  }
  await rows.nth(119).waitFor();
  assert.equal(await page.getByRole('button', { name: 'Show more' }).count(), 0);
});

await step('so is a long table, whose search reaches past the page', async () => {
  await openSection(page, 'Users');
  assert.equal(await row(page).count(), 50);
  await page.getByLabel('Search users').fill('0000');
  await row(page, 'ada').waitFor({ state: 'detached' });
  await inspect(page, 'users-long-name');
  await page.getByLabel('Search users').fill('person119');
  await row(page, 'person119').waitFor();
  await page.reload();
  await settled(page);
  assert.equal(await row(page).count(), 1);
});

await step('one large change does not bury the log', async () => {
  await openSection(page, 'Audit log');
  await press(page, 'Show more');
  await row(page, 'Change 1').waitFor();
  await row(page, 'Change 2').getByRole('link', { name: 'See all of it' }).click();
  await page.getByRole('heading', { name: 'Change 2' }).waitFor();
  await press(page, 'Show more');
  await page.locator('ins').nth(99).waitFor();
  await inspect(page, 'audit-change');
  await page.goto(`/_acl/admin/#audit?subject=${encodeURIComponent(USER)}`);
  await showsAsText(FULL_NAME);
});

await browser.close();
