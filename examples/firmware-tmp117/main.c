// Reads a TMP117 over I2C0 and prints the temperature over UART0, with no SDK and no C library.
// Build it in this folder, then run scenario.yaml:
//
//   arm-none-eabi-gcc -mcpu=cortex-m33 -Os -g -nostdlib -T link.ld main.c -o firmware.elf

#include <stdbool.h>
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))

#define CLKENSET0 REG(0x40020014)
enum { CLOCK_UART0 = 1 << 2, CLOCK_I2C0 = 1 << 6 };

#define IOC(pin) REG(0x40003100 + 4 * (pin))
enum { OPEN_DRAIN_INPUT = 1 << 29 | 2 << 24 | 2 << 13 };

#define UART_DR REG(0x40034000)
#define UART_FR REG(0x40034018)
#define UART_IBRD REG(0x40034024)
#define UART_FBRD REG(0x40034028)
#define UART_LCRH REG(0x4003402C)
#define UART_CTL REG(0x40034030)
enum { TX_FULL = 1 << 5, EIGHT_BITS_WITH_FIFO = 0x70, TX_ENABLED = 0x101 };

#define I2C_CTA REG(0x40038800)
#define I2C_CCTL REG(0x40038804)
#define I2C_CSTA REG(0x40038804)
#define I2C_CDR REG(0x40038808)
#define I2C_CTPR REG(0x4003880C)
#define I2C_CRIS REG(0x40038814)
#define I2C_CICR REG(0x4003881C)
#define I2C_CCR REG(0x40038820)
enum { RUN = 1, START = 2, STOP = 4, ACK = 8, ERROR = 2, CONTROLLER = 1 << 4 };

#define MICROSECONDS REG(0x40022104)
enum { I2C_TIMEOUT_US = 35000 };  // As SMBus has it: a sensor may stretch the clock.

#define SYST_CSR REG(0xE000E010)
#define SYST_RVR REG(0xE000E014)

enum { TMP117_ADDRESS = 0x48, TMP117_RESULT = 0, STEPS_PER_DEGREE = 128 };

static void print(const char *text) {
  while (*text) {
    while (UART_FR & TX_FULL) {}
    UART_DR = *text++;
  }
}

static void printNumber(unsigned number, int leastDigits) {
  if (number >= 10 || leastDigits > 1) printNumber(number / 10, leastDigits - 1);
  print((char[]){'0' + number % 10, 0});
}

static bool i2cCommand(uint32_t command) {
  uint32_t start = MICROSECONDS;
  I2C_CICR = 1;
  I2C_CCTL = command;
  while (!I2C_CRIS) {
    if (MICROSECONDS - start < I2C_TIMEOUT_US) continue;
    I2C_CCR = 0;  // A stuck wire must not stop the program: drop the command.
    I2C_CCR = CONTROLLER;
    return false;
  }
  return !(I2C_CSTA & ERROR);
}

static bool readSensor(uint8_t pointer, int16_t *value) {
  I2C_CTA = TMP117_ADDRESS << 1;
  I2C_CDR = pointer;
  if (!i2cCommand(START | RUN | STOP)) return false;
  I2C_CTA = TMP117_ADDRESS << 1 | 1;
  if (!i2cCommand(START | RUN | ACK)) return false;
  uint8_t high = I2C_CDR;
  if (!i2cCommand(RUN | STOP)) return false;
  *value = high << 8 | I2C_CDR;
  return true;
}

static void report(void) {
  int16_t steps;
  if (!readSensor(TMP117_RESULT, &steps)) return print("the sensor does not answer\n");
  unsigned hundredths = (steps < 0 ? -steps : steps) * 100 / STEPS_PER_DEGREE;
  print(steps < 0 ? "temperature: -" : "temperature: ");
  printNumber(hundredths / 100, 1);
  print(".");
  printNumber(hundredths % 100, 2);
  print(" C\n");
}

// There are no static variables, so nothing needs copying or clearing first.
void reset(void) {
  CLKENSET0 = CLOCK_UART0 | CLOCK_I2C0;
  IOC(1) = 4;                      // TX
  IOC(27) = OPEN_DRAIN_INPUT | 2;  // SCL
  IOC(28) = OPEN_DRAIN_INPUT | 2;  // SDA

  UART_IBRD = 26;  // 48 MHz / (16 * (26 + 3 / 64)) is 115200 baud
  UART_FBRD = 3;
  UART_LCRH = EIGHT_BITS_WITH_FIFO;
  UART_CTL = TX_ENABLED;

  I2C_CCR = CONTROLLER;
  I2C_CTPR = 5;  // 48 MHz / (20 * (5 + 1)) is 400 kHz

  SYST_RVR = 96000000 / 10 - 1;  // an interrupt every 100 ms
  SYST_CSR = 7;
  for (;;) {
    report();
    __asm volatile("wfi");
  }
}

static void sysTick(void) {}

extern char stackTop[];

__attribute__((section(".vectors"))) const void *const vectors[16] = {stackTop, reset, [15] = sysTick};
