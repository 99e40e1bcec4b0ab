// Watches the page of tabtrust serve in headless Chromium while another page embeds, and prints what it showed.
import { chromium } from 'playwright-core';

const { program, url, app, refused, accepted, markup, pasted, screenshot } = JSON.parse(process.argv[2]);
const browser = await chromium.launch({
  executablePath: program,
  args: ['--disable-background-networking', '--disable-component-update', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost'],
});
const context = await browser.newContext({ viewport: { width: 1200, height: 868 } });
context.setDefaultTimeout(60_000);
const [page, host] = [await context.newPage(), await context.newPage()];
const seen = { loads: 0, problems: [] };
page.on('load', () => seen.loads++);
page.on('pageerror', (error) => seen.problems.push(error.message));
page.on('console', (message) => seen.problems.push(message.text())); // which includes what the CSP blocks
page.on('request', (request) => request.url().startsWith(url) || seen.problems.push(request.url()));

let rows = 0;
async function embed(token) {
  await host.goto(`${app}/?token=${token}`);
  await page.locator('#attempts > li').nth(rows++).waitFor();
  return page.locator('#attempts > li').first().innerText();
}

async function paste(text, expected) {
  await page.locator('#pasted').focus();
  await page.keyboard.press('ControlOrMeta+A');
  await page.keyboard.insertText(text);
  await page.keyboard.press('Enter');
  await page.locator('#answer', { hasText: expected }).waitFor();
  return page.locator('#answer').innerText();
}

const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);

try {
  await page.goto(url);
  await page.locator('#empty').waitFor();
  seen.empty = await page.locator('#empty').innerText();

  seen.accepted = await embed(accepted);
  await host.frameLocator('iframe').getByText('Signed in as').waitFor();
  await embed(accepted);
  seen.refused = await embed(refused);
  seen.clientError = await host.locator('#error:not(:empty)').innerText();
  seen.explained = await paste(seen.clientError, 'Causes');
  await paste('Error signing in to Tableau Server (10094)', '10094');
  await page.locator('#pasted').blur();
  if (screenshot) await page.screenshot({ path: screenshot });

  seen.reason = await paste('replayed', 'replayed');
  seen.warning = await paste('unknown_scope', 'unknown_scope');
  seen.nothing = await paste('hello there', 'not a JWT');
  seen.pasted = await paste(pasted, 'This token has');
  seen.leftInBox = await page.locator('#pasted').inputValue();

  // By keyboard: past the button to the filter, on to Accepted, and into the one row that is left.
  for (const key of ['Tab', 'Tab', 'ArrowRight', 'ArrowRight', 'Tab', 'Enter']) await page.keyboard.press(key);
  seen.byKeyboard = await page.locator('#attempts').innerText();
  await page.getByText('All', { exact: true }).click();

  seen.markup = await embed(markup);
  seen.markupPasted = await paste(markup, 'onerror');
  seen.injected = await page.locator('main :is(img, script, b)').count();
  await page.setViewportSize({ width: 320, height: 640 });
  seen.overflow = await overflow();

  // The application's page is another origin, and cannot read the list.
  seen.readByOthers = await host.evaluate((list) => fetch(list).then(() => true, () => false), `${url}/_tabtrust/attempts`);
  console.log(JSON.stringify(seen));
} finally {
  await browser.close();
}
