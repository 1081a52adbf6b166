import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { hex } from '../../../bus/format.js';
import { MIB, readText } from '../../input/read.js';
import { chipAsHeader } from '../../machine/c-header.js';
import type { Chip } from '../../machine/chip.js';
import { referenceChip } from '../../machine/reference-chip.js';
import { chipAsSvd } from '../../machine/svd.js';
import { chipNamed } from '../../scenario/chip-section.js';
import { json, type Starter } from './project.js';

const TEMPLATES = 'emulator/cli/starter/c';
const GDB_PORT = 3333;

const WORKFLOW = `name: Firmware tests
on: [push, pull_request]
jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: lts/* }
      - run: sudo apt-get update && sudo apt-get install -y gcc-arm-none-eabi libnewlib-arm-none-eabi
      # package.json must name a Tickwire that this machine can reach, such as a tarball in the repository.
      - run: npm install
      - run: make
      - run: npx tickwire test --sanitize --sweep --junit results.xml --coverage lcov.info
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: results
          path: |
            results.xml
            lcov.info
`;

const SERVER_TASK = 'Start Tickwire for GDB';

const TASKS = {
  version: '2.0.0',
  tasks: [
    { label: 'Build', type: 'shell', command: 'make', group: 'build', problemMatcher: [] },
    {
      label: SERVER_TASK,
      type: 'shell',
      command: `npx tickwire run scenario.yaml --gdb ${GDB_PORT}`,
      dependsOn: 'Build',
      isBackground: true,
      problemMatcher: {
        pattern: { regexp: '^error: (.+):(\\d+):(\\d+): (.*)$', file: 1, line: 2, message: 4 },
        background: { activeOnStart: true, beginsPattern: '^$', endsPattern: 'waits for GDB' },
      },
    },
  ],
};

const LAUNCH = {
  version: '0.2.0',
  configurations: [
    {
      name: 'Debug in Tickwire',
      type: 'cortex-debug',
      request: 'launch',
      servertype: 'external',
      gdbTarget: `127.0.0.1:${GDB_PORT}`,
      cwd: '${workspaceFolder}',
      executable: 'firmware.elf',
      svdFile: 'chip.svd',
      runToEntryPoint: 'main',
      preLaunchTask: SERVER_TASK,
    },
  ],
};

/** What stands for each `@NAME@` in a template. */
function factsOf({ description: { name, core, memories } }: Chip): Record<string, string> {
  const region = ({ base, size }: { base: number; size: number }): string =>
    `ORIGIN = ${hex(base, 8)}, LENGTH = ${size / 1024}K`;
  return {
    MODEL: name.toLowerCase(),
    CPU: core.fpu ? '-mcpu=cortex-m33 -mfloat-abi=hard' : '-mcpu=cortex-m0plus',
    FLASH: region(memories.flash),
    SRAM: region(memories.sram),
  };
}

/** A C project for a chip. `root` is the folder of the package. */
export function firmwareStarter(root: string, model?: string): Starter {
  const chip = referenceChip(model === undefined ? undefined : chipNamed(model));
  const facts = factsOf(chip);
  const templates = readdirSync(join(root, TEMPLATES)).map((name) => [
    // Under its own name, `tickwire test` in a clone would take the template for a test.
    name.replace(/\.in$/, ''),
    readText(join(root, TEMPLATES, name), MIB).replace(/@(\w+)@/g, (_, key: string) => facts[key]),
  ]);
  return {
    files: {
      ...Object.fromEntries(templates),
      'chip.h': chipAsHeader(chip),
      'chip.svd': chipAsSvd(chip),
    },
    settings: {
      '.github/workflows/tickwire.yml': WORKFLOW,
      '.vscode/launch.json': json(LAUNCH),
      '.vscode/tasks.json': json(TASKS),
      '.gitignore': 'node_modules\nfirmware.elf\nresults.xml\nlcov.info\n',
    },
    build: 'make',
  };
}
