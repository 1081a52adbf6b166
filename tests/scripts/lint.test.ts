import { expect } from 'chai';
import { ESLint } from 'eslint';
import { ROOT } from '../support/files.js';

describe('the lint rules for imports', () => {
  const eslint = new ESLint({ cwd: ROOT });

  async function objections(filePath, code, rule) {
    const [{ messages }] = await eslint.lintText(code, { filePath });
    return messages.filter(({ ruleId }) => ruleId === rule).map(({ message }) => message);
  }

  const refused = {
    'an import from a row above': ['emulator/machine/a.ts', "import '../run/session.js';"],
    'a type from a row above': [
      'emulator/cpu/a.ts',
      "export type { Chip } from '../machine/chip.js';",
    ],
    'a dynamic import from above': ['emulator/run/a.ts', "await import('../report/report.js');"],
    'one tool importing another': ['emulator/debug/a.ts', "import '../testing/mocha.js';"],
    'the core importing the kernel': ['emulator/cpu/a.ts', "import '../kernel/kernel.js';"],
    'a block importing the emulator': ['peripherals/a.ts', "import '../emulator/input/read.js';"],
    'Node below the emulator': ['bus/a.ts', "import 'fs';"],
    'a way up through the package': ['emulator/input/a.ts', "import 'tickwire/guest';"],
    'a folder that is in no layer': ['emulator/misc/a.ts', "import '../input/read.js';"],
  };
  for (const [what, [file, code]] of Object.entries(refused)) {
    it(`refuses ${what}`, async () => {
      expect(await objections(file, code, 'tickwire/layers')).to.have.length(1);
    });
  }

  it('allows imports from the same folder and from below', async () => {
    const code = "import './session.js'; import '../input/read.js'; import '../../bus/bus.js';";
    expect(await objections('emulator/run/a.ts', code, 'tickwire/layers')).to.deep.equal([]);
  });

  it('names a circle that only a type import closes', async () => {
    const code = "export type { Scheduler } from './scheduler.js';";
    const [message] = await objections('scheduler/timer-heap.ts', code, 'tickwire/no-circles');
    expect(message).to.match(/timer-heap\.ts -> .*scheduler\.ts -> .*timer-heap\.ts$/);
  });
});
