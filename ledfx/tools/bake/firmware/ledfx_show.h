/* Made by `ledfx bake`. */
#ifndef LEDFX_SHOW_H
#define LEDFX_SHOW_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

$arrays

#define LEDFX_SHOW_COUNT $count
extern const uint8_t *const ledfx_shows[LEDFX_SHOW_COUNT];

#ifdef __cplusplus
}
#endif

#endif
