/* Plays a show that `ledfx bake` made. C99, with no heap, no floating point and no library. MIT licence. */
#ifndef LEDFX_PLAYER_H
#define LEDFX_PLAYER_H

#include <stdint.h>

/* The longest write that the player can send, with the register's number. */
#ifndef LEDFX_MAX_WRITE
#define LEDFX_MAX_WRITE $max_write
#endif

#ifdef __AVR__
#include <avr/pgmspace.h>
#define LEDFX_FLASH PROGMEM
#else
#define LEDFX_FLASH
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* One I2C write. `bus` is the layout's number, and `data` is in RAM. Returns 0 if it was acknowledged. */
typedef int (*ledfx_send)(void *context, uint8_t bus, uint8_t address, const uint8_t *data, uint8_t length);

typedef struct {
    const uint8_t *at;
    const uint8_t *phrase;
    const uint8_t *repeat; /* the operands of the latest REPEAT */
    uint16_t rounds_left;  /* of that, with the present one */
    uint8_t phrase_left;
    uint8_t op;            /* its operands come next */
    uint8_t next_register; /* after the last write */
} ledfx_cursor;

/* Its fields are the player's own. */
typedef struct {
    ledfx_cursor cursor;
    const uint8_t *show;
    ledfx_send send;
    void *context;
    uint32_t polled_ms;
    int32_t wait_ms; /* until the cursor's op is due; below 0 when late */
    uint16_t wait_fraction; /* in 65536ths of a millisecond */
    uint8_t started, paused, brightness, retry_ms;
    uint8_t failed, stale; /* a bit for each group of chips: to be reset, and to be written again */
    const uint8_t *target; /* of the message */
    uint8_t length, message[LEDFX_MAX_WRITE];
} ledfx_player;

/* Sends nothing yet. Returns 0, or -1 for a show of a newer format or with longer writes, which then does not play. */
int ledfx_start(ledfx_player *player, const uint8_t *show, ledfx_send send, void *context);

/* Sends what is due, and returns the milliseconds until more is. `now_ms` may wrap round. */
uint32_t ledfx_poll(ledfx_player *player, uint32_t now_ms);

/* These three take effect at the next poll. */

/* Starts another show, with the same brightness and pause. Returns what `ledfx_start` would. */
int ledfx_choose(ledfx_player *player, const uint8_t *show);

/* 1 holds the picture, and 0 goes on from there. */
void ledfx_pause(ledfx_player *player, uint8_t paused);

/* From 0 for dark to 255 for the light that was baked. */
void ledfx_set_brightness(ledfx_player *player, uint8_t brightness);

#ifdef __cplusplus
}
#endif

#endif
