import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { PASSWORD, SITE, answer, browser, inspect, logIn, press, row, sees, step, submit, visitor } from './browser.js';

const [LOGIN, WIKI, SHOP] = ['login', 'wiki', 'shop'].map((name) => SITE.replace('127.0.0.1', `${name}.localhost`));
const person = (options) => visitor({ ignoreHTTPSErrors: true, ...options });
const follow = (page, name) => page.getByRole('link', { name }).click();

/** Waits for a mail that has the text, and gives its link. */
async function mailedLink(text) {
  const { MAILS } = process.env;
  for (let tries = 0; tries < 600; tries++) {
    const mail = readdirSync(MAILS).filter((name) => !name.startsWith('.'))
      .map((name) => readFileSync(join(MAILS, name), 'utf8')).find((each) => each.includes(text));
    if (mail) {
      return mail.match(/^https:.*/m)?.[0];
    }
    await setTimeout(100);
  }
  throw new Error(`no mail has "${text}"`);
}

async function logOut(page) {
  await page.goto(`${WIKI}/lab/news.txt`);
  await page.goto(`${WIKI}/_acl/logout`);
  await press(page, 'Log out');
  await sees(page, 'You have logged out');
}

const nina = await person();
const paul = await person();

await step('one login, by e-mail address and remembered, serves every host', async () => {
  await nina.goto(`${WIKI}/lab/news.txt#top`);
  assert(nina.url().startsWith(LOGIN));
  await inspect(nina, 'login-everything');
  await submit(nina, { 'User name': 'nina@example.org', Password: PASSWORD, 'Stay logged in': true }, 'Log in');
  await nina.waitForURL(`${WIKI}/lab/news.txt#top`);
  await nina.goto(`${SHOP}/lab/news.txt`);
  assert.equal(nina.url(), `${SHOP}/lab/news.txt`);
  const cookies = await nina.context().cookies();
  assert.deepEqual(cookies.map(({ name, expires }) => [name, expires > 0]), Array(3).fill(['__Host-acl_session', true]));
});

await step('a grant that needs a second factor leads to setting one up', async () => {
  await nina.goto(`${WIKI}/lab/safe.txt`);
  await inspect(nina, 'factor-needed');
  await follow(nina, 'Set up a second factor');
  await inspect(nina, 'factor-setup');
  const secret = await nina.locator('[name=secret]').inputValue();
  await submit(nina, { Code: execFileSync('oathtool', ['--totp', '-b', secret], { encoding: 'utf8' }).trim() }, 'Turn on');
  await sees(nina, 'Keep these recovery codes');
  await inspect(nina, 'factor-recovery');
  await follow(nina, 'Continue');
  await sees(nina, 'content of /lab/safe.txt');
  await mailedLink('Your second factor');
});

await step('a passkey is added on the account page, and then logs in alone', async () => {
  const devtools = await nina.context().newCDPSession(nina);
  await devtools.send('WebAuthn.enable');
  await devtools.send('WebAuthn.addVirtualAuthenticator', {
    options: { protocol: 'ctap2', transport: 'internal', hasResidentKey: true, hasUserVerification: true, isUserVerified: true },
  });
  await nina.goto(`${WIKI}/_acl/account`);
  await follow(nina, 'login.localhost');
  await press(nina, 'Add a passkey');
  await inspect(nina, 'passkey-add');
  await answer(nina, { Name: 'Laptop' }, 'Continue');
  await row(nina, 'Laptop').waitFor();
  await inspect(nina, 'passkey-list');
  await logOut(nina);
  await nina.goto(`${SHOP}/lab/safe.txt`);
  await press(nina, 'Log in with a passkey');
  await sees(nina, 'content of /lab/safe.txt');
});

await step('after a password it is asked for only when needed, and not in a trusted browser', async () => {
  await logOut(nina);
  await nina.goto(`${SHOP}/lab/news.txt`);
  await logIn(nina, 'nina');
  await nina.waitForURL(`${SHOP}/lab/news.txt`);
  await nina.goto(`${SHOP}/lab/safe.txt`);
  await inspect(nina, 'factor-step-up');
  await submit(nina, { 'Trust this browser': true }, 'Use your passkey');
  await sees(nina, 'content of /lab/safe.txt');
  await logOut(nina);
  await nina.goto(`${SHOP}/lab/safe.txt`);
  await logIn(nina, 'nina');
  await sees(nina, 'content of /lab/safe.txt');
});

await step('a user asks for access, and the owner approves from the mail', async () => {
  await nina.goto(`${WIKI}/lab/plan.txt`);
  await inspect(nina, 'request-offer');
  await follow(nina, 'Ask for access');
  await inspect(nina, 'request-form');
  await submit(nina, { 'Why do you need it?': 'I join the <b>lab</b> in March.' }, 'Send the request');
  await sees(nina, 'Your request is on its way');
  await paul.goto(await mailedLink('nina asks for access'));
  await logIn(paul, 'paul');
  await row(paul, 'I join the <b>lab</b> in March.').waitFor();
  await inspect(paul, 'request-list');
  await paul.getByRole('button', { name: /^Approve/ }).click();
  await paul.getByRole('dialog').waitFor();
  await inspect(paul, 'request-approve');
  await answer(paul, {}, 'Approve');
  await sees(paul, 'Nobody is waiting');
  await nina.goto(`${WIKI}/lab/plan.txt`);
  await sees(nina, 'content of /lab/plan.txt');
});

await step('an admin adds a user, who is invited by mail', async () => {
  const page = await person();
  await page.goto(`${LOGIN}/_acl/admin/#users`);
  await logIn(page, 'ada');
  await page.getByRole('button', { name: /^Add (a )?user/ }).click();
  await answer(page, { 'User name': 'quinn', Email: 'quinn@example.org' }, 'Add user');
  assert((await mailedLink('the account quinn')).startsWith(`${LOGIN}/_acl/invitation?key=`));
});

await step('a login works within a frame of the site that may show it', async () => {
  await paul.goto(`${SHOP}/portal.html`);
  const frame = paul.frameLocator('iframe');
  await logIn(frame, 'paul');
  await sees(frame, 'content of /lab/plan.txt');
});

await step('a forgotten password is replaced by mail, in German and without JavaScript', async () => {
  const page = await person({ locale: 'de-AT', javaScriptEnabled: false });
  await page.goto(`${WIKI}/lab/plan.txt`);
  await follow(page, 'Passwort vergessen?');
  await submit(page, { 'Benutzername oder E-Mail-Adresse': 'paul' }, 'Link senden');
  await page.goto(await mailedLink('Ihr Passwort'));
  await submit(page, { 'Neues Passwort': `neu ${PASSWORD}`, 'Noch einmal': `neu ${PASSWORD}` }, 'Passwort festlegen und anmelden');
  await page.goto(`${WIKI}/lab/plan.txt`);
  await sees(page, 'content of /lab/plan.txt');
});

await step('the account page and the sharing dialog follow the language too, but not the console', async () => {
  const page = await person({ locale: 'fr-FR' });
  await page.goto(`${LOGIN}/_acl/reset`);
  await inspect(page, 'reset-french');
  await page.goto(`${LOGIN}/_acl/account`);
  await submit(page, { 'Nom d’utilisateur': 'paul', 'Mot de passe': PASSWORD }, 'Se connecter');
  await sees(page, 'Nom d’utilisateur ou mot de passe incorrect.');
  await inspect(page, 'login-french');
  await submit(page, { 'Mot de passe': `neu ${PASSWORD}` }, 'Se connecter');
  await press(page, 'Changer le mot de passe');
  await submit(page.getByRole('dialog'),
    { 'Mot de passe actuel': 'faux', 'Nouveau mot de passe': 'x', 'Répétez le nouveau mot de passe': 'x' }, 'Changer le mot de passe');
  await sees(page, 'Le mot de passe actuel est incorrect.');
  await press(page, 'Annuler');
  await inspect(page, 'account-french');
  await page.goto(`${LOGIN}/_acl/share?resource=/lab`);
  await sees(page, 'Qui a accès');
  await inspect(page, 'share-french');
  await page.goto(`${LOGIN}/_acl/admin/#requests`);
  await sees(page, 'Log out');
});

await browser.close();
