// Polling loops and linked boards, against one board that calculates for the same simulated time.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, onTickwire, sourceOf, withTools } from '../firmware.js';
import { race, row } from '../measure.js';

const UNTIL = '20s';

export default function measure() {
  return withTools(['arm-none-eabi-gcc'], async (folder) => {
    const firmwareOf = (way) => ({
      firmware: build(folder, way, sourceOf('waiting'), `-DWAY=${way}`),
    });
    const contender = (name, scenario) => {
      const file = join(folder, `${name}.yaml`);
      writeFileSync(file, JSON.stringify({ ...scenario, until: UNTIL }));
      return () => onTickwire(file);
    };
    const talker = firmwareOf('calculateAndTalk');
    const calculator = firmwareOf('calculate');
    const links = [{ connect: ['left.uart0', 'right.uart0'] }];
    const { one, timer, uart, two, talking } = await race({
      one: contender('one', calculator),
      timer: contender('timer', firmwareOf('pollTimer')),
      uart: contender('uart', firmwareOf('pollUart')),
      two: contender('two', { boards: { left: calculator, right: calculator }, links }),
      talking: contender('talking', { boards: { left: talker, right: talker }, links }),
    });
    return [
      row('polling a timer, for delays of 1 ms', timer / one, '× arithmetic', { atMost: 1 }),
      row('polling a UART flag at 115,200 baud', uart / one, '× arithmetic', { atMost: 1 }),
      row('two linked boards that are both awake', two / one, '× one board', { atMost: 3 }),
      row('the same, each sending a byte every 0.7 ms', talking / one, '× one board', {
        atMost: 3,
      }),
    ];
  });
}
