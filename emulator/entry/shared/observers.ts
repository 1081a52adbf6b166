import { GuestInversions } from '../../checks/priority-inversion.js';
import { writeEventTrace } from '../../formats/trace/json-lines.js';
import { writeVcd } from '../../formats/trace/vcd.js';
import { Kernel } from '../../kernel/kernel.js';
import type { Firmware } from '../../machine/firmware.js';
import type { Observer } from '../../run/session.js';

/** Whatever watches a run: the checks on its software, and what an option asks for. */
export const OBSERVERS: readonly Observer[] = [
  async (session, { coverage }) => {
    if (coverage) (await import('../../run/coverage.js')).recordCoverage(coverage, session);
  },
  async ({ machine, scenario }, { sanitize = scenario.sanitize }) => {
    for (const { chip, guest } of machine.boards) {
      if (guest instanceof Kernel) {
        const inversions = (guest.taskWatcher = new GuestInversions(guest));
        chip.resets.watch({ stop: () => inversions.finish() });
        chip.onFinish(() => inversions.finish());
      } else {
        const { checkFirmware } = await import('../../checks/firmware/install.js');
        checkFirmware(chip, guest as Firmware);
        if (sanitize)
          (await import('../../checks/sanitize/sanitizer.js')).sanitize(chip, guest as Firmware);
      }
    }
  },
  (session, { vcd }) => {
    const { finishers, observatory } = session.machine;
    if (vcd) finishers.push(writeVcd(session.claimOutput(vcd), observatory));
  },
  (session, { trace }) => {
    const { finishers, observatory } = session.machine;
    if (trace) finishers.push(writeEventTrace(session.claimOutput(trace), observatory));
  },
  async (session, { pcap }) => {
    if (!pcap) return;
    const { writePcap } = await import('../../formats/trace/pcap.js');
    const { finishers, observatory } = session.machine;
    finishers.push(writePcap(session.claimOutput(pcap), observatory));
  },
  async (session, { report }) => {
    if (!report) return;
    const { recordReport } = await import('../../report/report.js');
    recordReport(session.claimOutput(report), session);
  },
  async (session, { profile }) => {
    if (profile) (await import('../../report/profile.js')).recordProfile(profile, session);
  },
];
