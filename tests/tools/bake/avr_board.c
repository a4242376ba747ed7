/* Runs an ATmega328P's firmware in simavr, with a chip at every I2C address.
 *
 *     avr_board FIRMWARE.elf MILLISECONDS
 *
 * Prints a line for each write: its time in microseconds, the cycles spent awake so far, the address and the bytes.
 */
#include <simavr/avr_twi.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdio.h>
#include <stdlib.h>

#define CYCLES_A_MICROSECOND 16

static avr_t *avr;
static avr_irq_t *answer;
static unsigned long long awake_cycles;

static void on_bus(avr_irq_t *irq, uint32_t value, void *unused) {
    const avr_twi_msg_irq_t event = {.u.v = value};
    const int kind = event.u.twi.msg;
    (void)irq, (void)unused;
    if (kind & TWI_COND_STOP) printf("\n");
    if (kind & TWI_COND_START) {
        printf("write %llu %llu %d ", (unsigned long long)avr->cycle / CYCLES_A_MICROSECOND, awake_cycles,
               event.u.twi.addr >> 1);
    }
    if (kind & TWI_COND_WRITE) printf("%02x", event.u.twi.data);
    if (kind & (TWI_COND_START | TWI_COND_WRITE)) avr_raise_irq(answer, avr_twi_irq_msg(TWI_COND_ACK, event.u.twi.addr, 1));
}

static void sleep_in_no_time(avr_t *sleeper, avr_cycle_count_t cycles) {
    (void)sleeper, (void)cycles;
}

int main(int count, char **arguments) {
    static elf_firmware_t firmware;
    if (count != 3 || elf_read_firmware(arguments[1], &firmware)) return 2;
    const avr_cycle_count_t end = strtoull(arguments[2], NULL, 10) * 1000 * CYCLES_A_MICROSECOND;
    firmware.frequency = CYCLES_A_MICROSECOND * 1000000;
    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr->sleep = sleep_in_no_time;
    answer = avr_io_getirq(avr, AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_INPUT);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_OUTPUT), on_bus, NULL);
    while (avr->cycle < end) {
        const avr_cycle_count_t before = avr->cycle;
        const int state = avr_run(avr);
        if (state == cpu_Done || state == cpu_Crashed) return 1;
        if (avr->cycle - before <= 8) awake_cycles += avr->cycle - before; /* no instruction takes longer */
    }
    printf("cut short\n");
    return 0;
}
