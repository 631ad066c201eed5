// Three UARTs. The first is the console; the others hear wires.c, and send into the void.
#include "host.h"
#include "peripherals.h"

// Offsets within a UART's block.
enum {
    FIFO = 0x00,
    INT_RAW = 0x04,
    INT_ST = 0x08,
    INT_ENA = 0x0c,
    INT_CLR = 0x10,
    CLKDIV = 0x14,
    STATUS = 0x1c,
    CONF0 = 0x20,
    CONF1 = 0x24,
    MEM_RX_STATUS = 0x60
};

#define RXFIFO_FULL_INT BIT(0)
#define TXFIFO_EMPTY_INT BIT(1)
#define RXFIFO_OVF_INT BIT(4)
#define RXFIFO_TOUT_INT BIT(8)
#define TX_DONE_INT BIT(14)
#define RXFIFO_CNT ((Field){0, 8})
#define TXFIFO_CNT ((Field){16, 8})
#define ST_UTX_SENDING BIT(25)
#define CLKDIV_WHOLE ((Field){0, 20})
#define CLKDIV_SIXTEENTHS ((Field){20, 4})
#define PARITY_ODD BIT(0)
#define PARITY_EN BIT(1)
#define BIT_NUM ((Field){2, 2})
#define RXD_INV BIT(19)
#define TICK_REF_ALWAYS_ON BIT(27) // the APB's clock, and not the 1 MHz reference
#define RX_TOUT_THRHD ((Field){24, 7})
#define RX_TOUT_EN BIT(31)
#define RXFIFO_FULL_THRHD ((Field){0, 7})
#define TXFIFO_EMPTY_THRHD ((Field){8, 7})
#define MEM_RX_RD_ADDR ((Field){2, 11})
#define MEM_RX_WR_ADDR ((Field){13, 11})

enum { FIFO_SIZE = 128, FEWEST_BITS = 5, BITS_A_TIMEOUT_STEP = 8 };
enum { U1RXD_PIN = 9, U2RXD_PIN = 16 };

#define BAUD_TOLERANCE 0.03 // beyond this, a byte's last bit is sampled outside itself

typedef struct {
    u32 base;
    Ticks sending_until; // stands for the transmit FIFO, as the host gets each byte at once
    Ticks next_arrival;
    Ticks timeout_at; // when the line will have been idle for long enough; 0 once it has
    u8 received[FIFO_SIZE];
    u32 head, tail;
    u32 latched_interrupts;
} Uart;

static Uart uarts[3];
static Uart *const console = &uarts[0];

static Uart *uart_at(u32 offset) {
    Uart *port = uarts;
    while (!within(offset, port->base, BLOCK_SIZE)) {
        port++;
    }
    return port;
}

static bool is_sending(const Uart *port) {
    return port->sending_until > now();
}

static u32 unsent(const Uart *port) {
    return is_sending(port) ? (port->sending_until - now()) / UART_BYTE_TIME : 0;
}

static u32 unread(const Uart *port) {
    return port->tail - port->head;
}

static u32 raw_interrupts(const Uart *port) {
    u32 conf = REG(port->base + CONF1), raw = port->latched_interrupts;
    if (unread(port) && unread(port) >= field(conf, RXFIFO_FULL_THRHD)) {
        raw |= RXFIFO_FULL_INT;
    }
    if (unsent(port) < field(conf, TXFIFO_EMPTY_THRHD)) {
        raw |= TXFIFO_EMPTY_INT;
    }
    if (!is_sending(port)) {
        raw |= TX_DONE_INT;
    }
    return raw;
}

static u32 enabled_interrupts(const Uart *port) {
    return raw_interrupts(port) & REG(port->base + INT_ENA);
}

static void update_interrupt(const Uart *port) {
    set_interrupt_source(SOURCE_UART0 + (port - uarts), enabled_interrupts(port));
}

static u32 uart_read(u32 offset) {
    Uart *port = uart_at(offset);
    u32 value = 0;
    switch (offset - port->base) {
    case FIFO:
        if (unread(port)) {
            value = port->received[port->head++ % FIFO_SIZE];
        }
        update_interrupt(port);
        return value;
    case INT_RAW: return raw_interrupts(port);
    case INT_ST: return enabled_interrupts(port);
    case STATUS:
        set_field(&value, RXFIFO_CNT, unread(port));
        set_field(&value, TXFIFO_CNT, unsent(port));
        return is_sending(port) ? value | ST_UTX_SENDING : value;
    case MEM_RX_STATUS:
        set_field(&value, MEM_RX_RD_ADDR, port->head % FIFO_SIZE);
        set_field(&value, MEM_RX_WR_ADDR, port->tail % FIFO_SIZE);
        return value;
    default: return REG(offset);
    }
}

static void uart_write(u32 offset, u32 value, u32 old) {
    (void)old;
    Uart *port = uart_at(offset);
    switch (offset - port->base) {
    case FIFO:
        port->sending_until = (is_sending(port) ? port->sending_until : now()) + UART_BYTE_TIME;
        if (port == console) {
            console_print(value);
        }
        break;
    case INT_CLR: port->latched_interrupts &= ~value; break;
    }
    update_interrupt(port);
}

// The host holds its bytes back while the FIFO is full, so none is ever lost.
static void receive(Uart *port) {
    u8 byte;
    if (unread(port) < FIFO_SIZE - 1 && console_next_typed(&byte)) {
        port->received[port->tail++ % FIFO_SIZE] = byte;
        port->next_arrival = now() + UART_BYTE_TIME - 1;
    } else if (unread(port)) {
        port->latched_interrupts |= RXFIFO_TOUT_INT;
    }
}

static Ticks bit_time(const Uart *port) {
    u32 divider = REG(port->base + CLKDIV);
    Ticks sixteenths = 16 * field(divider, CLKDIV_WHOLE) + field(divider, CLKDIV_SIXTEENTHS);
    return sixteenths * (REG(port->base + CONF0) & TICK_REF_ALWAYS_ON ? APB_CYCLE : MICROSECOND) /
           16;
}

// A real UART would make garbage of a line that it is not set for. This one hears nothing.
static bool is_set_for(const Uart *port, const Line *line) {
    u32 conf = REG(port->base + CONF0);
    char parity = !(conf & PARITY_EN) ? 'N' : conf & PARITY_ODD ? 'O' : 'E';
    double error = (double)bit_time(port) * line->baud / SECOND - 1;
    return error < BAUD_TOLERANCE && -error < BAUD_TOLERANCE && parity == line->parity &&
           FEWEST_BITS + field(conf, BIT_NUM) == line->bits && !(conf & RXD_INV) == !line->inverted;
}

void uart_hear(u32 pin, const Line *line, u8 byte, Ticks when) {
    const u32 pins[] = {gpio_input_pin(SIGNAL_U1RXD, U1RXD_PIN),
                        gpio_input_pin(SIGNAL_U2RXD, U2RXD_PIN)};
    for (size_t i = 0; i < LENGTH(pins); i++) {
        Uart *port = &uarts[1 + i];
        if (pins[i] != pin || !is_set_for(port, line)) {
            continue;
        }
        if (unread(port) < FIFO_SIZE) {
            port->received[port->tail++ % FIFO_SIZE] = byte;
        } else {
            port->latched_interrupts |= RXFIFO_OVF_INT;
        }
        u32 idle_bits = BITS_A_TIMEOUT_STEP * field(REG(port->base + CONF1), RX_TOUT_THRHD);
        // The next byte of a burst is only seen at its end, but its start bit ends the idle time.
        port->timeout_at = when + idle_bits * bit_time(port) + line_byte_time(line);
    }
}

static void time_out(Uart *port) {
    if (port->timeout_at && now() >= port->timeout_at) {
        port->timeout_at = 0;
        if (unread(port) && REG(port->base + CONF1) & RX_TOUT_EN) {
            port->latched_interrupts |= RXFIFO_TOUT_INT;
        }
    }
}

static void uart_poll(void) {
    wires_poll();
    if (now() >= console->next_arrival) {
        receive(console);
    }
    for (size_t i = 0; i < LENGTH(uarts); i++) {
        time_out(&uarts[i]);
        update_interrupt(&uarts[i]);
    }
}

static void uart_reset(void) {
    uarts[0] = (Uart){.base = UART0_BASE};
    uarts[1] = (Uart){.base = UART1_BASE};
    uarts[2] = (Uart){.base = UART2_BASE};
    REG(UART0_BASE + CLKDIV) = UART_BYTE_TIME / 10 / APB_CYCLE; // as the bootloader leaves it
}

const Peripheral uart = {
    .read = uart_read, .write = uart_write, .reset = uart_reset, .poll = uart_poll};
