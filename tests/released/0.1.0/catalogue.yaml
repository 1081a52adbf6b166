name: the options of the parts and of the chip
guest: idle.ts
until: 1ms
chip:
  i2cNackBug: true
  i2cSlaveAddress: 0x43
  audioClock: 98.304MHz
  i2sMclk: true
  adc: { gain: 0.97, offset: 12, externalReference: 3V, reference: vdds, resolution: 10 }
  comparator: { positive: dio19, negative: vdds, divider: 1/2, divided: negative }
devices:
  - { type: 24lc64, address: 0x51, pins: { scl: dio6, sda: dio5 } }
  - { type: 24c256, address: 0x52 }
  - { type: sht21, temperature: 20, humidity: 40 }
  - { type: ds1307, time: '2024-02-29T12:00:00', halted: true }
  - { type: tmp117, address: 0x49, temperature: -3.25 }
  - {
      type: i2c-registers,
      address: 0x2A5,
      tenBit: true,
      size: 16,
      width: 2,
      pointerWidth: 1,
      autoIncrement: false,
      registers: { 0x0F: 0x33 },
      readOnly: [0x0F],
      stretch: 10us,
    }
  - {
      type: i2c-controller,
      bitRate: 400kHz,
      transfers: [{ address: 0x52, write: [0, 0], expect: [0xFF], at: 100us }],
    }
  - {
      type: mx25l1605d,
      bus: spi0,
      cs: dio12,
      programSetup: 4us,
      programByte: 5us,
      sectorErase: 60ms,
      blockErase: 700ms,
      chipErase: 14s,
      statusWrite: 40ms,
    }
  - { type: loopback, name: spi-jumper, bus: spi1 }
  - { type: loopback, name: uart-jumper, bus: uart1 }
  - {
      type: codec,
      tone: 1kHz,
      amplitude: 0.25,
      clock: follower,
      rate: 48kHz,
      format: i2s,
      bits: 16,
      channels: 2,
    }
  - { type: led, pin: dio17, active: low }
  - { type: button, pin: dio0, active: high, resistor: true, bounce: 1ms, pressed: true }
  - { type: analog-constant, channel: 0, voltage: 1.2V }
  - { type: analog-sine, channel: 1, frequency: 50Hz, amplitude: 1V, offset: 1.5V, phase: 90 }
  - { type: analog-ramp, channel: 2, from: 0V, to: 3V, duration: 1s, start: 1ms, repeat: true }
  - { type: analog-steps, channel: 3, steps: [{ at: 1ms, voltage: 1V }], period: 2ms }
  - { type: analog-noise, channel: 3, rms: 5mV, offset: 0V, rate: 100kHz, seed: 3 }
  - { type: analog-csv, channel: 4, file: volts.csv, column: volts, start: 0, repeat: true }
expect:
  - transfer: { device: 24c256, read: [0xFF] }
  - pin: { pin: dio0, level: 1 }
