# Build two-slots.elf first; the command is at the top of main.c.
version: 1
firmware: two-slots.elf
strict: true
expect:
  - console: saved
  # Once they have been saved, no boot may find the settings gone.
  - console: { line: no settings, within: 10s, count: 0 }
    always: true
  - console: volume 3
    always: true
