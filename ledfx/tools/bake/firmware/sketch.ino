// Plays what `ledfx bake` made. This file is yours to change: baking again keeps it.
#include <Wire.h>

#include "ledfx_player.h"
#include "ledfx_show.h"

#if defined(BUFFER_LENGTH) && LEDFX_MAX_WRITE > BUFFER_LENGTH
#error "This board's Wire library has a smaller buffer. Bake again with a lower --max-write."
#endif

ledfx_player player;

int sendToChip(void *, uint8_t bus, uint8_t address, const uint8_t *data, uint8_t length) {
  (void)bus;
  TwoWire &wire = $wire_of_bus;
  wire.beginTransmission(address);
  wire.write(data, length);
  return wire.endTransmission();
}

void setup() {
  // The chips stay dark unless their SDB pin is high. If it is wired to a pin of yours, set that here.
$begin_wires
  ledfx_start(&player, ledfx_show, sendToChip, NULL);
}

void loop() {
  // Your buttons can call:
  //   ledfx_pause(&player, true);
  //   ledfx_set_brightness(&player, 64);
  //   ledfx_choose(&player, ledfx_shows[n]);  with n below LEDFX_SHOW_COUNT
  ledfx_poll(&player, millis());
}
