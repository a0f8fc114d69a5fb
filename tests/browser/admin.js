import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import {
  PASSWORD, aclctl, answer, browser, inspect, loggedIn, openSection, press, row, sees, statusOf, step, submit, takeSecret, visitor,
} from './browser.js';

const REPORT = '/studies/coral-reefs/report.txt';

const page = await loggedIn('ada', '/_acl/admin/#resources');
const newcomer = await visitor();

const states = (line) => assert.match(aclctl('export'), line);

/** Opens a dialog and inspects it. */
async function openDialog(button, name) {
  await press(page, button);
  await page.getByRole('dialog').waitFor();
  await inspect(page, name);
}

await step('the tree opens branch by branch, and says what a policy file states', async () => {
  await press(page, 'Below /studies');
  await page.getByRole('link', { name: 'coral-reefs', exact: true }).click();
  await row(page, 'Olga Lindqvist', 'owner', 'site:').waitFor();
  await inspect(page, 'resources');
  await openDialog('Edit: /studies/coral-reefs', 'resource-edit');
  await sees(page, 'Stated in the policy file');
  await submit(page.getByRole('dialog'), { Type: 'measurement' }, 'Save');
  await page.getByRole('dialog').getByRole('alert').waitFor();
  await press(page, 'Cancel');
  await page.goBack();
  await page.getByRole('heading', { name: 'Whole site' }).waitFor();
});

await step('she adds a resource, puts a deny on it, and removes both', async () => {
  await press(page, 'Add resource');
  await answer(page, { Path: '/archive', 'Part of': '/studies', 'Inherit access from the path above': false }, 'Add resource');
  await row(page, 'staff', 'Inherited from /studies').waitFor();
  states(/resource \/archive .*inherit=no/);
  await page.getByRole('heading', { name: '/archive' }).waitFor();
  await press(page, 'Add deny');
  await answer(page, { Refuse: 'chen', Action: 'view' }, 'Add deny');
  await sees(page, 'Refused whatever is shared: chen (view)');
  await press(page, 'Remove: deny for user:chen');
  await answer(page, {}, 'Remove deny');
  await sees(page, 'None here or above');
  await press(page, 'Remove: /archive');
  await answer(page, {}, 'Remove resource');
  assert.doesNotMatch(aclctl('export'), /archive/);
});

await step('she invites a user, whose link works once', async () => {
  await openSection(page, 'Users');
  await inspect(page, 'users');
  await openDialog('Add user', 'user-add');
  await answer(page, { 'User name': 'noor', 'Full name': 'Noor Aziz' }, 'Add user');
  const link = await takeSecret(page);
  await page.getByRole('heading', { name: 'Noor Aziz' }).waitFor();
  await newcomer.goto(link);
  await inspect(newcomer, 'invitation');
  await submit(newcomer, { 'New password': PASSWORD, 'The same again': PASSWORD }, 'Set password and log in');
  await newcomer.waitForURL((url) => !url.pathname.endsWith('/invitation'));
  assert.equal(await statusOf(newcomer, REPORT), 403);
  await newcomer.goto(link);
  assert.equal(await newcomer.getByLabel('New password').count(), 0);
});

await step('a group gives its access to a new member', async () => {
  await openSection(page, 'Groups');
  await inspect(page, 'groups');
  await page.getByRole('link', { name: 'genomics' }).click();
  await submit(page, { 'New member': 'noor' }, 'Add member');
  await row(page, 'noor', 'By hand').waitFor();
  assert.equal(await row(page, 'olga').getByRole('button').count(), 0);
  assert.equal(await statusOf(newcomer, REPORT), 200);
  await inspect(page, 'group');
});

await step('why? explains an allow and a refusal', async () => {
  await openSection(page, 'Why?');
  await submit(page, { 'URL or path': `https://example.org${REPORT}`, User: 'noor' }, 'Explain');
  await page.getByRole('heading', { name: 'Allowed' }).waitFor();
  await sees(page, 'genomics');
  await inspect(page, 'why');
  await submit(page, { User: 'chen', 'Method or action': 'edit', 'Time (now, if empty)': '2099-01-01T12:00' }, 'Explain');
  await page.getByRole('heading', { name: 'Refused' }).waitFor();
  await page.reload();
  await page.getByRole('heading', { name: 'Refused' }).waitFor();
  await inspect(page, 'why-refused');
  await submit(page, { User: '', 'Method or action': 'view', Address: '10.20.3.4' }, 'Explain');
  await sees(page, 'campus');
});

await step('she edits, disables and enables a user', async () => {
  await page.goto('/_acl/admin/#user?name=noor');
  await press(page, 'Edit');
  await answer(page, { Email: 'noor@example.org' }, 'Save');
  await sees(page, 'noor@example.org');
  await inspect(page, 'user');
  await press(page, 'Disable');
  await answer(page, {}, 'Disable user');
  assert.equal(await statusOf(newcomer, REPORT), 401);
  await press(page, 'Enable');
  await answer(page, {}, 'Enable user');
  await sees(page, 'Active');
});

await step('a reset link lets the user choose a new password', async () => {
  await press(page, 'Reset password');
  await answer(page, {}, 'Make link');
  await newcomer.goto(await takeSecret(page));
  const chosen = 'seven herons borrow lanterns';
  await submit(newcomer, { 'New password': chosen, 'The same again': chosen }, 'Set password and log in');
  await newcomer.waitForURL((url) => !url.pathname.endsWith('/invitation'));
  assert.equal(await statusOf(newcomer, REPORT), 200);
});

await step('she ends a live session', async () => {
  const ben = await loggedIn('ben', '/clinics/north/cardiology/beds.txt');
  await openSection(page, 'Sessions');
  await inspect(page, 'sessions');
  await row(page, 'ben', 'Chrome on').getByRole('button', { name: 'End' }).click();
  await answer(page, {}, 'End session');
  assert.equal(await statusOf(ben, '/clinics/north/cardiology/beds.txt'), 401);
});

await step('a bad range is named, and what was typed stays', async () => {
  await openSection(page, 'Networks');
  await openDialog('Add network', 'network-add');
  await submit(page.getByRole('dialog'), { Name: 'annex', 'Address ranges': '10.30.0.0/16\n10.300.0.1' }, 'Save');
  assert.match(await page.getByRole('alert').textContent(), /10\.300\.0\.1/);
  await answer(page, { 'Address ranges': '10.30.0.0/16\n127.0.0.1' }, 'Save');
  await row(page, 'annex', 'You are here', '10.30.0.0/16').waitFor();
  await inspect(page, 'networks');
  await press(page, 'Delete: annex');
  await answer(page, {}, 'Delete network');
  await row(page, 'annex').waitFor({ state: 'detached' });
});

await step('she makes a role in the grid, and cannot overwrite one by its name', async () => {
  await openSection(page, 'Roles');
  assert.equal(await row(page, 'local-manager', 'site:').getByRole('button').count(), 0);
  await press(page, 'Add role');
  await submit(page.getByRole('dialog'), { Name: 'Viewer', edit: true }, 'Save');
  assert.equal(await page.locator('input:invalid').count(), 1);
  await page.getByLabel('Name', { exact: true }).fill('curator');
  await inspect(page, 'role-add');
  await answer(page, { view: true, 'Reach of edit': { choose: 'below' }, 'New rights': 'annotate' }, 'Save');
  await row(page, 'curator', 'By hand').waitFor();
  states(/role curator view edit@below annotate\n/);
  await inspect(page, 'roles');
});

await step('she sets the three switches of a type', async () => {
  await openSection(page, 'Types');
  await press(page, 'Add type');
  await press(page, 'Add default access');
  await inspect(page, 'type-add');
  await answer(page, {
    Name: 'sample',
    'Inherit from what it is part of': false,
    'Whoever creates one becomes': { choose: 'owner' },
    'Also give': 'genomics',
  }, 'Save');
  await press(page, 'Edit: sample');
  await answer(page, { 'Secure each one by itself': false }, 'Save');
  await row(page, 'sample', 'OffOff', 'creator: owner', 'genomics: viewer').waitFor();
  await inspect(page, 'types');
});

await step('she gives an application a token', async () => {
  await openSection(page, 'Tokens');
  await press(page, 'New application token');
  await answer(page, { Name: 'Sample tracker', 'Only within': '/studies' }, 'Create token');
  assert.match(await takeSecret(page), /^acla_/);
  await row(page, 'Sample tracker', '/studies').waitFor();
  await inspect(page, 'tokens');
});

await step('the accesses can be narrowed', async () => {
  await openSection(page, 'Accesses');
  await inspect(page, 'accesses');
  await page.getByLabel('Within').fill('/clinics');
  await row(page, '/vault').waitFor({ state: 'detached' });
  await page.getByLabel('Search', { exact: true }).fill('chen');
  await row(page, 'ben').waitFor({ state: 'detached' });
  assert.equal(await row(page).count(), 1);
});

await step('the audit log undoes a change, and is exported as filtered', async () => {
  await openSection(page, 'Audit log');
  await inspect(page, 'audit');
  await page.getByLabel('About').fill('noor');
  await row(page, 'curator').waitFor({ state: 'detached' });
  await row(page, 'genomics').getByRole('button', { name: 'Undo' }).click();
  await answer(page, {}, 'Undo change');
  assert.throws(() => aclctl('check', 'view', REPORT, 'user=noor'), { status: 1 });
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name: 'Export CSV' }).click()]);
  const csv = await readFile(await download.path(), 'utf8');
  assert.match(csv, /noor@example\.org/);
  assert.doesNotMatch(csv, /curator/);
});

await step('she deletes the type, the role and the user', async () => {
  for (const [section, name, button] of [['Types', 'sample', 'Delete type'], ['Roles', 'curator', 'Delete role']]) {
    await openSection(page, section);
    await press(page, `Delete: ${name}`);
    await answer(page, {}, button);
    await row(page, name).waitFor({ state: 'detached' });
  }
  await page.goto('/_acl/admin/#user?name=noor');
  await press(page, 'Delete');
  await answer(page, {}, 'Delete user');
  await row(page, 'olga').waitFor();
  assert.equal(await row(page, 'noor').count(), 0);
});

await browser.close();
