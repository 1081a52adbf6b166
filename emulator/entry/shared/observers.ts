import { writeEventTrace } from '../../formats/trace/json-lines.js';
import { writeVcd } from '../../formats/trace/vcd.js';
import type { Observer } from '../../run/session.js';

/** Whatever an option can set to watch a run. */
export const OBSERVERS: readonly Observer[] = [
  (session, { vcd }) => {
    const { finishers, observatory } = session.machine;
    if (vcd) finishers.push(writeVcd(session.claimOutput(vcd), observatory));
  },
  (session, { trace }) => {
    const { finishers, observatory } = session.machine;
    if (trace) finishers.push(writeEventTrace(session.claimOutput(trace), observatory));
  },
  async (session, { report }) => {
    if (!report) return;
    const { recordReport } = await import('../../report/report.js');
    recordReport(session.claimOutput(report), session);
  },
];
