/* Plays a show that `ledfx bake` made. The format is in ledfx's tools/bake/FORMAT.md. MIT licence. */
#include "ledfx_player.h"

#ifdef __AVR__
#define READ(place) pgm_read_byte(place)
#else
#define READ(place) (*(place))
#endif

#define FORMAT 1
#define RETRY_MS 100

/* Places in the header, and in each of the targets that follow it. */
enum { VERSION, LONGEST_WRITE, TARGET_COUNT, FRAME_TIME, PASS_MS = 7, CUT_MS = 11 };
enum { RESET_START = 13, PASS_START = 15, STATE_START = 17, CHANGES_START = 19, TARGETS = 21 };
enum { BUS, ADDRESS, GROUP, FLAGS, MAP, TARGET_SIZE = 6 };

enum { END, WAIT, REPEAT, FIRST_WRITE };     /* ops. Those after the targets' own are phrases */
enum { INLINE = 1, DIMMED = 2, CHANGES = 4 }; /* a target's flags */
enum { STORED, ZERO, ECHO };                  /* what a target's map says of a register */

static uint16_t read_16(const uint8_t *place) {
    return (uint16_t)(READ(place) | (uint16_t)READ(place + 1) << 8);
}

static uint32_t read_32(const uint8_t *place) {
#ifdef __AVR__
    return pgm_read_dword(place); /* far less code */
#else
    return read_16(place) | (uint32_t)read_16(place + 2) << 16;
#endif
}

static const uint8_t *read_place(const ledfx_player *player, const uint8_t *place) {
    return player->show + (sizeof place > 2 ? read_32(place) : read_16(place));
}

static const uint8_t *target_of(const ledfx_player *player, uint8_t op) {
    return player->show + TARGETS + (uint8_t)(op - FIRST_WRITE) * TARGET_SIZE;
}

static uint8_t read_code(ledfx_cursor *cursor) {
    if (cursor->phrase_left) {
        cursor->phrase_left--;
        return READ(cursor->phrase++);
    }
    return READ(cursor->at++);
}

/* Moves to the next END, WAIT or write. */
static void next_op(const ledfx_player *player, ledfx_cursor *cursor) {
    const uint8_t last_op = cursor->op;
    for (;;) {
        const uint8_t first_phrase = (uint8_t)(FIRST_WRITE + READ(player->show + TARGET_COUNT));
        if (cursor->rounds_left && !cursor->phrase_left && cursor->at == read_place(player, cursor->repeat + 4)) {
            cursor->at = --cursor->rounds_left ? read_place(player, cursor->repeat) : cursor->repeat + 10;
        }
        cursor->op = read_code(cursor);
        if (cursor->op == REPEAT) {
            cursor->repeat = cursor->at;
            cursor->rounds_left = read_16(cursor->repeat + 8);
            cursor->at = read_place(player, cursor->repeat);
        } else if (cursor->op >= first_phrase) {
            const uint8_t *entry = target_of(player, first_phrase) + 2 * (uint8_t)(cursor->op - first_phrase);
            cursor->phrase = player->show + read_16(entry);
            cursor->phrase_left = (uint8_t)(READ(entry + 2) - READ(entry));
        } else {
            if (cursor->op != last_op) cursor->next_register = 0;
            return;
        }
    }
}

/* Puts a cursor before the part that this place in the header names. */
static void open_part(const ledfx_player *player, ledfx_cursor *cursor, uint8_t part) {
    cursor->at = player->show + read_16(player->show + part);
    cursor->repeat = 0;
    cursor->rounds_left = 0;
    cursor->phrase_left = 0;
    cursor->op = END;
}

/* Reads a write into the player's message. An `overlay` changes only the registers that the message already has. */
static void read_write(ledfx_player *player, ledfx_cursor *cursor, uint8_t overlay) {
    const uint8_t *target = target_of(player, cursor->op);
    const uint8_t is_inline = READ(target + FLAGS) & INLINE;
    const uint16_t map = read_16(target + MAP);
    const uint8_t length = read_code(cursor);
    uint8_t reg = (uint8_t)(cursor->next_register + read_code(cursor));
    uint8_t place, wanted, last = 0, before_last = 0, count;
    cursor->next_register = (uint8_t)(reg + length);
    if (!overlay) {
        player->target = target;
        player->length = length;
        player->message[0] = reg;
    }
    place = (uint8_t)(reg - player->message[0]);
    wanted = target == player->target ? player->length : 0;
    if (!map && !is_inline && place >= wanted && (uint8_t)-place >= length) {
        cursor->at += length;
        return;
    }
    for (count = 0; count < length; count++, reg++, place++) {
        uint8_t kind = STORED, value = 0;
        if (map) kind = READ(player->show + map + reg / 4) >> reg % 4 * 2 & 3;
        if (kind == ECHO && count >= 2) value = before_last;
        else if (kind != ZERO) value = is_inline ? read_code(cursor) : READ(cursor->at++);
        before_last = last;
        last = value;
        if (place < wanted) player->message[1 + place] = value;
    }
}

/* Whether the player's message is for one of these groups, and may be sent. */
static uint8_t is_for(const ledfx_player *player, uint8_t groups) {
    return (uint8_t)(READ(player->target + GROUP) & groups & ~player->failed);
}

static void send_message(ledfx_player *player) {
    const uint8_t *target = player->target;
    const uint8_t length = (uint8_t)(player->length + 1);
    uint8_t place;
    if (READ(target + FLAGS) & DIMMED && player->brightness != 255) {
        for (place = 1; place < length; place++) {
            player->message[place] = (uint8_t)(((unsigned)player->message[place] * player->brightness + 128) >> 8);
        }
    }
    if (player->send(player->context, READ(target + BUS), READ(target + ADDRESS), player->message, length)) {
        player->failed |= READ(target + GROUP);
        player->retry_ms = RETRY_MS;
    }
}

/* Brings the message up to date with all writes before the player's cursor. No copy of the picture is in RAM. */
static void catch_up(ledfx_player *player) {
    const ledfx_cursor *goal = &player->cursor;
    ledfx_cursor cursor;
    open_part(player, &cursor, CHANGES_START);
    for (;;) {
        /* One round of a repeat leaves what any number would. The player's own round comes after it. */
        uint16_t most_rounds = 1;
        next_op(player, &cursor);
        if (cursor.repeat == goal->repeat) {
            if (cursor.at == goal->at && cursor.phrase_left == goal->phrase_left &&
                cursor.rounds_left == goal->rounds_left) {
                return;
            }
            most_rounds = (uint16_t)(goal->rounds_left + 1);
        }
        if (cursor.rounds_left > most_rounds) cursor.rounds_left = most_rounds;
        if (cursor.op == WAIT) read_code(&cursor);
        else read_write(player, &cursor, 1);
    }
}

/* Sends some groups the writes of a part, with the values that their registers should have by now. */
static void send_part(ledfx_player *player, uint8_t part, uint8_t groups) {
    ledfx_cursor cursor;
    open_part(player, &cursor, part);
    for (;;) {
        next_op(player, &cursor);
        if (cursor.op < FIRST_WRITE) return;
        read_write(player, &cursor, 0);
        if (!is_for(player, groups)) continue;
        if (READ(player->target + FLAGS) & CHANGES) catch_up(player);
        send_message(player);
    }
}

static void add_wait(ledfx_player *player) {
    uint8_t frames;
    for (frames = read_code(&player->cursor); frames; frames--) {
        const uint32_t time = player->wait_fraction + read_32(player->show + FRAME_TIME);
        player->wait_fraction = (uint16_t)time;
        player->wait_ms += (uint16_t)(time >> 16);
    }
}

/* Each frame builds on the last, so a late poll sends all that it missed, but for whole passes. */
static void play_until_now(ledfx_player *player) {
    ledfx_cursor *cursor = &player->cursor;
    while (cursor->op == WAIT || player->wait_ms <= 0) {
        if (cursor->op == WAIT) {
            add_wait(player);
        } else if (cursor->op == END) {
            player->wait_ms = -(int32_t)((uint32_t)-player->wait_ms % read_32(player->show + PASS_MS));
            player->wait_fraction = 0;
            open_part(player, cursor, PASS_START);
        } else {
            read_write(player, cursor, 0);
            if (is_for(player, 0xFF)) send_message(player);
        }
        next_op(player, cursor);
        if (cursor->op == END) player->wait_ms -= (int16_t)read_16(player->show + CUT_MS);
    }
}

static void advance_time(ledfx_player *player, uint32_t now_ms) {
    const uint32_t elapsed_ms = player->started ? now_ms - player->polled_ms : 0;
    player->started = 1;
    player->polled_ms = now_ms;
    player->retry_ms = elapsed_ms < player->retry_ms ? (uint8_t)(player->retry_ms - elapsed_ms) : 0;
    if (!player->paused && elapsed_ms <= INT32_MAX) player->wait_ms -= (int32_t)elapsed_ms; /* more is a step back */
}

uint32_t ledfx_poll(ledfx_player *player, uint32_t now_ms) {
    if (!player->show) return UINT32_MAX;
    advance_time(player, now_ms);
    play_until_now(player);
    if (player->failed && !player->retry_ms) {
        const uint8_t groups = player->failed;
        player->failed = 0;
        player->stale |= groups;
        send_part(player, RESET_START, groups);
    }
    if (player->stale) send_part(player, STATE_START, player->stale);
    player->stale = 0;
    return player->failed && player->retry_ms < player->wait_ms ? player->retry_ms : (uint32_t)player->wait_ms;
}

int ledfx_choose(ledfx_player *player, const uint8_t *show) {
    const int longest_write = READ(show + LONGEST_WRITE);
    player->show = 0;
    if (READ(show + VERSION) != FORMAT || longest_write > LEDFX_MAX_WRITE) return -1;
    player->show = show;
    player->wait_ms = 0;
    player->cursor.op = END;
    player->started = player->retry_ms = player->stale = 0;
    player->failed = 0xFF; /* the chips may be in any state */
    return 0;
}

int ledfx_start(ledfx_player *player, const uint8_t *show, ledfx_send send, void *context) {
    player->send = send;
    player->context = context;
    player->paused = 0;
    player->brightness = 255;
    return ledfx_choose(player, show);
}

void ledfx_pause(ledfx_player *player, uint8_t paused) {
    player->paused = paused;
}

void ledfx_set_brightness(ledfx_player *player, uint8_t brightness) {
    if (brightness != player->brightness) player->stale = 0xFF;
    player->brightness = brightness;
}
