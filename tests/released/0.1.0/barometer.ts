import { numberControl } from 'tickwire';

export default function barometer({ options, stretch }) {
  let pressure = options.pressure;
  const set = (value) => (pressure = value);
  return {
    controls: { pressure: numberControl(0, 255, () => pressure, set) },
    start: (read) => (read ? stretch(100_000) : undefined),
    read: () => pressure,
  };
}
