import assert from 'node:assert/strict';
import { answer, browser, inspect, loggedIn, openSection, press, row, sees, settled, statusOf, step, visitor } from './browser.js';

const page = await loggedIn('ada', '/_acl/admin/');
const stranger = await visitor();

const box = (name) => page.getByRole('list', { name: 'Parts of the site' }).getByRole('link', { name, exact: true });

await step('the console opens on a map that says who can view each part', async () => {
  for (const name of ['news Anyone', 'handbook Any login', 'visitors Anyone', 'journals Network library', 'vault Some people', '.git Nobody']) {
    await box(name).waitFor();
  }
  await row(page.getByRole('list', { name: 'Admins' }).locator('..'), 'chen', 'In the group operations', 'No second factor').waitFor();
  await row(page, 'olga', 'viewer on /vault').waitFor();
  await row(page, 'guest', 'The account').waitFor();
  await row(page, 'Peer review', '/studies/coral-reefs').waitFor();
  await sees(page, '6 of 6 accounts');
  await inspect(page, 'overview');
});

await step('she closes a folder that nobody registered, without typing', async () => {
  assert.equal(await statusOf(stranger, '/news/drafts/a.txt'), 200);
  await box('news Anyone').click();
  await page.getByRole('link', { name: 'drafts', exact: true }).click();
  await page.getByRole('heading', { name: '/news/drafts' }).waitFor();
  await inspect(page, 'real-folder');
  await press(page, 'Close: /news/drafts');
  await page.getByRole('button', { name: 'Reopen: /news/drafts' }).waitFor();
  assert.equal(await statusOf(stranger, '/news/drafts/a.txt'), 401);
  await openSection(page, 'Overview');
  await box('drafts Some people').waitFor();
});

await step('she adds a pattern and a deny on it', async () => {
  await openSection(page, 'Resources');
  await press(page, 'Add resource');
  await answer(page, { Path: 'glob:/news/*.txt' }, 'Add resource');
  await sees(page, 'A pattern:');
  assert.equal(await statusOf(stranger, '/news/a.txt'), 404);
  await press(page, 'Add deny');
  await answer(page, { Refuse: 'anyone' }, 'Add deny');
  await sees(page, 'Refused whatever is shared');
  assert.equal(await statusOf(stranger, '/news/a.txt'), 403);
  await inspect(page, 'pattern');
});

await step('an owner gets no overview, and only her own folders', async () => {
  const olga = await loggedIn('olga', '/_acl/admin/');
  await olga.getByRole('link', { name: 'notes', exact: true }).waitFor();
  await settled(olga);
  for (const name of ['Overview', 'ben', 'news', 'vault']) {
    assert.equal(await olga.getByRole('link', { name, exact: true }).count(), 0, name);
  }
});

await browser.close();
