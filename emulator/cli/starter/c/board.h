#pragma once
#include "chip.h"

// Starts the millisecond tick, and the console on UART0 at 115200 baud.
void boardInit(void);
uint32_t milliseconds(void);
// Sleeps for at least that long.
void sleepMs(uint32_t ms);
// Takes a number such as GPIO_IRQn.
void enableInterrupt(int number);
// As printf, for up to 127 characters and with no floats.
void print(const char *format, ...) __attribute__((format(printf, 1, 2)));
