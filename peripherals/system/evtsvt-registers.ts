import { defineRegisters, type Register, type RegisterSpec, ro, rw } from '../../bus/registers.js';
import type { EventRoutes } from '../description.js';

export const PUBID = rw(0, 7);
export const EDGE_DETECT_OFF = rw(16);

const selector = (offset: number, purpose: string): RegisterSpec => ({
  offset,
  about: `The event that ${purpose}`,
  fields: { PUBID },
});
const peripheralChannel = (offset: number, n: number): RegisterSpec => ({
  offset,
  about: `The peripheral that triggers DMA channel ${n}`,
  fields: { IPID: rw(0, 4) },
});
const eventChannel = (offset: number, n: number): RegisterSpec => ({
  ...selector(offset, `triggers DMA channel ${n}`),
  fields: { PUBID, EDGDETDIS: EDGE_DETECT_OFF },
});

/** The chips of the family lay these out differently. */
export function evtsvtRegisters(routes: EventRoutes): Record<string, Register> {
  const specs: Record<string, RegisterSpec> = {};
  if (routes.nmi !== undefined) {
    specs.NMI = { offset: routes.nmi, about: 'Cause of the NMI', fields: { SRAM_EVT_STA: ro(0) } };
  }
  for (const [n, offset] of Object.entries(routes.interrupts)) {
    specs[`CPUIRQ${n}SEL`] = selector(offset, `raises CPUIRQ${n}`);
  }
  for (const [name, { offset, purpose }] of Object.entries(routes.inputs)) {
    specs[name] = selector(offset, purpose);
  }
  for (const [n, offset] of routes.dmaChannels.entries()) {
    const channel = n < routes.firstEventChannel ? peripheralChannel : eventChannel;
    specs[`DMACH${n}SEL`] = channel(offset, n);
  }
  const byOffset = Object.entries(specs).sort(([, a], [, b]) => a.offset - b.offset);
  return defineRegisters(Object.fromEntries(byOffset));
}
