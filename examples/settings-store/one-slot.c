// Keeps the settings in one place. A checksum tells good ones from torn ones, but between the
// erase and the end of the program there are none at all.

#include "store.h"

typedef struct {
  Settings settings;
  uint32_t crc;
} Record;

bool load(Settings *settings) {
  const Record *record = (const Record *)FIRST_SECTOR;
  if (record->crc != crc32(&record->settings, sizeof(Settings))) return false;
  *settings = record->settings;
  return true;
}

void save(const Settings *settings) {
  Record record = {*settings, crc32(settings, sizeof(Settings))};
  eraseSector(FIRST_SECTOR);
  program(FIRST_SECTOR, &record, sizeof record);
}
