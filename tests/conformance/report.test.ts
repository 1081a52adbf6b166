import { expect } from 'chai';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { createTask, usleep } from 'tickwire/guest';
import { folderWith } from '../support/files.js';
import { EEPROM_MISTAKE, HOSTILE, reportOf, spiStream } from '../support/report.js';
import { tool } from './support.js';

/** Runs in the page: keeps the labels and the number of boxes of the timeline's latest drawing. */
function watchCanvas() {
  const { prototype } = globalThis.CanvasRenderingContext2D;
  const { fillRect, fillText } = prototype;
  prototype.fillRect = function (x, y, width, height) {
    if (this.canvas.id === 'timeline') {
      const clears = width === this.canvas.width && height === this.canvas.height;
      if (clears) globalThis.drawn = { labels: [], boxes: 0, paper: this.fillStyle };
      globalThis.drawn.boxes++;
    }
    fillRect.call(this, x, y, width, height);
  };
  prototype.fillText = function (text, x, y) {
    globalThis.drawn.labels.push({ text, x, y: y + this.canvas.getBoundingClientRect().top });
    fillText.call(this, text, x, y);
  };
}

describe('the HTML report in Chromium', () => {
  let browser, page, problems, mistake;

  async function open({ file }) {
    await page.goto('about:blank');
    await page.goto(pathToFileURL(file).href);
    await page.waitForSelector('#timeline[data-to]');
  }

  /** What is on the timeline once it has been drawn. */
  function look() {
    return page.evaluate(async () => {
      await new Promise(globalThis.requestAnimationFrame);
      const { dataset } = globalThis.document.getElementById('timeline');
      const [from, to] = [Number(dataset.from), Number(dataset.to)];
      const texts = globalThis.drawn.labels.map(({ text }) => text);
      return { ...globalThis.drawn, texts, from, to, span: to - from };
    });
  }

  async function press(...keys) {
    for (const key of keys) await page.keyboard.press(key);
    return look();
  }

  async function textOf(selector) {
    await look();
    return page.textContent(selector);
  }

  async function pointAt(label) {
    const { x, y } = (await look()).labels.find(({ text }) => text === label);
    await page.mouse.move(x, y);
    return { x, y };
  }

  before(async () => {
    browser = await chromium.launch({ executablePath: tool('which', ['chromium']).trim() });
    page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    // tsx wraps named functions in this helper.
    await page.addInitScript(`globalThis.__name = (it) => it; (${watchCanvas})()`);
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => problems.push(message.text()));
    page.on('request', (it) => /^(file|data):/.test(it.url()) || problems.push(it.url()));
    mistake = await reportOf(EEPROM_MISTAKE);
  });
  after(() => browser?.close());
  beforeEach(() => (problems = []));
  afterEach(() => expect(problems, 'errors, messages and requests').to.deep.equal([]));

  it('opens at the first problem, with its frames legible', async () => {
    await open(mistake);
    const { from, to, texts } = await look();
    expect(mistake.result.diagnostics[0].time).to.be.within(from, to);
    expect(texts).to.include.members(['i2c0_scl', 'task main', 'irq i2c0', 'power', '0F', 'A5']);
    expect(texts).not.to.include('spi0_sclk');
  });

  it('opens a run that passed at its first frames, and one that failed at its last', async () => {
    const stream = spiStream(1);
    await open(await reportOf(stream));
    expect((await look()).texts).to.include.members(['00/00', '07/07']);
    await open(await reportOf({ ...stream, expect: [{ console: 'never' }] }));
    // 999 × 7 ends in 0x51.
    expect((await look()).texts)
      .to.include('51/51')
      .and.not.include('00/00');
  });

  it('opens at the transfer that departs from a golden trace', async () => {
    const folder = folderWith({
      'run.golden': 'tickwire golden trace, version 1\n+1ms spi0 loopback wrote 01 read 01 ok\n',
    });
    const stream = spiStream(3);
    const scenario = { ...stream, golden: { file: 'run.golden', events: ['transfer'] } };
    const report = await reportOf(scenario, { folder });
    await open(report);
    const { from, to } = await look();
    expect(report.result.departure.time).to.be.within(from, to);
    expect(to).to.be.below(report.result.time / 2);
    expect(await textOf('#findings')).to.include('byte 1 of the 1000 written is 0x00, not 0x01');
  });

  it('describes what the mouse is over, and zooms to it on a double click', async () => {
    await open(mistake);
    const { x, y } = await pointAt('A5');
    // Nine bits at 100 kHz.
    expect(await textOf('#tooltip'))
      .to.include('write 0xA5 ACK')
      .and.include('90 µs');
    await page.mouse.dblclick(x, y);
    expect((await look()).span).to.be.within(90_000, 120_000);
  });

  it('zooms about the pointer with the wheel, and pans with a drag', async () => {
    await open(mistake);
    const { x, y } = await pointAt('A5');
    const before = await look();
    await page.mouse.wheel(0, -200);
    await page.waitForFunction(`timeline.dataset.to !== '${before.to}'`);
    const zoomed = await look();
    expect(zoomed.span).to.be.closeTo(before.span / 2, 1);
    expect(await textOf('#tooltip')).to.include('write 0xA5 ACK');
    await page.mouse.down();
    await page.mouse.move(x + 200, y, { steps: 2 });
    await page.mouse.up();
    const panned = await look();
    expect(panned.span).to.be.closeTo(zoomed.span, 1);
    expect((zoomed.from - panned.from) / zoomed.span).to.be.within(200 / 1280, 200 / 1000);
  });

  it('zooms, pans and goes between findings by keyboard', async () => {
    await open(mistake);
    const whole = await press('Escape', '0');
    expect([whole.from <= 0, whole.to >= mistake.result.time]).to.deep.equal([true, true]);
    const closer = await press('+', '+');
    expect(closer.span).to.be.closeTo(whole.span / 4, 1);
    expect((await press('ArrowRight')).from).to.be.above(closer.from);
    expect((await press('n')).texts).to.include('50 W NACK');
    expect((await press('p')).texts).to.include('A5');
  });

  it('measures between edges, by keyboard and by mouse', async () => {
    await open(mistake);
    const { x, y } = await pointAt('i2c0_scl');
    await page.mouse.click(x, y);
    await press('Escape', '.', '.', '.', '>', '>');
    expect(await textOf('#readout')).to.include('Δ 10 µs · 100 kHz · edges on i2c0_scl: 2');
    await press('Escape');
    const [first, second] = [await pointAt('0F'), await pointAt('3C')];
    await page.mouse.click(first.x, first.y);
    await page.keyboard.down('Shift');
    await page.mouse.click(second.x, second.y);
    await page.keyboard.up('Shift');
    expect(Number(/Δ ([\d.]+) µs/.exec(await textOf('#readout'))[1])).to.be.closeTo(180, 3);
  });

  it('goes to the moment of a diagnostic or a line of output when it is clicked', async () => {
    await open(mistake);
    await page.click('#console .row');
    const atOutput = await look();
    expect(atOutput.from).to.be.above(19e6);
    expect(atOutput.texts).to.include('done');
    await page.click('text=eeprom-page-wrap');
    const { from, to } = await look();
    expect(mistake.result.diagnostics[0].time).to.be.within(from, to);
  });

  it('finds text in frames and transfers', async () => {
    await open(mistake);
    await press('Escape', '/', '3', 'c', 'Enter', 'Enter');
    expect(await textOf('#found')).to.equal('2 of 2');
    expect(await textOf('#tooltip')).to.include('write 0x3C ACK');
  });

  it('comes back to the same view after a reload', async () => {
    await open(mistake);
    const { from } = await press('+', 'ArrowRight');
    await page.waitForURL(new RegExp(`#${Math.round(from)}-`));
    await page.reload();
    await page.waitForSelector('#timeline[data-to]');
    expect((await look()).from).to.be.closeTo(from, 1);
  });

  it("follows the system's theme until the user picks one", async () => {
    await page.emulateMedia({ colorScheme: 'dark' });
    await open(mistake);
    expect((await look()).paper).to.match(/^#[01].[01].[01].$/);
    expect((await press('t')).paper).to.equal('#ffffff');
    await page.emulateMedia({ colorScheme: 'light' });
  });

  it("shows the user's text as text", async () => {
    await open(
      await reportOf({
        name: HOSTILE,
        async guest() {
          console.log(HOSTILE);
          await createTask(() => usleep(1000), { name: HOSTILE }).join();
          throw new Error(HOSTILE);
        },
      }),
    );
    await press('ArrowDown', 'ArrowDown', '.', '.');
    for (const part of ['h1', '#reason', '#summary', '#console', '#tooltip']) {
      expect(await textOf(part), part).to.include(HOSTILE);
    }
    expect(await page.evaluate('[window.hacked, document.images.length]')).to.eql([undefined, 0]);
  });

  it('says that nothing happened in an empty run, and takes every key', async () => {
    await open(await reportOf({ guest() {} }));
    expect((await look()).texts.join()).to.include('No wire moved');
    const { span } = await press(...'+-0npzt,.<>??', 'Home', 'End', 'ArrowDown', 'ArrowUp', '.');
    expect(span).to.be.above(0);
    expect(await textOf('#status')).to.equal('passed');
  });

  it('does hardly more work to draw 100,000 frames than 10,000, at any zoom', async () => {
    const profiler = await page.context().newCDPSession(page);
    await profiler.send('Profiler.enable');
    /** How many blocks of the page's code have run since the last call. */
    const work = async () =>
      (await profiler.send('Profiler.takePreciseCoverage')).result
        .flatMap(({ functions }) => functions.flatMap(({ ranges }) => ranges))
        .reduce((sum, { count }) => sum + count, 0);
    const worst = [];
    for (const thousands of [10, 100]) {
      const report = await reportOf(spiStream(thousands));
      expect(report.html).not.to.include('Truncated');
      expect(report.html.length).to.be.below(1_500_000);
      await profiler.send('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
      await open(report);
      await look();
      await work();
      const counts = [];
      for (const key of `0${'+'.repeat(14)}`) {
        expect((await press(key)).boxes).to.be.below(8000);
        counts.push(await work());
      }
      worst.push(Math.max(...counts));
      await profiler.send('Profiler.stopPreciseCoverage');
    }
    expect(worst[0]).to.be.above(10_000);
    expect(worst[1]).to.be.below(1.6 * worst[0]);
  });

  it('marks the part of a long run that it has left out', async () => {
    const report = await reportOf(spiStream(400));
    expect(report.result.summary).to.match(/report truncated: wire edges between .* 8 million/);
    await open(report);
    expect(await textOf('#truncated')).to.include('wire edges between');
    expect((await press('0')).texts).to.include('not recorded');
  });
});
