// Keeps the settings in two sectors, and always writes to the older one. Whenever the power goes,
// the newer one is still whole.

#include <stddef.h>
#include "store.h"

typedef struct {
  Settings settings;
  uint32_t generation;
  uint32_t crc;
} Record;

static const Record *slot(int number) {
  return (const Record *)(FIRST_SECTOR + number * SECTOR_SIZE);
}

static uint32_t checksum(const Record *record) { return crc32(record, offsetof(Record, crc)); }

static const Record *newest(void) {
  const Record *best = NULL;
  for (int number = 0; number < 2; number++) {
    const Record *record = slot(number);
    if (record->crc != checksum(record)) continue;
    if (!best || record->generation > best->generation) best = record;
  }
  return best;
}

bool load(Settings *settings) {
  const Record *record = newest();
  if (record) *settings = record->settings;
  return record;
}

void save(const Settings *settings) {
  const Record *current = newest();
  uint32_t target = (uint32_t)slot(current == slot(0));
  Record record = {*settings, current ? current->generation + 1 : 0, 0};
  record.crc = checksum(&record);
  eraseSector(target);
  program(target, &record, sizeof record);
}
