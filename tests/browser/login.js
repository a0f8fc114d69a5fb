import assert from 'node:assert/strict';
import { SITE, browser, inspect, logIn, loggedIn, press, sees, statusOf, step, visitor } from './browser.js';

const REPORT = '/studies/coral-reefs/report.txt';

for (const javaScriptEnabled of [true, false]) {
  const page = await visitor({ javaScriptEnabled });
  const how = javaScriptEnabled ? 'with JavaScript' : 'without JavaScript';
  const look = (name) => javaScriptEnabled && inspect(page, name);

  await step(`a login leads back to the address, also after a wrong password, ${how}`, async () => {
    await page.goto(`${REPORT}?a=%20b&c`);
    await look('login');
    await logIn(page, 'olga', 'not the password');
    await page.getByRole('alert').waitFor();
    await look('login-failed');
    await logIn(page, 'olga');
    await sees(page, `content of ${REPORT}`);
    assert.equal(page.url(), `${SITE}${REPORT}?a=%20b&c`);
  });

  await step(`a refusal says who one is, and offers another account, ${how}`, async () => {
    const response = await page.goto('/clinics/north/cardiology/beds.txt');
    assert.equal(response.status(), 403);
    await sees(page, 'logged in as olga');
    await look('refusal');
    await page.getByRole('link', { name: 'Switch account' }).click();
    await logIn(page, 'ben');
    await sees(page, 'content of /clinics/north/cardiology/beds.txt');
  });

  await step(`logging out closes the door, ${how}`, async () => {
    await page.goto('/_acl/logout');
    await look('logout');
    await press(page, 'Log out');
    await page.waitForURL((url) => url.pathname !== '/_acl/logout');
    assert.equal(await statusOf(page, '/clinics/north/cardiology/beds.txt'), 401);
  });
}

await step('a bookmark within the console survives the login, and the console logs out', async () => {
  const page = await loggedIn('olga', '/_acl/account#tokens');
  await page.getByRole('heading', { level: 1, name: 'API tokens' }).waitFor();
  await press(page, 'Log out');
  await page.waitForURL((url) => url.pathname !== '/_acl/account');
  assert.equal(await statusOf(page, REPORT), 401);
});

await browser.close();
