// Passes the time for ever, in the way that the macro WAY names.
#include "runtime.h"

#define CLKENSET0 REG(0x40020014)
#define IOC(pin) REG(0x40003100 + 4 * (pin))
#define MICROSECONDS REG(0x40022104)
#define UART(offset) REG(0x40034000 + (offset))
enum { DR = 0, FR = 0x18, IBRD = 0x24, FBRD = 0x28, LCRH = 0x2C, CTL = 0x30 };
enum { RX_EMPTY = 1 << 4, TX_FULL = 1 << 5 };

volatile uint32_t result = 1;

static void calculate(void) {
  uint32_t x = result;
  for (int i = 0; i < 10000; i++) x ^= x << 13, x ^= x >> 17, x ^= x << 5;
  result = x;
}

static void pollTimer(void) {
  uint32_t start = MICROSECONDS;
  while (MICROSECONDS - start < 1000) {}
}

static void pollUart(void) {
  while (UART(FR) & TX_FULL) {}
  UART(DR) = '.';
}

static void calculateAndTalk(void) {
  calculate();
  UART(DR) = result & 0xFF;
  while (!(UART(FR) & RX_EMPTY)) result += UART(DR);
}

int main(void) {
  CLKENSET0 = 1 << 2;
  IOC(1) = 4;
  IOC(2) = 1 << 29 | 4;
  // 115,200 baud, 8 bits
  UART(IBRD) = 26, UART(FBRD) = 3, UART(LCRH) = 0x70, UART(CTL) = 0x301;
  for (;;) WAY();
}
