import { hex } from '../../bus/format.js';
import { FIRST_INTERRUPT } from '../../bus/interrupts.js';
import type { Register } from '../../bus/registers.js';
import { ARMV6_M_REGISTERS, MAINLINE_ONLY } from '../../emulator/cpu/armv6-m-registers.js';
import { DWT_BASE, DWT_REGISTERS, SCS_BASE, SCS_REGISTERS } from '../../emulator/cpu/registers.js';
import { referenceChip } from '../../emulator/machine/reference-chip.js';
import type { ChipModel } from '../../peripherals/block.js';
import { CHIPS, DEFAULT_CHIP, idOf } from '../../peripherals/chips/list.js';
import { isMainline } from '../../peripherals/description.js';
import { code, page, table } from './markdown.js';
import { registerTable } from './register-table.js';

interface Block {
  name: string;
  base: number;
  exception?: number;
  registers: Record<string, Register>;
}

function coreBlocks(chip: ChipModel): Block[] {
  const cpu = { name: 'cpu', base: SCS_BASE, registers: SCS_REGISTERS };
  if (isMainline(chip)) return [cpu, { name: 'dwt', base: DWT_BASE, registers: DWT_REGISTERS }];
  const all = Object.entries<Register>({ ...SCS_REGISTERS, ...ARMV6_M_REGISTERS });
  return [
    { ...cpu, registers: Object.fromEntries(all.filter(([name]) => !MAINLINE_ONLY.test(name))) },
  ];
}

function blocksOf(chip: ChipModel): Block[] {
  const { bus, peripherals } = referenceChip(chip);
  return [
    ...bus.blocks.map(({ name, base, registers }) => ({
      name,
      base,
      exception: peripherals.get(name)?.exception,
      registers: registers.table,
    })),
    ...coreBlocks(chip),
  ].sort((a, b) => a.base - b.base);
}

const describeLine = (exception: number): string =>
  `IRQ ${exception - FIRST_INTERRUPT} (exception ${exception})`;

export const registersFile = (chip: ChipModel): string =>
  chip === DEFAULT_CHIP ? 'registers.md' : `registers-${idOf(chip)}.md`;

export function registersPage(chip: ChipModel): string {
  const blocks = blocksOf(chip);
  const usual = chip === DEFAULT_CHIP ? [] : blocksOf(DEFAULT_CHIP);
  const section = (block: Block): string[] => {
    const text = registerTable(block.registers);
    const twin = [...usual, ...blocks].find(
      (other) => registerTable(other.registers) === text,
    ) as Block;
    const anchor = `${twin.name}-at-${hex(twin.base, 8).toLowerCase()}`;
    const link = `[${twin.name} of the ${DEFAULT_CHIP.name}](${registersFile(DEFAULT_CHIP)}#${anchor})`;
    const body = twin === block ? text : `As ${usual.includes(twin) ? link : twin.name}.`;
    const interrupt = block.exception ? [`It raises ${describeLine(block.exception)}.`] : [];
    return [`## ${block.name} at ${hex(block.base, 8)}`, ...interrupt, body];
  };
  const others = CHIPS.filter((other) => other !== chip).map(
    (other) => `The ${other.name} has [its own page](${registersFile(other)}).`,
  );
  return page(
    `Registers of the ${chip.name}`,
    `Access is \`rw\`, \`ro\`, \`wo\` or \`w1c\` (write 1 to clear). A field marked † is not modelled, and setting it fails the run. [Another page](chips.md) lists every interrupt, event and pin function. The core's registers exist only under firmware; \`tickwire svd --chip ${idOf(chip)}\` prints the others as CMSIS-SVD. ${others.join(' ')}`,
    ...blocks.flatMap(section),
  );
}

export function chipsPage(): string {
  const row = (title: string, cell: (chip: ChipModel) => string): string[] => [
    title,
    ...CHIPS.map(cell),
  ];
  const byName = (title: string, cells: (chip: ChipModel) => Record<string, string>): string => {
    const names = new Set(CHIPS.flatMap((chip) => Object.keys(cells(chip))));
    const rows = [...names].map((name) => row(code(name), (chip) => cells(chip)[name] ?? ''));
    return table(
      row(title, ({ name }) => name),
      rows,
    );
  };
  const each = <Value>(
    values: Record<string, Value>,
    show: (value: Value, name: string) => string,
  ): Record<string, string> =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [name, show(value, name)]));
  const pins = ({ pins }: ChipModel): Record<string, string> =>
    each(pins.functions, (ports, name) =>
      Object.entries(ports)
        .map(([pin, port]) =>
          pins.board[name] === Number(pin) ? `**dio${pin}** (${port})` : `dio${pin} (${port})`,
        )
        .join(', '),
    );
  return page(
    'Addresses, interrupts and pins',
    'An empty cell means that the chip lacks it.',
    '## Addresses',
    byName('block', ({ base }) => each(base, (address) => hex(address, 8))),
    '## Interrupts',
    byName('line', ({ exceptions }) => each(exceptions, describeLine)),
    '## Event numbers',
    byName('event', ({ events }) => each(events.numbers, String)),
    '## Pins',
    "Each pin is followed by its value of `IOCn.PORTCFG`. A guest's drivers take the one in bold.",
    byName('function', pins),
    '## Analog inputs',
    byName('input', ({ pins }) =>
      Object.fromEntries(
        Object.entries(pins.analogInputs).map(([pin, n]) => [`A${n}`, `dio${pin}`]),
      ),
    ),
  );
}
