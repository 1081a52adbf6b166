import { allowanceField } from '../checks/allow.js';
import { expectationField } from '../checks/expectations/fields.js';
import { faultField } from '../checks/fault-fields.js';
import { goldenField } from '../checks/golden/fields.js';
import * as f from '../input/fields.js';
import { sweepField } from '../checks/sweep/fields.js';
import { stepField } from '../checks/steps.js';
import { firmwareField } from './firmware-files.js';

export const SCENARIO_VERSION = 1;

/** A path in a file; the host API may give the function itself. */
export const moduleOrFunction = (): f.Field<string | ((...args: never[]) => unknown)> =>
  f.scalar('the path of a TypeScript or JavaScript file', { type: 'string' }, (value) =>
    typeof value === 'string' || typeof value === 'function' ? (value as string) : undefined,
  );

const peripheralField = () =>
  f.struct({
    name: f.required(f.text(), 'Its name in traces and the debugger.'),
    base: f.required(
      f.integer(0, 0xffff_f000),
      'Its address, on a 4 KiB page. It replaces a built-in block there.',
    ),
    exception: f.optional(f.integer(16, 63), 'The exception number of its interrupt line.'),
    model: f.required(moduleOrFunction(), 'A module whose default export builds the model.'),
  });

const boardShape = () => ({
  guest: f.optional(moduleOrFunction(), 'A module whose default export is the first task.'),
  firmware: f.optional(
    f.lazy(firmwareField),
    'An ELF, Intel HEX or .bin image, or a list of them such as a boot loader and its application.',
  ),
  chip: f.withDefault(f.map(f.anything()), {}, 'Properties of this chip and its board.'),
  devices: f.withDefault(f.list(f.map(f.anything())), [], 'What is wired to the board.'),
  peripherals: f.withDefault(f.list(f.lazy(peripheralField)), [], 'On-chip blocks of your own.'),
});

export const scenarioField = () =>
  f.struct({
    $schema: f.optional(f.text(), 'For editors; Tickwire ignores it.'),
    version: f.withDefault(f.integer(1), SCENARIO_VERSION, 'The version of this format.'),
    name: f.optional(f.text(), 'The name of the test. The default is the path of the file.'),
    ...boardShape(),
    boards: f.optional(
      f.map(f.lazy(() => f.struct(boardShape()))),
      'Several boards by name, on one clock.',
    ),
    links: f.withDefault(f.list(f.map(f.anything())), [], 'Wires between boards.'),
    until: f.optional(
      f.duration(),
      'Simulated time to run. Left out, the run ends when the guest returns.',
    ),
    timeout: f.optional(f.limit(), 'The wall-clock limit. The default is 60s; 0 is none.'),
    seed: f.withDefault(
      f.integer(0, 0xffff_ffff),
      1,
      'Seeds noise, chance faults and Math.random.',
    ),
    strict: f.withDefault(f.boolean(), false, 'Fail the run on any warning.'),
    sanitize: f.withDefault(f.boolean(), false, 'Turn on the checks on firmware that cost time.'),
    unity: f.withDefault(f.boolean(), false, 'Judge the run by the Unity tests that it prints.'),
    allow: f.withDefault(
      f.list(f.lazy(allowanceField)),
      [],
      'Diagnostics that do not fail the run, even if it is strict.',
    ),
    steps: f.withDefault(f.list(f.lazy(stepField)), [], 'What the test bench does, in order.'),
    faults: f.withDefault(f.list(f.lazy(faultField)), [], 'What to break, and when.'),
    expect: f.withDefault(
      f.list(f.lazy(expectationField)),
      [],
      'What must hold for the run to pass.',
    ),
    sweep: f.optional(f.lazy(sweepField), 'What a sweep disturbs, and what it accepts.'),
    golden: f.optional(f.lazy(goldenField), 'A stored trace that the run must match.'),
  });

type Output<Make extends () => f.Field> =
  ReturnType<Make> extends f.Field<infer Value> ? Value : never;

export type ParsedScenario = Output<typeof scenarioField>;
export type ParsedBoard = f.ValuesOf<ReturnType<typeof boardShape>>;
export type ParsedPeripheral = Output<typeof peripheralField>;
