version: 1
name: every step, expectation and kind of golden event
guest: logger.ts
seed: 7
timeout: 30s
chip: { i2cClock: 48MHz, i2cLog: 0, spiDefaultTx: 0xFFFF, vdds: 3.0V }
peripherals:
  - { name: doubler, base: 0x40060000, exception: 29, model: doubler.ts }
devices:
  - { type: 24aa025, name: eeprom, image: image.bin, saveImage: false, writeCycle: 3.5ms }
  - {
      type: custom,
      name: barometer,
      bus: i2c0,
      address: 0x76,
      model: barometer.ts,
      options: { pressure: 101 },
    }
  - { type: w25q80, name: flash, bus: spi0, image: image.bin, saveImage: false }
  - { type: terminal, bus: uart0, baud: 115200, dataBits: 8, parity: none, stopBits: 1 }
  - { type: led, pin: dio16 }
faults:
  - { kind: nack, on: i2c0, transfer: 1 }
steps:
  - set-control: { part-id: barometer, control: pressure, value: 88 }
  - { name: ready, wait-serial: doubled }
  - delay: 1ms
  - expect-pin: { pin: dio16, expected: 1 }
  - write-serial: "hi\n"
expect:
  - console: 'first try: refused'
  - console: { line: 'stored: 84 105', within: 2ms }
  - console: { matches: '^pressure: 88$', count: 1 }
  - console: { contains: 'flash: 99 107', before: 10ms }
  - console: 'doubled: 42'
  - transfer: { bus: i2c0, device: barometer, written: [0xAC], read: [88], atLeast: 100us }
  - edge: { pin: dio16, level: 0, after: 20ms }
  - diagnostic: { code: eeprom-page-wrap, count: 1 }
  - pin: { pin: dio16, level: 1, at: 10ms }
  - register: { name: doubler.IN.VALUE, value: 21 }
  - memory: { device: eeprom, offset: 0, bytes: 02 69 }
  - standby: { atLeast: 15ms }
  - duration: { atLeast: 20ms, atMost: 30ms }
  - status: passed
golden:
  file: logger.golden
  tolerance: 50us
  events: [console, transfer, pin, diagnostic, fault, power, interrupt]
