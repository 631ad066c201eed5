// The far ends of the other UARTs: senders on pins, such as a radio-control receiver.
#include "host.h"
#include "peripherals.h"

typedef struct {
    Burst burst;   // the one that is going out, or that is next
    Burst waiting; // takes its place when that has ended
    bool has_waiting;
    u32 sent;       // bytes of the burst
    Ticks began_at; // or will begin
} Sender;

static Sender senders[GPIOS];
static u32 pins_in_use; // one more than the highest

Ticks line_byte_time(const Line *line) {
    return (1 + line->bits + (line->parity != 'N') + line->stop_bits) * SECOND / line->baud;
}

void wire_send(u32 pin, const Burst *burst) {
    senders[pin].waiting = *burst;
    senders[pin].has_waiting = true;
    pins_in_use = pin < pins_in_use ? pins_in_use : pin + 1;
}

// A new burst keeps the old one's rhythm, as a receiver does when a stick moves.
static void take_waiting(Sender *sender) {
    if (!sender->burst.size) {
        sender->began_at = now();
    }
    sender->burst = sender->waiting;
    sender->has_waiting = false;
}

static void send_what_is_due(u32 pin, Sender *sender) {
    for (Burst *burst = &sender->burst;;) {
        if (sender->has_waiting && !sender->sent) {
            take_waiting(sender);
        }
        if (!burst->size) {
            return;
        }
        Ticks arrival = sender->began_at + (sender->sent + 1) * line_byte_time(&burst->line);
        if (arrival > now()) {
            return;
        }
        uart_hear(pin, &burst->line, burst->bytes[sender->sent++], arrival);
        if (sender->sent == burst->size) {
            Ticks next = sender->began_at + burst->period;
            sender->began_at = next > arrival ? next : arrival;
            sender->sent = 0;
            burst->size = burst->period ? burst->size : 0;
        }
    }
}

void wires_poll(void) {
    for (u32 pin = 0; pin < pins_in_use; pin++) {
        if (senders[pin].burst.size || senders[pin].has_waiting) {
            send_what_is_due(pin, &senders[pin]);
        }
    }
}
