// The host's side: the command line, the far end of the console, and the logs.
#pragma once

#include <stdio.h>

#include "chip.h"

// options.c. A path is NULL when it was not given.
typedef struct {
    const char *flash, *script, *pty, *trace, *pins, *save, *body;
    const char *until; // a text that ends the script
    u32 bootloader;    // 1 to run it
    u32 slope;         // degrees
    double limit_ms;   // 0 for none
} Options;

// Also sets `model`.
Options parse_options(int argc, char **argv);

// A whole string as a number from 0 to `most`.
bool parse_number(const char *text, double most, double *number);

// files.c

// The user asked for something that cannot be done: say so, and exit with status 1.
_Noreturn PRINTF_LIKE void quit(const char *format, ...);
FILE *open_or_quit(const char *path, const char *mode);
void close_or_quit(FILE *file, const char *path);
void load_flash(const char *path);
void save_flash(const char *path);

// console.c
void console_type(const void *bytes, size_t size);
bool console_has_typed(void);
bool console_next_typed(u8 *byte);
void console_print(u8 byte);
bool console_has_printed(const char *text);
void console_forget_printed(void);

// wires.c
typedef struct {
    u32 baud, bits, stop_bits;
    char parity; // N, E or O
    bool inverted;
} Line;

typedef struct {
    Line line;
    Ticks period; // from its start to its next; 0 to send it once
    u32 size;     // 0 for silence
    u8 bytes[4096];
} Burst;

Ticks line_byte_time(const Line *line);

// This takes the place of what the pin was being sent, once the present burst has ended.
void wire_send(u32 pin, const Burst *burst);
void wires_poll(void);

// uart.c. A byte has come to this pin.
void uart_hear(u32 pin, const Line *line, u8 byte, Ticks when);

// script.c
void script_open(const char *path);

// Carry out the lines that are due. False once there are no more.
bool script_poll(void);

// pty.c
void pty_open(const char *link);
bool pty_is_open(void);
void pty_write(u8 byte);

// Take input, and hold the chip back to the wall clock.
void pty_poll(void);

// logs.c
void logs_open(const Options *options);
void logs_close(const Options *options);
void log_typed(const char *line);
void log_stretch(u32 value, Ticks start, Counters count, u32 busy_reads);
void log_pin(u32 pin, double pulse_us, double period_us);
void log_pca9685(u32 address, u32 channel, double pulse_us, double period_us);
