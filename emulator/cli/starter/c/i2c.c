#include "i2c.h"

#include "board.h"

// A part may stretch the clock, but a stuck wire must not stop the program.
enum { BIT_RATE = 400000, TIMEOUT_MS = 100 };

void i2cInit(void) {
  CLKCTL_CLKENSET0 = CLKCTL_CLKENSET0_I2C0;
  while (!(CLKCTL_CLKCFG0 & CLKCTL_CLKCFG0_I2C0)) {}
  IOC(PIN_I2C0_SCL) = MUX_I2C0_SCL | IOC_IOMODE_OPEN_DRAIN | IOC_INPEN | IOC_PULLCTL_UP;
  IOC(PIN_I2C0_SDA) = MUX_I2C0_SDA | IOC_IOMODE_OPEN_DRAIN | IOC_INPEN | IOC_PULLCTL_UP;
  I2C0_CCR = I2C0_CCR_CFE;
  I2C0_CTPR = PERIPHERAL_HZ / (20 * BIT_RATE) - 1;
}

static bool command(uint32_t bits) {
  const uint32_t start = milliseconds();
  I2C0_CICR = I2C0_CICR_IC;
  I2C0_CCTL = bits;
  while (!I2C0_CRIS) {
    if (milliseconds() - start <= TIMEOUT_MS) continue;
    I2C0_CCR = 0; // Drops the command.
    I2C0_CCR = I2C0_CCR_CFE;
    return false;
  }
  const uint32_t status = I2C0_CSTA;
  if (!(status & I2C0_CSTA_ERR)) return true;
  // After a NACK the controller still holds the bus.
  if (!(bits & I2C0_CCTL_STOP) && !(status & I2C0_CSTA_ARBLST)) command(I2C0_CCTL_STOP);
  return false;
}

bool i2cTransfer(uint8_t address, const uint8_t *out, size_t outCount, uint8_t *in, size_t inCount) {
  I2C0_CTA = FIELD(I2C0_CTA_SA, address);
  for (size_t i = 0; i < outCount; i++) {
    const bool last = i + 1 == outCount && inCount == 0;
    I2C0_CDR = out[i];
    if (!command(I2C0_CCTL_RUN | (i == 0 ? I2C0_CCTL_START : 0) | (last ? I2C0_CCTL_STOP : 0))) return false;
  }
  I2C0_CTA = FIELD(I2C0_CTA_SA, address) | I2C0_CTA_RS;
  for (size_t i = 0; i < inCount; i++) {
    const uint32_t end = i + 1 == inCount ? I2C0_CCTL_STOP : I2C0_CCTL_ACK;
    if (!command(I2C0_CCTL_RUN | (i == 0 ? I2C0_CCTL_START : 0) | end)) return false;
    in[i] = I2C0_CDR;
  }
  return true;
}
