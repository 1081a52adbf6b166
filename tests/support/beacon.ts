import { usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { ADVERTISING, ascii, CHANNEL_37, LAMP, pdu } from './lrfd.js';

export const BEACON = pdu(6, LAMP, [5, 9], ascii('Lamp'));
const BLUETOOTH = { bitRate: 1e6, preambleBytes: 1, syncWordBytes: 4, crcBytes: 3 };

/** A guest that sends a scannable advertisement at 4 dBm, `count` times. */
export function beacon(count = 1, frequency = CHANNEL_37) {
  return async () => {
    ti.RCL_init();
    const radio = ti.RCL_open({}, BLUETOOTH);
    for (let n = 0; n < count; n++) {
      const buffer = new Uint32Array(ti.RCL_TxBuffer_len_u32(3, 2, BEACON[1]));
      ti.RCL_TxBuffer_init(buffer, 3, 2, BEACON[1]).set(BEACON);
      const cmd = ti.RCL_CmdGenericTx_DefaultRuntime();
      Object.assign(cmd, { rfFrequency: frequency, syncWord: ADVERTISING, txPower: { dBm: 4 } });
      ti.RCL_TxBuffer_put(cmd.txBuffers, buffer);
      ti.RCL_Command_submit(radio, cmd);
      await ti.RCL_Command_pend(cmd);
      await usleep(1000);
    }
  };
}
