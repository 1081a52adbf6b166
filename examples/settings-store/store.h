#include <stdbool.h>
#include <stdint.h>

typedef struct {
  uint32_t volume;
  char name[28];
} Settings;

// Returns false if there are none.
bool load(Settings *settings);
void save(const Settings *settings);

// Two sectors of flash that the linker leaves alone.
enum { SECTOR_SIZE = 0x800, FIRST_SECTOR = 0x10000 };

// These are in the boot ROM.
uint32_t crc32(const void *data, uint32_t length);
void eraseSector(uint32_t address);
void program(uint32_t address, const void *data, uint32_t length);
