#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Makes I2C0 a controller at 400 kHz, on the LaunchPad's pins.
void i2cInit(void);
// Writes, and then reads after a repeated START. One of the counts may be 0.
bool i2cTransfer(uint8_t address, const uint8_t *out, size_t outCount, uint8_t *in, size_t inCount);
