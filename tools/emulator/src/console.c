// The far end of UART0: what waits to be typed, and what has been printed.
#include "host.h"

static struct {
    u8 bytes[1 << 20];
    size_t head, tail;
} typed;

static struct {
    char text[1 << 16];
    size_t length;
} printed;

void console_type(const void *bytes, size_t size) {
    if (size > sizeof typed.bytes - (typed.tail - typed.head)) {
        quit("too much was typed ahead of the chip");
    }
    for (size_t i = 0; i < size; i++) {
        typed.bytes[typed.tail++ % sizeof typed.bytes] = ((const u8 *)bytes)[i];
    }
}

bool console_has_typed(void) {
    return typed.head != typed.tail;
}

bool console_next_typed(u8 *byte) {
    if (!console_has_typed()) {
        return false;
    }
    *byte = typed.bytes[typed.head++ % sizeof typed.bytes];
    return true;
}

static void remember(char character) {
    if (printed.length == sizeof printed.text - 1) { // keep the newer half
        size_t dropped = printed.length / 2;
        printed.length -= dropped;
        memmove(printed.text, printed.text + dropped, printed.length);
    }
    printed.text[printed.length++] = character;
    printed.text[printed.length] = '\0';
}

void console_print(u8 byte) {
    if (pty_is_open()) {
        pty_write(byte);
    } else if (byte != '\r') {
        putchar(byte);
    }
    if (byte) {
        remember(byte);
    }
}

bool console_has_printed(const char *text) {
    return strstr(printed.text, text) != NULL;
}

void console_forget_printed(void) {
    printed.length = 0;
    printed.text[0] = '\0';
}
