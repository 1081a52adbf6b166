import { join } from 'node:path';
import { itRunsScenarios } from 'tickwire/testing';
import { findScenarios } from '../../emulator/testing/runner/discover.js';
import { readYaml } from '../../emulator/input/yaml-file.js';
import { ROOT } from '../support/files.js';

describe('the examples', () => {
  // Firmware needs a compiler, so the conformance suite builds and runs those.
  const files = findScenarios([join(ROOT, 'examples')]).map(({ file }) => file);
  itRunsScenarios(
    files.filter((file) => !readYaml(file).data.firmware),
    { strict: true },
  );
});
