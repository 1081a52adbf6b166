import { readdirSync } from 'node:fs';
import type { DiagnosticType } from '../../bus/diagnostic-log.js';
import { chipSectionShape } from '../../emulator/scenario/chip-section.js';
import { DEVICE_TYPES } from '../../emulator/scenario/catalogue.js';
import { LINK_TYPES } from '../../emulator/scenario/links.js';
import { CHIPS, DEFAULT_CHIP } from '../../peripherals/chips/list.js';
import { declaredShape } from '../../emulator/input/field-kit.js';
import type { Shape } from '../../emulator/input/fields.js';
import { describeOptions, scenarioJsonSchema } from '../../emulator/scenario/json-schema.js';
import { chipsPage, registersFile, registersPage } from './chip-pages.js';
import { code, page, table } from './markdown.js';

const ROOT = new URL('../../', import.meta.url);

function optionTable(shape: Shape): string {
  const rows = describeOptions(shape).map(({ name, about, fallback }) => [
    code(name),
    fallback === 'required' ? fallback : code(fallback),
    about,
  ]);
  return rows.length > 0 ? table(['option', 'default', 'meaning'], rows) : 'It has no options.';
}

function devicesPage(): string {
  return page(
    'Devices, links and chip options',
    "Every device also takes `type`, `name` and, unless it is wired to pins, `bus`. `tickwire devices` prints the same list. Default pins are shown for the CC2745R10, and follow the chip. The judge of a part is what its model has been held to, other than our own tests. Captures are in the conformance suite; other people's drivers were run once, and are not part of the project.",
    '## Devices',
    ...DEVICE_TYPES.flatMap((type) => [
      `### ${code(type.type)} (${type.buses.join(', ') || 'pins'})`,
      type.summary,
      ...(type.judge ? [`**Judge.** ${type.judge}`] : []),
      optionTable(declaredShape(type, DEFAULT_CHIP)),
    ]),
    '## Links',
    'Every link takes `connect`, a list of `board.port`.',
    ...LINK_TYPES.flatMap((type) => [`### ${code(type.kind)} ports`, optionTable(type.options())]),
    '## Chip options',
    "These go under a scenario's or a board's `chip`.",
    ...CHIPS.flatMap((chip) => [`### ${chip.name}`, optionTable(chipSectionShape(chip))]),
  );
}

/** What every `diagnostics.ts` and every device's file exports. */
export async function diagnosticTypes(): Promise<DiagnosticType[]> {
  const files = ['bus', 'peripherals', 'emulator'].flatMap((folder) =>
    readdirSync(new URL(folder, ROOT), { recursive: true, encoding: 'utf8' })
      .filter((file) => /diagnostics\.ts$|^devices[/\\].*\.ts$/.test(file))
      .map((file) => new URL(`${folder}/${file}`, ROOT).href),
  );
  const modules = await Promise.all(files.map((file) => import(file)));
  const exported = modules.flatMap((module) => Object.values<Partial<DiagnosticType>>(module));
  const types = [...new Set(exported)].filter((value): value is DiagnosticType =>
    Boolean(value.code),
  );
  return types.sort((a, b) => (a.code < b.code ? -1 : 1));
}

async function diagnosticsPage(): Promise<string> {
  const rows = (await diagnosticTypes()).map((type) => [
    code(type.code),
    type.severity,
    type.meaning,
    type.remedy,
  ]);
  return page(
    'Diagnostics',
    "A diagnostic goes to standard error when it first occurs, as time, place, code, cause, remedy and the software's line. Repeats are counted in the closing summary. Codes are stable; the wording is not.",
    'An `error` fails the run. A `warning` fails it under `--strict` or `strict: true`. A `note` never does, nor does a code that the scenario lists under `allow`.',
    table(['code', 'severity', 'meaning', 'remedy'], rows),
  );
}

/** The text of each generated file, by its path. */
export async function generatedDocs(): Promise<Record<string, string>> {
  const json = (value: unknown): string => `${JSON.stringify(value, undefined, 2)}\n`;
  return {
    'docs/reference/devices.md': devicesPage(),
    'docs/reference/diagnostics.md': await diagnosticsPage(),
    'docs/reference/chips.md': chipsPage(),
    ...Object.fromEntries(
      CHIPS.map((chip) => [`docs/reference/${registersFile(chip)}`, registersPage(chip)]),
    ),
    'docs/scenario.schema.json': json(scenarioJsonSchema()),
    'emulator/checks/diagnostic-codes.json': json(
      (await diagnosticTypes()).map((type) => type.code),
    ),
  };
}
