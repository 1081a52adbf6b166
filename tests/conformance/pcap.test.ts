import { join } from 'node:path';
import { expect } from 'chai';
import { writePcap } from '../../emulator/formats/trace/pcap.js';
import { beacon } from '../support/beacon.js';
import { folderWith } from '../support/files.js';
import * as lrfd from '../support/lrfd.js';
import { runGuest } from '../support/run.js';
import { tool } from './support.js';

const { ADV_IND, CONNECTABLE_AND_SCANNABLE, LAMP, OP, PHONE, SCAN_RSP } = lrfd;
const PROBLEMS = 'btle.crc.incorrect';

/** A line of tshark's values for each packet. */
function fieldsOf(file, ...fields) {
  const args = ['-r', file, '-Tfields', '-Eseparator=|', ...fields.map((field) => `-e${field}`)];
  return tool('tshark', args, { stdio: 'pipe' }).trimEnd().split('\n');
}

function record(action) {
  const bench = lrfd.radioBench();
  const file = join(folderWith(), 'air.pcapng');
  const close = writePcap(file, bench.observatory);
  bench.a.bluetooth(LAMP);
  action(bench);
  bench.run(2000);
  close();
  return file;
}

describe('tshark', () => {
  it('decodes an advertisement, a scan request and the name in the response', () => {
    const file = record(({ a, b, run }) => {
      run(5e6);
      b.bluetooth(PHONE).set({ 0x48: 1 }).start(OP.scan, 1);
      a.advertise(CONNECTABLE_AND_SCANNABLE, ADV_IND, SCAN_RSP);
    });
    const fields = ['btle.advertising_header.pdu_type', 'btle.advertising_address'];
    const name = 'btcommon.eir_ad.entry.device_name';
    expect(fieldsOf(file, 'frame.time_epoch', ...fields, name, PROBLEMS)).to.eql([
      '5.000100000|0x00|11:05:04:03:02:01||',
      '5.000402000|0x03|11:05:04:03:02:01||',
      '5.000728000|0x04|11:05:04:03:02:01|Lamp|',
    ]);
  });

  it('finds the CRC wrong if its initial value is, or if the packet collided', () => {
    const file = record(({ a, b, run }) => {
      a.advertise(0, ADV_IND);
      b.bluetooth(PHONE).advertise(0, ADV_IND);
      run(1000);
      a.set({ 0x42: 0x5554 }).advertise(0, ADV_IND);
    });
    expect(fieldsOf(file, PROBLEMS)).to.eql(Array(3).fill('1'));
  });

  it('reads the 2M and coded PHYs, and a generic packet beside them', () => {
    const file = record(({ a, b, run }) => {
      for (const phy of [1, 2]) {
        a.bluetooth(LAMP, 39, 2480e6).set({ 0x20: phy }).advertise(0, ADV_IND);
        run(2000);
      }
      b.generic().transmit(lrfd.ascii('123456789'));
    });
    expect(fieldsOf(file, 'btle_rf.channel', 'btle_rf.phy', 'btle.length', 'data.data')).to.eql([
      '39|1|9|',
      '39|2|9|',
      '|||de510b93313233343536373839aee7',
    ]);
  });

  it("reads the file of a run, with a guest's power and a scanner's request", async () => {
    const pcap = join(folderWith(), 'run.pcapng');
    await runGuest(beacon(), { devices: [{ type: 'ble-scanner' }] }, { pcap });
    const lines = fieldsOf(pcap, 'btle_rf.signal_dbm', PROBLEMS, 'frame.comment');
    expect(lines.map((line) => line.split(' from')[0])).to.eql([
      '4||radio: ADV_SCAN_IND',
      '0||ble-scanner: SCAN_REQ',
    ]);
  });
});
