import { join } from 'node:path';
import { folderWith } from './files.js';

/**
 * A VCD of SPI transfers, each the bytes sent, the bytes answered and the µs to rest after. It is
 * drawn here bit by bit, at 1 MHz, and `from` ns are cut off its start.
 */
export function spiCapture(transfers, { mode = 0, selectHigh = false, from = 0, omit = [] } = {}) {
  const [idle, late] = [mode >> 1, mode & 1];
  const levels = { cs: Number(!selectHigh), clk: idle, mosi: 0, miso: 1 };
  const rows = [{ time: 0, ...levels }];
  let time = 0;
  const after = (delay, change) =>
    rows.push({ time: (time += delay), ...Object.assign(levels, change) });
  for (const [sent, answered = [], rest = 0] of transfers) {
    after(2000, { cs: Number(selectHigh) });
    sent.forEach((byte, index) => {
      time += 1000;
      for (let bit = 7; bit >= 0; bit--) {
        const data = { mosi: (byte >> bit) & 1, miso: ((answered[index] ?? 0xff) >> bit) & 1 };
        after(500, { clk: idle ^ late, ...data });
        after(500, { clk: idle ^ late ^ 1 });
      }
      after(500, { clk: idle });
    });
    after(500, { cs: Number(!selectHigh) });
    time += rest * 1000;
  }
  const wires = Object.keys(levels).filter((wire) => !omit.includes(wire));
  const lines = rows
    .slice(rows.findLastIndex((row) => row.time <= from))
    .map((row) => `#${Math.max(row.time - from, 0)} ${wires.map((w) => row[w] + w).join(' ')}`);
  const head = wires.map((wire) => `$var wire 1 ${wire} ${wire} $end`);
  const text = ['$timescale 1ns $end', ...head, '$enddefinitions $end', ...lines].join('\n');
  return join(folderWith({ 'spi.vcd': `${text}\n` }), 'spi.vcd');
}

/** A flash's answer to a status read. */
export const statusRead = (status, rest = 0) => [[0x05, 0], [0xff, status], rest];
