// Reads an ADXL345 over SPI0 whenever its data-ready pin interrupts, and prints each sample over
// UART0. It uses no SDK and no C library. Build it in this folder, then run scenario.yaml:
//
//   arm-none-eabi-gcc -mcpu=cortex-m33 -Os -g -nostdlib -T link.ld main.c -o firmware.elf

#include <stdbool.h>
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))

#define CLKENSET0 REG(0x40020014)
enum { CLOCK_GPIO = 1 << 0, CLOCK_UART0 = 1 << 2, CLOCK_SPI0 = 1 << 10 };

#define IOC(pin) REG(0x40003100 + 4 * (pin))
enum { INPUT = 1 << 29, RISING_EDGE = 2 << 16 };
enum { PIN_TX = 1, PIN_SCLK = 3, PIN_POCI = 4, PIN_PICO = 5, PIN_CS = 7, PIN_DATA_READY = 9 };

#define GPIO_ICLR REG(0x40023064)
#define GPIO_IMSET REG(0x4002306C)
#define GPIO_DOUTSET REG(0x40023210)
#define GPIO_DOUTCLR REG(0x40023220)
#define GPIO_DOESET REG(0x40023510)
#define GPIO_DIN REG(0x40023700)

#define NVIC_ISER REG(0xE000E100)
enum { GPIO_EXCEPTION = 21 };

#define UART_DR REG(0x40034000)
#define UART_FR REG(0x40034018)
#define UART_IBRD REG(0x40034024)
#define UART_FBRD REG(0x40034028)
#define UART_LCRH REG(0x4003402C)
#define UART_CTL REG(0x40034030)
enum { TX_FULL = 1 << 5, EIGHT_BITS_WITH_FIFO = 0x70, TX_ENABLED = 0x101 };

#define SPI_CTL0 REG(0x40030100)
#define SPI_CTL1 REG(0x40030104)
#define SPI_CLKCFG1 REG(0x4003010C)
#define SPI_RXDATA REG(0x40030140)
#define SPI_TXDATA REG(0x40030150)
#define SPI_STA REG(0x40030160)
enum { EIGHT_BITS = 7, MODE_3 = 3 << 8, CONTROLLER_MSB_FIRST = 0x15, RX_EMPTY = 1 << 2, BUSY = 1 << 4 };

// The accelerometer's registers, and what goes into them.
enum { DEVID = 0x00, BW_RATE = 0x2C, POWER_CTL = 0x2D, INT_ENABLE = 0x2E, DATA_FORMAT = 0x31, DATAX0 = 0x32 };
enum { READ = 0x80, MANY = 0x40 };
enum { ADXL345_ID = 0xE5, RATE_25_HZ = 0x08, MEASURE = 0x08, DATA_READY = 0x80, FULL_RES_16_G = 0x0B };
enum { COUNTS_PER_G = 256 };

static volatile bool dataReady;

static void print(const char *text) {
  while (*text) {
    while (UART_FR & TX_FULL) {}
    UART_DR = *text++;
  }
}

static void printNumber(int number) {
  if (number < 0) {
    print("-");
    number = -number;
  }
  if (number >= 10) printNumber(number / 10);
  print((char[]){'0' + number % 10, 0});
}

static uint8_t exchange(uint8_t byte) {
  SPI_TXDATA = byte;
  while (SPI_STA & RX_EMPTY) {}
  return SPI_RXDATA;
}

// Sends the bytes after `header`, and replaces them with those that come back.
static void transfer(uint8_t header, uint8_t *bytes, int count) {
  GPIO_DOUTCLR = 1 << PIN_CS;
  exchange(header);
  for (int i = 0; i < count; i++) bytes[i] = exchange(bytes[i]);
  while (SPI_STA & BUSY) {}
  GPIO_DOUTSET = 1 << PIN_CS;
}

static void writeRegister(uint8_t address, uint8_t value) { transfer(address, &value, 1); }

// All six bytes come in one transfer, so they are of one sample. Reading them lowers the pin.
static void report(void) {
  uint8_t bytes[6] = {0};
  transfer(READ | MANY | DATAX0, bytes, 6);
  for (int axis = 0; axis < 3; axis++) {
    int16_t counts = bytes[2 * axis] | bytes[2 * axis + 1] << 8;
    printNumber(counts * 1000 / COUNTS_PER_G);
    print(axis < 2 ? " " : " mg\n");
  }
}

static void setUpChip(void) {
  CLKENSET0 = CLOCK_GPIO | CLOCK_UART0 | CLOCK_SPI0;
  GPIO_DOUTSET = 1 << PIN_CS;
  GPIO_DOESET = 1 << PIN_CS;
  IOC(PIN_TX) = 4;
  IOC(PIN_SCLK) = INPUT | 1;
  IOC(PIN_POCI) = INPUT | 2;
  IOC(PIN_PICO) = 2;
  IOC(PIN_DATA_READY) = INPUT | RISING_EDGE;

  UART_IBRD = 26;  // 48 MHz / (16 * (26 + 3 / 64)) is 115200 baud
  UART_FBRD = 3;
  UART_LCRH = EIGHT_BITS_WITH_FIFO;
  UART_CTL = TX_ENABLED;

  SPI_CTL0 = EIGHT_BITS | MODE_3;
  SPI_CLKCFG1 = 5;  // 48 MHz / (2 * (5 + 1)) is 4 MHz
  SPI_CTL1 = CONTROLLER_MSB_FIRST;

  GPIO_ICLR = 1 << PIN_DATA_READY;
  GPIO_IMSET = 1 << PIN_DATA_READY;
  NVIC_ISER = 1 << (GPIO_EXCEPTION - 16);
}

// With interrupts masked, one that comes between the test and the sleep still ends the sleep.
static void waitForData(void) {
  __asm volatile("cpsid i" ::: "memory");
  while (!dataReady) __asm volatile("wfi; cpsie i; isb; cpsid i" ::: "memory");
  dataReady = false;
  __asm volatile("cpsie i" ::: "memory");
}

void reset(void) {
  dataReady = false;
  setUpChip();

  uint8_t id = 0;
  transfer(READ | DEVID, &id, 1);
  if (id != ADXL345_ID) print("the accelerometer does not answer\n");
  writeRegister(DATA_FORMAT, FULL_RES_16_G);
  writeRegister(BW_RATE, RATE_25_HZ);
  writeRegister(INT_ENABLE, DATA_READY);
  writeRegister(POWER_CTL, MEASURE);

  for (;;) {
    // The pin stays high until the sample is read. One left over from before a reset makes no edge.
    while (GPIO_DIN & 1 << PIN_DATA_READY) report();
    waitForData();
  }
}

static void gpioInterrupt(void) {
  GPIO_ICLR = 1 << PIN_DATA_READY;
  dataReady = true;
}

extern char stackTop[];

__attribute__((section(".vectors"))) const void *const vectors[] = {stackTop, reset, [GPIO_EXCEPTION] = gpioInterrupt};
