// Three UARTs. The first is the console; the others send into the void and hear nothing.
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
    CONF1 = 0x24,
    MEM_RX_STATUS = 0x60
};

#define RXFIFO_FULL_INT BIT(0)
#define TXFIFO_EMPTY_INT BIT(1)
#define RXFIFO_TOUT_INT BIT(8)
#define TX_DONE_INT BIT(14)
#define RXFIFO_CNT ((Field){0, 8})
#define TXFIFO_CNT ((Field){16, 8})
#define ST_UTX_SENDING BIT(25)
#define RXFIFO_FULL_THRHD ((Field){0, 7})
#define TXFIFO_EMPTY_THRHD ((Field){8, 7})
#define MEM_RX_RD_ADDR ((Field){2, 11})
#define MEM_RX_WR_ADDR ((Field){13, 11})

enum { FIFO_SIZE = 128 };

typedef struct {
    u32 base;
    Ticks sending_until; // stands for the transmit FIFO, as the host gets each byte at once
    Ticks next_arrival;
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

static void uart_poll(void) {
    if (now() >= console->next_arrival) {
        receive(console);
    }
    for (size_t i = 0; i < LENGTH(uarts); i++) {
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
