/* Uses the application of routes.t, and has Chromium record that as a HAR file. */

import { browser, visitor } from './browser.js';

const page = await visitor({ recordHar: { path: process.env.HAR } });

async function click(role, name) {
  await page.goto('/lab/index.php');
  const answered = page.waitForResponse((response) => !/index\.php|\.css|\.ico/.test(response.url()));
  await page.getByRole(role, { name, exact: true }).click();
  await answered;
  await page.waitForLoadState();
}

for (const name of ['Study', 'Sample', 'Edit', 'Reset']) {
  await click('link', name);
}
for (const name of ['Log in', 'Export', 'Note', 'Search']) {
  await click('button', name);
}
await page.context().close();
await browser.close();
