import { readFileSync } from 'node:fs';
import { formatDuration } from '../../scheduler/time.js';
import type { RunResult } from '../run/result.js';
import { escapeXml } from '../formats/trace/xml.js';
import type { ReportData } from './format.js';
import type { Table } from './timings.js';

/** Where the build puts the page's script and style. */
const PAGE = import.meta.url.endsWith('.ts') ? '../../dist/report/' : 'report/';

const CONTROLS = [
  ['Wheel, + −', 'zoom'],
  ['Drag, ← →', 'pan'],
  ['0', 'show the whole run'],
  ['Double-click', 'zoom to a frame, transfer or pulse'],
  ['Click', 'set the cursor; it snaps to edges'],
  ['Shift-click, drag on the ruler', 'measure'],
  ['Z', 'zoom to what is measured'],
  ['↑ ↓', 'choose a lane'],
  [', .', 'previous or next edge or frame in that lane'],
  ['< >', 'the same, measuring from the cursor'],
  ['P N', 'previous or next diagnostic or fault'],
  ['/', 'find text; Enter for the next, Shift-Enter for the previous'],
  ['T', 'light or dark'],
  ['Esc', 'clear the cursors'],
];

function asset(name: string): string {
  return readFileSync(new URL(PAGE + name, import.meta.url), 'utf8');
}

function tableHtml({ headings, rows }: Table): string {
  const row = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell) => `<${tag}>${escapeXml(cell)}</${tag}>`).join('')}</tr>`;
  return `<table>${row('th', headings)}${rows.map((cells) => row('td', cells)).join('')}</table>`;
}

/** `losses` says what the report has had to leave out. `screens` is one more panel, or empty. */
export function renderHtml(
  title: string,
  { status, reason, time, summary }: RunResult,
  losses: readonly string[],
  timings: readonly Table[],
  screens: string,
  data: ReportData,
): string {
  const controls = CONTROLS.map(([keys, does]) => `<dt>${escapeXml(keys)}</dt><dd>${does}</dd>`);
  const summaryLines = summary.split(/\n {0,2}/).map((line) => `<p>${escapeXml(line)}</p>`);
  const truncated = `<p id="truncated">Truncated: ${escapeXml(losses.join('; '))}.</p>`;
  // Without a "<", no text of the user's can end the element that holds the data.
  const json = JSON.stringify(data).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeXml(title)}: ${status} · Tickwire</title>
<link rel="icon" href="data:,">
<style>${asset('page.css')}</style>
</head>
<body>
<header>
<span id="status" class="${status}">${status}</span>
<h1>${escapeXml(title)}</h1>
<p id="reason">after ${formatDuration(time)}: ${escapeXml(reason.split('\n')[0])}</p>
<span id="brand">Tickwire</span>
</header>
${losses.length > 0 ? truncated : ''}
<nav>
<button id="zoom-out" title="Zoom out (−)" aria-label="Zoom out">−</button>
<button id="zoom-in" title="Zoom in (+)" aria-label="Zoom in">+</button>
<button id="fit" title="Show the whole run (0)">Whole run</button>
<input id="find" type="search" placeholder="Find: NACK, 0x50 …" aria-label="Find text">
<output id="found"></output>
<output id="readout">Loading …</output>
<button id="theme" title="Light or dark (T)">Theme</button>
<button id="show-help" popovertarget="help" title="Mouse and keys (?)">Keys</button>
</nav>
<div id="overview" title="The whole run: click or drag to move"><canvas></canvas><div id="window"></div></div>
<main id="scroller"><div id="lanes"><canvas id="timeline" tabindex="0" aria-label="Timeline; press ? for the keys"></canvas></div></main>
<footer>
<section><h2>Diagnostics and faults</h2><div id="findings" class="list"></div></section>
<section><h2>Console</h2><div id="console" class="list"></div></section>
${timings.length > 0 ? `<section><h2>Where the time went</h2><div id="timings" class="list">${timings.map(tableHtml).join('')}</div></section>` : ''}
${screens}
<section><h2>Summary</h2><div id="summary" class="list">${summaryLines.join('\n')}</div></section>
</footer>
<div id="tooltip" role="status" hidden></div>
<dl id="help" popover>${controls.join('')}</dl>
<script id="data" type="application/json">${json}</script>
<script>${asset('page.js')}</script>
</body>
</html>
`;
}
