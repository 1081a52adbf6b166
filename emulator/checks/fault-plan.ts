import { qualify } from '../../bus/diagnostic-log.js';
import type { Fault, FaultKind, FaultSite } from '../../bus/faults.js';
import type { Machine } from '../machine/machine.js';
import type { Source } from '../input/source.js';
import { suggest } from '../input/suggest.js';
import { FAULT_NEVER_INJECTED } from './diagnostics.js';
import type { PlannedFault } from './fault-fields.js';

/** These strike the chip, not a wire, so a transfer on any bus can set them off. */
export const CHIP_WIDE: Partial<Record<FaultKind, string>> = {
  'interrupt-latency': 'nvic',
  'dma-stall': 'dma',
  reset: 'chip',
  'power-cut': 'chip',
};

export function siteName({ board, name }: FaultSite): string {
  return qualify(board, name);
}

/** Arranges for one fault to be injected. `onInject` is told which bus set it off. */
export function planFault(
  machine: Machine,
  planned: PlannedFault,
  source: Source,
  onInject?: (bus: string, fault: Fault) => void,
): void {
  const { on, at, transfer, chance, ...fault } = planned;
  if ([at, transfer, chance].filter((when) => when !== undefined).length !== 1) {
    source.reject('a fault takes exactly one of at, transfer and chance');
  }
  const trigger = findSite(machine, fault, on, source);
  const target = findTarget(machine, trigger, fault.kind, source);
  if (fault.device) machine.device(fault.device, trigger.board, source.at('device'));
  if (at === undefined && (trigger.name === 'nvic' || trigger.name === 'chip')) {
    source.reject('say with "on" which bus has the transfers');
  }
  let injected = false;
  const inject = (): void => {
    injected = true;
    onInject?.(siteName(trigger), fault);
    target.inject(fault);
  };
  if (at !== undefined) {
    machine.scheduler.timer(`fault ${fault.kind}`, () => (machine.catchUp(), inject())).at(at);
  } else {
    const random = machine.random.fork(`fault ${siteName(trigger)} ${source.keyPath}`);
    const earlier = trigger.onTransfer;
    trigger.onTransfer = (number) => {
      earlier?.(number);
      if (number === transfer || (chance !== undefined && random.next() < chance)) inject();
    };
  }
  machine.finishers.push(() => {
    if (injected || chance !== undefined) return;
    const cause =
      at === undefined
        ? `it saw ${trigger.transfers} transfers, not ${transfer}`
        : 'the run ended first';
    const probe = machine.observatory.probe(trigger.board, 'faults');
    probe.report(
      FAULT_NEVER_INJECTED,
      `${fault.kind} on ${trigger.name} was never injected: ${cause}`,
      source.keyPath,
    );
  });
}

function findSite(
  machine: Machine,
  fault: Fault,
  on: string | undefined,
  source: Source,
): FaultSite {
  const sites = machine.observatory.faultSites;
  const attached =
    on === undefined && fault.device && machine.device(fault.device, '', source.at('device'));
  const name = attached ? qualify(attached.board, attached.bus) : on;
  if (name === undefined) {
    const able = sites.filter(({ kinds }) => kinds.includes(fault.kind));
    const buses = new Set(able.map((site) => qualify(site.board, site.name.replace(/\d+$/, ''))));
    if (buses.size === 1) return able[0];
    source.reject(`say with "on" where it strikes: ${able.map(siteName).join(', ')}`);
  }
  return (
    sites.find((site) => site.board === name && site.name === CHIP_WIDE[fault.kind]) ??
    findSiteNamed(machine, name, source.at('on'))
  );
}

export function findSiteNamed(machine: Machine, name: string, source: Source): FaultSite {
  const sites = machine.observatory.faultSites;
  return (
    sites.find((site) => siteName(site).toLowerCase() === name.toLowerCase()) ??
    source.reject(`no bus is named "${name}"; ${suggest(name, sites.map(siteName))}`)
  );
}

function findTarget(machine: Machine, site: FaultSite, kind: FaultKind, source: Source): FaultSite {
  if (site.kinds.includes(kind)) return site;
  return (
    machine.observatory.faultSites.find(
      ({ board, name }) => board === site.board && name === CHIP_WIDE[kind],
    ) ??
    source
      .at('kind')
      .reject(`${site.name} cannot have ${kind}; it can have ${site.kinds.join(', ')}`)
  );
}
