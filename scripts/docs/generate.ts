// Rewrites the generated files under docs/. A test fails when they are out of date.
import { writeAtomically } from '../../emulator/input/write.js';
import { generatedDocs } from './reference.js';

for (const [file, text] of Object.entries(await generatedDocs())) writeAtomically(file, text);
