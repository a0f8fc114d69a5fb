import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import {
  PASSWORD, answer, browser, inspect, logIn, loggedIn, openSection, press, row, sees, statusOf, step, submit, takeSecret, visitor,
} from './browser.js';

const REPORT = '/studies/coral-reefs/report.txt';
const VAULT = '/vault/key.txt';
const NEW_PASSWORD = 'quiet otters juggle marmalade';

const page = await loggedIn('olga', '/_acl/account');
const ben = await loggedIn('ben', '/_acl/account');
const script = await visitor();

await step('a colleague shares in what she owns, until removed', async () => {
  await openSection(page, 'Colleagues');
  await sees(page, 'No colleagues yet');
  await submit(page, { 'New colleague': 'ben' }, 'Add colleague');
  await row(page, 'ben', 'viewer').waitFor();
  assert.equal(await statusOf(ben, REPORT), 200);
  await inspect(page, 'account-colleagues');
  await press(page, 'Remove: ben');
  await answer(page, {}, 'Remove colleague');
  assert.equal(await statusOf(ben, REPORT), 403);
});

await step('a token is shown once, is limited as chosen, and can be revoked', async () => {
  await openSection(page, 'API tokens');
  await press(page, 'New token');
  await inspect(page, 'account-token-new');
  await answer(page, { Name: 'Nightly backup', 'Only within': '/studies/coral-reefs' }, 'Create token');
  const token = await takeSecret(page);
  await row(page, 'Nightly backup', '/studies/coral-reefs', 'view').waitFor();
  await inspect(page, 'account-tokens');
  assert(!(await page.content()).includes(token));
  const headers = { Authorization: `Bearer ${token}` };
  assert.equal(await statusOf(script, REPORT, { headers }), 200);
  assert.equal(await statusOf(script, REPORT, { headers, method: 'POST' }), 403);
  assert.equal(await statusOf(script, '/studies/', { headers }), 403);
  await press(page, 'Revoke: Nightly backup');
  await answer(page, {}, 'Revoke token');
  assert.equal(await statusOf(script, REPORT, { headers }), 401);
});

await step('she ends her session on another device', async () => {
  const other = await loggedIn('olga', REPORT);
  await openSection(page, 'Sessions');
  await row(page, 'This one').waitFor();
  await inspect(page, 'account-sessions');
  await page.getByRole('button', { name: 'End' }).click();
  await answer(page, {}, 'End session');
  assert.equal(await statusOf(other, REPORT), 401);
  assert.equal(await statusOf(page, REPORT), 200);
});

await step('a new password must be typed twice and be a good one', async () => {
  await openSection(page, 'Security');
  await inspect(page, 'account-security');
  await press(page, 'Change password');
  const dialog = page.getByRole('dialog');
  await submit(dialog, { 'Current password': PASSWORD, 'New password': 'password', 'New password again': 'x' }, 'Change password');
  await sees(dialog, 'The two new passwords differ');
  await submit(dialog, { 'New password again': 'password' }, 'Change password');
  await dialog.getByRole('alert').filter({ hasNotText: 'differ' }).waitFor();
  await inspect(page, 'account-password');
  await answer(page, { 'New password': NEW_PASSWORD, 'New password again': NEW_PASSWORD }, 'Change password');
  assert.equal(await statusOf(page, REPORT), 200);
  await script.goto(REPORT);
  await logIn(script, 'olga', NEW_PASSWORD);
  await sees(script, `content of ${REPORT}`);
});

let recoveryCodes;

await step('a second factor opens what demands one', async () => {
  assert.equal(await statusOf(ben, VAULT), 403);
  await press(ben, 'Set up');
  const key = await ben.getByRole('dialog').locator('code').textContent();
  await ben.getByRole('img', { name: 'QR code' }).evaluate((image) => image.decode());
  await inspect(ben, 'account-factor');
  await answer(ben, { Code: execFileSync('oathtool', ['--totp', '--base32', key], { encoding: 'utf8' }).trim() }, 'Turn on');
  await inspect(ben, 'account-recovery-codes');
  recoveryCodes = (await takeSecret(ben)).split('\n');
  await sees(ben, `Recovery codes left: ${recoveryCodes.length}`);
  assert.equal(await statusOf(ben, VAULT), 200);
});

await step('the next login asks for a code, and takes a recovery code', async () => {
  await ben.context().clearCookies();
  await ben.goto(VAULT);
  await logIn(ben, 'ben');
  await ben.getByLabel('Code').waitFor();
  await inspect(ben, 'login-code');
  assert.equal(await statusOf(ben, VAULT), 401);
  await submit(ben, { Code: recoveryCodes[0] }, 'Log in');
  await sees(ben, `content of ${VAULT}`);
});

await step('turning it off closes that again', async () => {
  await ben.goto('/_acl/account');
  await sees(ben, `Recovery codes left: ${recoveryCodes.length - 1}`);
  await press(ben, 'Turn off');
  await answer(ben, {}, 'Turn off');
  await ben.getByRole('button', { name: 'Set up' }).waitFor();
  assert.equal(await statusOf(ben, VAULT), 403);
});

await browser.close();
