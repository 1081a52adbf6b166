import { json, type Starter } from './project.js';

const GUEST = `import { usleep } from 'tickwire/guest';
import { I2C_init, I2C_open, I2C_transfer } from 'tickwire/ti/drivers';

const TMP117 = 0x48;
const TEMPERATURE_REGISTER = 0x00;
const DEGREES_PER_COUNT = 1 / 128;

export default async function main(): Promise<void> {
  I2C_init();
  const i2c = I2C_open(0, null);
  if (!i2c) throw new Error('I2C0 is taken');

  // The sensor has no reading until its first conversion has ended.
  await usleep(200_000);

  const readBuf = new Uint8Array(2);
  const ok = await I2C_transfer(i2c, {
    targetAddress: TMP117,
    writeBuf: Uint8Array.of(TEMPERATURE_REGISTER),
    writeCount: 1,
    readBuf,
    readCount: 2,
  });
  if (!ok) throw new Error('the sensor does not answer');
  console.log(\`temperature: \${new DataView(readBuf.buffer).getInt16(0) * DEGREES_PER_COUNT} C\`);
}
`;

const SCENARIO = `# yaml-language-server: $schema=node_modules/tickwire/docs/scenario.schema.json
version: 1
name: reads the temperature
guest: main.ts
strict: true
devices:
  - { type: tmp117, bus: i2c0, address: 0x48, temperature: 21.5 }
expect:
  - console: 'temperature: 21.5 C'
  - transfer: { bus: i2c0, address: 0x48, written: '00', read: '0A C0' }
`;

/** Guests are bundled, so these hold in a CommonJS project too. */
const TSCONFIG = {
  compilerOptions: {
    target: 'ES2022',
    module: 'ES2022',
    moduleResolution: 'Bundler',
    strict: true,
    noEmit: true,
  },
};

export const GUEST_STARTER: Starter = {
  files: { 'main.ts': GUEST, 'scenario.yaml': SCENARIO },
  settings: { 'tsconfig.json': json(TSCONFIG) },
};
