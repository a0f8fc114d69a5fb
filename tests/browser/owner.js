import assert from 'node:assert/strict';
import {
  aclctl, answer, browser, inspect, loggedIn, press, row, sees, settled, statusOf, step, submit, takeSecret, visitor,
} from './browser.js';

const STUDY = '/studies/coral-reefs';
const REPORT = `${STUDY}/report.txt`;

const page = await loggedIn('olga', `${STUDY}/`);
const ben = await loggedIn('ben', '/_acl/account');
const recipient = await visitor();
let dialog;

async function openFramed(trigger) {
  await trigger.click();
  dialog = await (await page.waitForSelector('iframe')).contentFrame();
  await dialog.getByRole('list', { name: 'Who has access' }).waitFor();
}

await step('the one-line include opens the dialog, which tells who has access and from where', async () => {
  await openFramed(page.getByRole('button', { name: 'Share' }));
  await row(dialog, 'Chen Wei', 'editor', 'Until').waitFor();
  await row(dialog, 'staff', 'viewer', 'Inherited from /studies').waitFor();
  assert.equal(await row(dialog, 'staff').getByRole('button').count(), 0);
  await inspect(page, 'share-framed', dialog);
});

await step('it offers only the roles that she may grant', async () => {
  assert.deepEqual(await dialog.getByLabel('Role').locator('option').allTextContents(), ['viewer', 'member', 'editor', 'owner']);
});

await step('the last owner cannot be removed', async () => {
  await row(dialog, 'Olga Lindqvist', 'Last owner').waitFor();
  assert.equal(await row(dialog, 'Olga Lindqvist').getByRole('button').count(), 0);
});

await step('a mistyped name gets no access', async () => {
  await submit(dialog, { 'Share with': 'benn' }, 'Share');
  await sees(dialog, 'Nobody here is called “benn”');
  assert.doesNotMatch(aclctl('export'), /benn/);
});

await step('she shares by keyboard, until the end of a day in her time zone', async () => {
  assert.equal(await statusOf(ben, REPORT), 403);
  await dialog.getByLabel('Last day (optional)').fill('2090-01-31');
  await dialog.getByLabel('Share with').fill('cart');
  await dialog.getByRole('option', { name: 'Ben Carter' }).waitFor();
  await inspect(page, 'share-picker', dialog);
  await page.keyboard.press('ArrowDown');
  await page.keyboard.press('Enter');
  await page.keyboard.press('Enter');
  await row(dialog, 'Ben Carter', 'viewer', 'Until 31 Jan 2090').waitFor();
  assert.equal(await statusOf(ben, REPORT), 200);
  aclctl('check', 'view', REPORT, 'user=ben', 'at=2090-01-31T22:59:59Z');
  assert.throws(() => aclctl('check', 'view', REPORT, 'user=ben', 'at=2090-01-31T23:00:00Z'), { status: 1 });
});

await step('someone who only reads is offered nothing', async () => {
  await ben.goto(`/_acl/share?resource=${STUDY}`);
  await sees(ben, 'You may not give others access');
  await inspect(ben, 'share-reader');
  assert.equal(await ben.getByRole('button', { name: /Share|New link|Set status|Change|End/ }).count(), 0);
  await ben.goto('/_acl/share?resource=/clinics/south');
  await sees(ben, 'You cannot share this');
  await inspect(ben, 'share-hidden');
});

await step('Escape closes the dialog and gives the focus back; a plain link opens it too', async () => {
  await page.keyboard.press('Escape');
  await page.locator('dialog').waitFor({ state: 'detached' });
  assert.equal(await page.locator(':focus').textContent(), 'Share');
  await openFramed(page.getByRole('link', { name: 'Share the samples' }));
  await sees(dialog, 'Share samples');
  await press(dialog, 'Close');
  await page.locator('dialog').waitFor({ state: 'detached' });
});

await step('on a page of its own, she changes that access and then ends it', async () => {
  await page.goto(`/_acl/share?resource=${STUDY}`);
  await row(page, 'Ben Carter').getByRole('button', { name: 'Change' }).click();
  await page.getByRole('dialog').waitFor();
  await inspect(page, 'share-change');
  await answer(page, { Role: { choose: 'editor' }, 'Last day': '' }, 'Save');
  await row(page, 'Ben Carter', 'editor').waitFor();
  aclctl('check', 'edit', REPORT, 'user=ben', 'at=2095-01-01');
  await row(page, 'Ben Carter').getByRole('button', { name: 'End' }).click();
  await answer(page, {}, 'End access');
  await row(page, 'Ben Carter').waitFor({ state: 'detached' });
  assert.equal(await statusOf(ben, REPORT), 403);
});

await step('she publishes, and takes it back', async () => {
  await submit(page, { Status: { choose: 'published' } }, 'Set status');
  await sees(page, 'Anyone can view this, without a login');
  assert.equal(await statusOf(recipient, REPORT), 200);
  await submit(page, { Status: { choose: 'draft' } }, 'Set status');
  await page.getByText('Anyone can view this').waitFor({ state: 'detached' });
  assert.equal(await statusOf(recipient, REPORT), 401);
});

let link;

await step("a link's recipient reads that subtree, and nothing else", async () => {
  await press(page, 'New link');
  await answer(page, { 'Label (optional)': 'For the reviewers' }, 'Create link');
  await inspect(page, 'share-link-made');
  link = await takeSecret(page);
  await row(page, 'For the reviewers').waitFor();
  await inspect(page, 'share');
  await recipient.goto(link);
  await recipient.getByRole('heading', { name: 'Coral reefs' }).waitFor();
  assert.equal(await statusOf(recipient, `${STUDY}/samples/one.txt`), 200);
  assert.equal(await statusOf(recipient, REPORT, { method: 'POST' }), 401);
  assert.equal(await statusOf(recipient, '/studies/'), 401);
});

await step("the recipient's Share button leads to the login page, not to an empty frame", async () => {
  await press(recipient, 'Share');
  await recipient.getByLabel('Password').waitFor();
});

await step('a revoked link is dead, and says so', async () => {
  await press(page, 'Revoke: For the reviewers');
  await answer(page, {}, 'Revoke link');
  await sees(page, 'No link is in use');
  assert.equal(await statusOf(recipient, REPORT), 401);
  await recipient.goto(link);
  await sees(recipient, /expired/);
  await inspect(recipient, 'link-dead');
});

await step('with a second owner she may leave', async () => {
  await submit(page, { 'Share with': 'ben', Role: { choose: 'owner' } }, 'Share');
  await row(page, 'Olga Lindqvist').getByRole('button', { name: 'End' }).click();
  await sees(page, 'End your own access?');
  await answer(page, {}, 'End access');
  await sees(page, 'You may not give others access');
  await settled(page);
});

await browser.close();
