import {
  addressIn,
  HEADER_BYTES,
  INTERFRAME_SPACE,
  isResolvable,
  sameAddress,
  scanRequest,
  typeOf,
  validTypeOf,
} from '../radio/bluetooth.js';
import { BluetoothLink } from './bluetooth-link.js';
import { type Engine, type Operation, RX_START, TX_START } from './engine.js';
import { END } from './offsets.js';
import type { Reception } from './reception.js';

export const CONNECTION = 'a Bluetooth connection';

const ADVCFG = { connectable: 1, scannable: 2, directed: 4, extended: 8 } as const;
const AECFG = { legacy: 1, extended: 2, secondary: 4 } as const;
const POLICY = { scanRequests: 1, connections: 2, scanner: 4, anyPrivateTarget: 8 } as const;
const SCANCFG = { active: 1 } as const;
const OPCFG = { pattern: 8, repeats: 0x10 } as const;

function operation(engine: Engine, name: string, run: (link: BluetoothLink) => void): Operation {
  return { name, start: () => run(new BluetoothLink(engine)) };
}

/** One advertisement on one channel, and the exchange that may follow. */
export function advertise(engine: Engine): Operation {
  return operation(engine, 'advertising', (link) => {
    const config = link.get('ADVCFG');
    const listens = (config & (ADVCFG.connectable | ADVCFG.scannable)) !== 0;
    if (listens && (config & ADVCFG.extended || link.get('AECFG') & AECFG.secondary))
      return engine.refuse('scannable or connectable extended advertising');
    const advertisement = engine.takePacket();
    if (!advertisement) return;
    link.send(TX_START, advertisement, () =>
      listens ? link.receiveAnswer((request) => answer(link, request)) : engine.end(END.ok),
    );
  });
}

function answer(link: BluetoothLink, request: Reception): void {
  const { engine } = link;
  const { data, isIntact } = request;
  const [config, policy] = [link.get('ADVCFG'), link.get('FILTPOLICY')];
  const [type, peer] = [validTypeOf(data), addressIn(data, 0)];
  const isScan = type === 'SCAN_REQ' && (config & ADVCFG.scannable) !== 0;
  const isConnect = type === 'CONNECT_IND' && (config & ADVCFG.connectable) !== 0;
  const isForUs = (isScan || isConnect) && sameAddress(addressIn(data, 1), link.address('OWNADR'));
  const isAdmitted = isScan
    ? link.admits('FL1', (policy & POLICY.scanRequests) !== 0, peer)
    : config & ADVCFG.directed
      ? link.isPeer(peer)
      : link.admits('FL2', (policy & POLICY.connections) !== 0, peer);
  if (!isIntact || !isForUs || !isAdmitted) {
    link.store(request, !isIntact ? 'corrupt' : isForUs ? 'stranger' : 'ignored');
    return engine.end(isIntact ? END.noSync : END.rxError);
  }
  if (isConnect) return engine.refuse(CONNECTION);
  link.store(request, 'ok');
  const response = engine.takePacket();
  if (response) link.send(INTERFRAME_SPACE, response, () => engine.end(END.ok));
}

/** Listens on one channel until it is stopped, or has asked an advertiser for more. */
export function scan(engine: Engine): Operation {
  return operation(engine, 'scanning', (link) => {
    if (link.get('AECFG') & AECFG.secondary || link.get('FIRSTRXTIMEOUT') !== 0)
      return engine.refuse('scanning on a secondary channel');
    const listen = (): void =>
      link.receive((reception) => {
        const type = typeOf(reception.data);
        if (reception.isIntact && type === 'ADV_EXT_IND' && link.get('AECFG') & AECFG.extended)
          return engine.refuse('receiving extended advertising');
        const verdict = judgeAdvertisement(link, reception);
        const isScannable = type === 'ADV_IND' || type === 'ADV_SCAN_IND';
        const isNews = link.store(reception, verdict) && verdict === 'ok';
        if (!isNews || !isScannable || !(link.get('SCANCFG') & SCANCFG.active)) return listen();
        const backoff = link.get('BACKOFFCNT');
        if (backoff === 0) return requestMore(link, reception.data);
        engine.units.set(link.at.BACKOFFCNT, backoff - 1);
        listen();
      });
    engine.after(RX_START, listen);
  });
}

function judgeAdvertisement(
  link: BluetoothLink,
  { data, isIntact }: Reception,
): 'ok' | 'corrupt' | 'ignored' | 'stranger' {
  if (!isIntact) return 'corrupt';
  const [type, policy] = [validTypeOf(data), link.get('FILTPOLICY')];
  if (!type?.startsWith('ADV_') || !(link.get('AECFG') & AECFG.legacy)) return 'ignored';
  const target = addressIn(data, 1);
  const isForUs =
    type !== 'ADV_DIRECT_IND' ||
    sameAddress(target, link.address('OWNADR')) ||
    ((policy & POLICY.anyPrivateTarget) !== 0 && isResolvable(target));
  const isAdmitted = link.admits('FL1', (policy & POLICY.scanner) !== 0, addressIn(data, 0));
  return isForUs && isAdmitted ? 'ok' : 'stranger';
}

function requestMore(link: BluetoothLink, advertisement: readonly number[]): void {
  const [own, advertiser] = [link.address('SCANADR'), addressIn(advertisement, 0)];
  link.send(INTERFRAME_SPACE, scanRequest(own, advertiser), () =>
    link.receiveAnswer((response) => {
      const { data, isIntact } = response;
      const fits = validTypeOf(data) === 'SCAN_RSP' && sameAddress(addressIn(data, 0), advertiser);
      link.store(response, !isIntact ? 'corrupt' : fits ? 'ok' : 'ignored');
      link.engine.end(!isIntact ? END.rxError : fits ? END.ok : END.noSync);
    }),
  );
}

/** One packet with any access address. */
export function transmitRaw(engine: Engine): Operation {
  return operation(engine, 'a Bluetooth transmission', (link) => {
    const config = link.get('OPCFG');
    if (config & (OPCFG.pattern | OPCFG.repeats)) return engine.refuse('a Bluetooth test mode');
    const data = engine.takePacket();
    if (!data) return;
    link.send(TX_START, data, () => {
      engine.settleFifo((config >> 1) & 3);
      engine.end(END.ok);
    });
  });
}

export function receiveRaw(engine: Engine): Operation {
  return operation(engine, 'a Bluetooth reception', (link) => {
    const listen = (): void =>
      link.receive((reception) => {
        const { data, isIntact } = reception;
        if (data.length - HEADER_BYTES > link.get('MAXLEN')) return listen();
        link.store(reception, isIntact ? 'ok' : 'corrupt');
        if (link.get('OPCFG') & OPCFG.repeats) listen();
        else engine.end(isIntact ? END.ok : END.rxError);
      });
    engine.after(RX_START, listen);
  });
}
