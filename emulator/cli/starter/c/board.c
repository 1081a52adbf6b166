#include "board.h"

#include <stdarg.h>
#include <stdio.h>

#define SYST_CSR REG32(0xE000E010)
#define SYST_RVR REG32(0xE000E014)
#define SYST_CVR REG32(0xE000E018)
#define NVIC_ISER(word) REG32(0xE000E100 + 4 * (word))

enum { BAUD = 115200, SYSTICK_WITH_INTERRUPT = 7 };

static volatile uint32_t ticks;

void SysTick_Handler(void) { ticks++; }

void boardInit(void) {
  SYST_RVR = CPU_HZ / 1000 - 1;
  SYST_CVR = 0;
  SYST_CSR = SYSTICK_WITH_INTERRUPT;

  CLKCTL_CLKENSET0 = CLKCTL_CLKENSET0_UART0;
  while (!(CLKCTL_CLKCFG0 & CLKCTL_CLKCFG0_UART0)) {}
  IOC(PIN_UART0_TX) = MUX_UART0_TX;
  IOC(PIN_UART0_RX) = MUX_UART0_RX | IOC_INPEN | IOC_PULLCTL_UP;
  const uint32_t sixtyFourths = (4 * PERIPHERAL_HZ + BAUD / 2) / BAUD;
  UART0_IBRD = sixtyFourths / 64;
  UART0_FBRD = sixtyFourths % 64;
  UART0_LCRH = UART0_LCRH_WLEN_EIGHT_BITS | UART0_LCRH_FEN;
  UART0_CTL = UART0_CTL_UARTEN | UART0_CTL_TXE | UART0_CTL_RXE;
}

uint32_t milliseconds(void) { return ticks; }

void sleepMs(uint32_t ms) {
  const uint32_t start = ticks;
  while (ticks - start <= ms) __asm volatile("wfi");
}

void enableInterrupt(int number) { NVIC_ISER(number / 32) = 1u << number % 32; }

void print(const char *format, ...) {
  char text[128];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  for (const char *next = text; *next; next++) {
    while (UART0_FR & UART0_FR_TXFF) {}
    UART0_DR = *next;
  }
}
