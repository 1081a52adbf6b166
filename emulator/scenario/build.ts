import { installPolicy } from '../drivers/power/policy.js';
import { Chip } from '../machine/chip.js';
import type { Software } from '../machine/software.js';
import { Kernel } from '../kernel/kernel.js';
import { Machine, type MachineOptions } from '../machine/machine.js';
import { attachDevice, attachDevices, attachLink, checkName } from './attach.js';
import { parseChipSection } from './chip-section.js';
import { attachPeripheral } from './custom-peripheral.js';
import { firmwareFiles, loadFlashImage } from './firmware-files.js';
import type { LinkEnd } from './links.js';
import { loadGuestModule } from './loader/guest-module.js';
import { type EntryPoints, loadUserModule, type ModuleLoader } from './loader/modules.js';
import { parseInteger } from '../input/quantities.js';
import type { ScenarioInput } from './scenario-file.js';
import {
  type ParsedBoard,
  type ParsedScenario,
  SCENARIO_VERSION,
  scenarioField,
} from './schema.js';
import type { Source } from '../input/source.js';

const LISTS = ['devices', 'peripherals', 'links', 'steps', 'faults', 'expect', 'allow'];

interface BoardPlan {
  name: string;
  board: ParsedBoard;
  source: Source;
}

export function parseScenario({ data, source }: ScenarioInput): ParsedScenario {
  if (data === null || data === undefined) source.reject('the scenario is empty; it needs a guest');
  // A newer format is named as such, before its unknown keys are.
  const version = parseInteger((data as { version?: unknown }).version) ?? SCENARIO_VERSION;
  if (version > SCENARIO_VERSION) {
    source
      .at('version')
      .reject(`this Tickwire reads versions up to ${SCENARIO_VERSION}; upgrade it`);
  }
  const scenario = source.parse(scenarioField(), withoutEmptyLists(data));
  // Once parsed, a `chip` that was given looks like the default one.
  if (scenario.boards && (data as { chip?: unknown }).chip !== undefined) {
    source.at('chip').reject('with boards, it goes under each board');
  }
  return scenario;
}

/** YAML reads `steps:` with every entry commented out as null. */
function withoutEmptyLists(data: unknown): unknown {
  const empty = LISTS.filter((key) => (data as Record<string, unknown>)[key] === null);
  return empty.reduce((rest, key) => ({ ...(rest as object), [key]: [] }), data);
}

/** Builds the boards of a scenario with their devices, links and software. */
export async function buildMachine(
  scenario: ParsedScenario,
  source: Source,
  options: MachineOptions,
  entryPoints: EntryPoints,
  chosenChip?: string,
): Promise<Machine> {
  const loadModule: ModuleLoader = (file) => loadUserModule(file, entryPoints);
  const plans = planBoards(scenario, source);
  const machine = new Machine(options, plans.length);
  for (const plan of plans) {
    const section = parseChipSection(plan.board.chip, plan.source.at('chip'), chosenChip);
    const chip = new Chip(machine, plan.name, section.options, section.model);
    loadFlashImage(chip, plan.source.at('chip', 'flash'), machine.writesFiles);
    for (const [index, entry] of plan.board.peripherals.entries()) {
      await attachPeripheral(chip, entry, plan.source.at('peripherals', index), loadModule);
      machine.hasCustomModels = true;
    }
    machine.boards.push({ chip, guest: await loadSoftware(chip, plan, entryPoints) });
  }
  const linked = scenario.links.flatMap((entry, index) =>
    attachLink(machine, entry, source.at('links', index)),
  );
  for (const [boardIndex, { board, source: at }] of plans.entries()) {
    const { chip } = machine.boards[boardIndex];
    await attachDevices(machine, chip, board.devices, at.at('devices'), loadModule);
    if (needsDefaultTerminal(machine, chip, linked)) {
      await attachDevice(
        machine,
        chip,
        { type: 'terminal', bus: 'uart0' },
        at.at('devices'),
        loadModule,
      );
    }
  }
  return machine;
}

function planBoards(scenario: ParsedScenario, source: Source): BoardPlan[] {
  if (!scenario.boards) return [{ name: '', board: scenario, source }];
  const { guest, firmware, devices, peripherals } = scenario;
  if (guest || firmware || devices.length > 0 || peripherals.length > 0) {
    source.at('boards').reject('with boards, the guest, firmware and devices go under each board');
  }
  const plans = Object.entries(scenario.boards).map(([name, board]) => {
    checkName(name, source.at('boards', name));
    return { name, board, source: source.at('boards', name) };
  });
  return plans.length > 0 ? plans : source.at('boards').reject('it needs at least one board');
}

async function loadSoftware(
  chip: Chip,
  plan: BoardPlan,
  entryPoints: EntryPoints,
): Promise<Software> {
  const { guest, firmware } = plan.board;
  const source: Source = plan.source;
  if (guest && firmware) source.at('firmware').reject('a board runs a guest or firmware, not both');
  if (firmware) {
    const files = firmwareFiles(firmware, source.at('firmware'));
    const { loadFirmware } = await import('../machine/firmware.js');
    return loadFirmware(chip, files);
  }
  if (!guest) source.reject('it needs a guest (a TypeScript file) or firmware (an ELF file)');
  const main =
    typeof guest === 'string'
      ? await loadGuestModule(source.path(guest), entryPoints, chip.description)
      : guest;
  return new Kernel(chip, main, installPolicy);
}

function needsDefaultTerminal(machine: Machine, chip: Chip, linked: readonly LinkEnd[]): boolean {
  return (
    !linked.some((end) => end.chip === chip && end.port === 'uart0') &&
    ![...machine.devices.values()].some(
      ({ board, bus, type }) => board === chip.name && bus === 'uart0' && !type.keepsTerminal,
    )
  );
}
