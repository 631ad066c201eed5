// The trace and pins files.
#include <inttypes.h>

#include "host.h"

static FILE *trace, *pins;

static FILE *open_log(const char *path, bool live) {
    FILE *file = path ? open_or_quit(path, "w") : NULL;
    if (file && live) {
        setvbuf(file, NULL, _IOLBF, BUFSIZ);
    }
    return file;
}

// With a pty, another program may be reading them as the chip runs.
void logs_open(const Options *options) {
    trace = open_log(options->trace, options->pty != NULL);
    pins = open_log(options->pins, options->pty != NULL);
}

void logs_close(const Options *options) {
    if (trace) {
        close_or_quit(trace, options->trace);
    }
    if (pins) {
        close_or_quit(pins, options->pins);
    }
}

void log_typed(const char *line) {
    if (trace) {
        fprintf(trace, "# %.3f %s\n", in_ms(now()), line);
    }
}

void log_stretch(u32 value, Ticks start, Counters count, u32 busy_reads) {
    if (!trace) {
        return;
    }
    fprintf(trace, "%u %.3f %.1f", value, in_ms(start), in_us(now() - start));
    fprintf(trace, " %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64, count.instructions,
            count.cycles, count.misses, count.native_instructions);
    fprintf(trace, " %" PRIu64 " %.1f %u\n", count.collections, in_us(count.collection_time),
            busy_reads);
}

// A period of 0 marks a single pulse.
void log_pin(u32 pin, double pulse_us, double period_us) {
    if (!pins) {
        return;
    }
    fprintf(pins, "%.3f %u %.1f ", in_ms(now()), pin, pulse_us);
    if (period_us > 0) {
        fprintf(pins, "%.1f\n", period_us);
    } else {
        fputs("0\n", pins);
    }
}

void log_pca9685(u32 address, u32 channel, double pulse_us, double period_us) {
    if (pins) {
        fprintf(pins, "%.3f 0x%02x:%u %.1f %.1f\n", in_ms(now()), address, channel, pulse_us,
                period_us);
    }
}
