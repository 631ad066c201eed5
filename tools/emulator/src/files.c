// Files on the host, and giving up when one is wrong.
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>

#include "host.h"
#include "memory.h"

void quit(const char *format, ...) {
    fputs("esp32: ", stderr);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(1);
}

FILE *open_or_quit(const char *path, const char *mode) {
    FILE *file = fopen(path, mode);
    if (!file) {
        quit("%s: %s", path, strerror(errno));
    }
    return file;
}

void close_or_quit(FILE *file, const char *path) {
    if (ferror(file) || fclose(file)) {
        quit("%s: %s", path, strerror(errno));
    }
}

// A short file leaves the rest erased.
void load_flash(const char *path) {
    FILE *file = open_or_quit(path, "rb");
    memset(flash, 0xff, FLASH_SIZE);
    if (fread(flash, 1, FLASH_SIZE, file) == FLASH_SIZE && fgetc(file) != EOF) {
        quit("%s: larger than the %d MB flash", path, FLASH_SIZE >> 20);
    }
    close_or_quit(file, path);
}

void save_flash(const char *path) {
    FILE *file = open_or_quit(path, "wb");
    fwrite(flash, 1, FLASH_SIZE, file);
    close_or_quit(file, path);
}
