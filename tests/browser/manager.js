import assert from 'node:assert/strict';
import {
  aclctl, answer, browser, inspect, loggedIn, openSection, press, row, sees, settled, statusOf, step, submit,
} from './browser.js';

const BEDS = '/clinics/north/cardiology/beds.txt';

const page = await loggedIn('mina', '/_acl/admin/');
const ben = await loggedIn('ben', '/_acl/admin/');

await step('someone in charge of nothing is told so', async () => {
  await sees(ben, 'You are in charge of nothing yet');
  await inspect(ben, 'console-nothing');
});

await step('the console opens only the parts that her rights name', async () => {
  await settled(page);
  assert.deepEqual(await page.getByRole('navigation').getByRole('link').allTextContents(),
    ['Resources', 'Accesses', 'Requests', 'Users', 'Groups', 'Audit log']);
  await page.goto('/_acl/admin/#roles');
  await sees(page, 'This part is not open to you');
});

await step('the tree and its search show only her perimeter', async () => {
  await openSection(page, 'Resources');
  assert.deepEqual(await page.locator('.tree a').allTextContents(), ['clinics', 'north', 'cardiology', 'oncology']);
  await inspect(page, 'manager-resources');
  await page.getByRole('link', { name: 'clinics', exact: true }).click();
  await page.getByLabel('Search paths').fill('surgery');
  await sees(page, 'Nothing matches');
  await page.getByLabel('Search paths').fill('onco');
  await page.getByRole('link', { name: '/clinics/north/oncology' }).click();
  await page.getByRole('heading', { name: '/clinics/north/oncology' }).waitFor();
});

await step('she gives the roles that she manages, from a later day', async () => {
  assert.deepEqual(await page.getByLabel('Role').locator('option').allTextContents(), ['reader']);
  await page.getByText('More options').click();
  await submit(page, { 'Share with': 'chen', Role: { choose: 'reader' }, 'First day': '2080-03-01' }, 'Share');
  await row(page, 'Chen Wei', 'Not begun', 'From 1 Mar 2080').waitFor();
  aclctl('check', 'read_data', '/clinics/north/oncology', 'user=chen', 'at=2080-02-29T23:00:00Z');
  assert.throws(() => aclctl('check', 'read_data', '/clinics/north/oncology', 'user=chen'), { status: 1 });
});

await step('she corrects a date that a policy file states, and sees both', async () => {
  await openSection(page, 'Accesses');
  assert.equal(await row(page, '/clinics/south').count() + await row(page, '/studies').count(), 0);
  await row(page, 'ben', 'cardiology').getByRole('button', { name: 'Change' }).click();
  await sees(page, 'Your change is kept as a correction');
  await answer(page, { 'Last day': '2085-05-05' }, 'Save');
  await row(page, 'ben', 'to 5 May 2085', 'Corrected', 'The file says', 'site:').waitFor();
  await inspect(page, 'manager-accesses');
});

await step('an access that she ends stops at once, and stays on record', async () => {
  assert.equal(await statusOf(ben, BEDS), 200);
  await row(page, 'ben', 'cardiology').getByRole('button', { name: 'End' }).click();
  await answer(page, {}, 'End access');
  assert.equal(await statusOf(ben, BEDS), 403);
  await page.getByLabel('State').selectOption('ended');
  await row(page, 'ben', 'Ended').waitFor();
  await row(page, 'dora', 'Ended').waitFor();
});

await step('she undoes that from the log, which shows nothing from elsewhere', async () => {
  await openSection(page, 'Audit log');
  assert.doesNotMatch(await page.getByRole('main').textContent(), /south|studies/);
  await row(page, 'mina', 'cardiology').first().getByRole('button', { name: 'Undo' }).click();
  await answer(page, {}, 'Undo change');
  assert.equal(await statusOf(ben, BEDS), 200);
});

await step('an account from elsewhere is hidden, and one that also has access elsewhere is not hers to change', async () => {
  await page.goto('/_acl/admin/#user?name=ada');
  await sees(page, 'There is nothing here');
  await page.goto('/_acl/admin/#user?name=chen');
  await sees(page, 'You may see this account, but not change it');
  assert.equal(await page.getByRole('button', { name: /Edit|Invite|Disable|Delete/ }).count(), 0);
});

await step('when her session ends under her, she logs in again and loses nothing', async () => {
  await openSection(page, 'Groups');
  await press(page, 'Add group');
  await page.request.post('/_acl/logout');
  await submit(page.getByRole('dialog'), { 'Group name': 'nurses' }, 'Add group');
  await press(page, 'Continue');
  await sees(page, 'You have not logged in yet');
  await page.request.post('/_acl/login', { form: { user: 'mina', password: process.env.PASSWORD } });
  await press(page, 'Continue');
  await page.getByRole('heading', { level: 1, name: 'nurses' }).waitFor();
});

await step('she deletes that group again', async () => {
  await press(page, 'Delete');
  await answer(page, {}, 'Delete group');
  assert.doesNotMatch(aclctl('export'), /nurses/);
});

await browser.close();
