// The RGB Matrix effects that `ledfx bake` made. MIT licence.
$declarations

#ifdef RGB_MATRIX_CUSTOM_EFFECT_IMPLS
#include <string.h>

#include "ledfx_player.h"
#include "ledfx_show.h"

#define LEDFX_LED_COUNT $led_count
#define LEDFX_FULL_VAL $full_val // the keyboard's brightness at which the colours are as they were baked

static ledfx_player ledfx_effect_player;
static uint8_t ledfx_colors[3 * LEDFX_LED_COUNT];

// Here the player writes to memory: an address is a block of 256 bytes, and the register a place in it.
static int ledfx_store(void *context, uint8_t bus, uint8_t address, const uint8_t *data, uint8_t length) {
    (void)context;
    (void)bus;
    memcpy(ledfx_colors + 256 * address + data[0], data + 1, length - 1);
    return 0;
}

static uint8_t ledfx_light_of(uint8_t val) {
    return hsv_to_rgb((HSV){0, 0, val}).r;
}

static bool ledfx_effect(effect_params_t *params, const uint8_t *show) {
    RGB_MATRIX_USE_LIMITS(led_min, led_max);
    if (params->iter == 0) {
        if (params->init || ledfx_effect_player.show != show) ledfx_start(&ledfx_effect_player, show, ledfx_store, NULL);
        ledfx_poll(&ledfx_effect_player, g_rgb_timer);
    }
    const uint8_t light = ledfx_light_of(rgb_matrix_get_val()), full = ledfx_light_of(LEDFX_FULL_VAL);
    const uint16_t scale = light < full ? (uint16_t)light * 256 / full : 256;
    for (uint8_t i = led_min; i < led_max; i++) {
        RGB_MATRIX_TEST_LED_FLAGS();
        if (i < LEDFX_LED_COUNT) {
            const uint8_t *color = ledfx_colors + 3 * i;
            rgb_matrix_set_color(i, color[0] * scale >> 8, color[1] * scale >> 8, color[2] * scale >> 8);
        } else {
            rgb_matrix_set_color(i, 0, 0, 0);
        }
    }
    return rgb_matrix_check_finished_leds(led_max);
}
$effects
#endif
