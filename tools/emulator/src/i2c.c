// I2C0 as a master. A list of commands is carried out at once, and reports when the bus would
// have finished.
#include "mpu6050.h"
#include "pca9685.h"
#include "peripherals.h"

enum {
    SCL_LOW_PERIOD = I2C0_BASE + 0x00,
    CTR = I2C0_BASE + 0x04,
    SR = I2C0_BASE + 0x08,
    FIFO_CONF = I2C0_BASE + 0x18,
    DATA = I2C0_BASE + 0x1c,
    INT_RAW = I2C0_BASE + 0x20,
    INT_CLR = I2C0_BASE + 0x24,
    INT_ENA = I2C0_BASE + 0x28,
    INT_STATUS = I2C0_BASE + 0x2c,
    SCL_HIGH_PERIOD = I2C0_BASE + 0x38,
    COMD = I2C0_BASE + 0x58,
};

#define SCL_PERIOD ((Field){0, 14})
#define TRANS_START BIT(5)
#define RXFIFO_CNT ((Field){8, 6})
#define TXFIFO_CNT ((Field){18, 6})
#define RX_FIFO_RST BIT(12)
#define TX_FIFO_RST BIT(13)
#define END_DETECT_INT BIT(3)
#define TRANS_COMPLETE_INT BIT(7)
#define ACK_ERR_INT BIT(10)
#define BYTE_NUM ((Field){0, 8})
#define ACK_CHECK_EN BIT(8)
#define OP_CODE ((Field){11, 3})
#define COMMAND_DONE BIT(31)

enum { OP_RSTART, OP_WRITE, OP_READ, OP_STOP, OP_END };

enum {
    COMMANDS = 16,
    CLOCKS_A_BYTE = 9,
    SCL_OVERHEAD = 14, // APB cycles that the controller and its filter add to each clock
    IDLE_BUS = 0xff,
};

typedef struct {
    u8 bytes[256];
    u32 head, tail;
} Fifo;

static struct {
    Fifo tx, rx;
    bool addressed; // since the last START
    Pca9685 *pca;   // NULL if none answered
    bool imu;       // it answered
    u32 clocks;     // in the current list of commands
    u32 outcome;    // the interrupt that ends it; 0 when there is none to come
    Ticks ends_at;
} master;

static bool bus_stuck; // outside the chip, so a reset does not cure it

static void push(Fifo *fifo, u8 byte) {
    fifo->bytes[fifo->tail++ % LENGTH(fifo->bytes)] = byte;
}

static u8 pop(Fifo *fifo) {
    return fifo->bytes[fifo->head++ % LENGTH(fifo->bytes)];
}

void i2c_set_stuck(bool stuck) {
    bus_stuck = stuck;
    if (stuck) {
        master.outcome = 0;
    }
}

bool i2c_is_stuck(void) {
    return bus_stuck;
}

// Whether it was acknowledged.
static bool send(u8 byte) {
    if (!master.addressed) {
        master.addressed = true;
        master.pca = pca9685_select(byte >> 1);
        master.imu = mpu6050_select(byte >> 1);
    } else if (master.pca) {
        pca9685_write(master.pca, byte);
    } else if (master.imu) {
        mpu6050_write(byte);
    }
    return master.pca || master.imu;
}

static u8 receive(void) {
    if (master.pca) {
        return pca9685_read(master.pca);
    }
    return master.imu ? mpu6050_read() : IDLE_BUS;
}

// Returns the interrupt with which this command ends the list, or 0.
static u32 run_command(u32 command) {
    u32 count = field(command, BYTE_NUM);
    switch (field(command, OP_CODE)) {
    case OP_RSTART:
        master.clocks++;
        master.addressed = false;
        return 0;
    case OP_WRITE:
        while (count--) {
            master.clocks += CLOCKS_A_BYTE;
            if (!send(pop(&master.tx)) && command & ACK_CHECK_EN) {
                return ACK_ERR_INT;
            }
        }
        return 0;
    case OP_READ:
        while (count--) {
            master.clocks += CLOCKS_A_BYTE;
            push(&master.rx, receive());
        }
        return 0;
    case OP_STOP: master.clocks++; return TRANS_COMPLETE_INT;
    case OP_END: return END_DETECT_INT;
    default: return 0;
    }
}

static void run_commands(void) {
    master.clocks = master.outcome = 0;
    for (u32 i = 0; i < COMMANDS && !master.outcome; i++) {
        master.outcome = run_command(REG(COMD + 4 * i));
        REG(COMD + 4 * i) |= COMMAND_DONE;
    }
    Ticks clock = field(REG(SCL_LOW_PERIOD), SCL_PERIOD) + field(REG(SCL_HIGH_PERIOD), SCL_PERIOD) +
                  SCL_OVERHEAD;
    master.ends_at = now() + master.clocks * clock * APB_CYCLE;
    poll_at(master.ends_at);
}

static void update_interrupt(void) {
    set_interrupt_source(SOURCE_I2C0, REG(INT_RAW) & REG(INT_ENA));
}

static u32 i2c_read(u32 offset) {
    u32 status = 0;
    switch (offset) {
    case SR:
        set_field(&status, RXFIFO_CNT, master.rx.tail - master.rx.head);
        set_field(&status, TXFIFO_CNT, master.tx.tail - master.tx.head);
        return status;
    case DATA: return pop(&master.rx);
    case INT_STATUS: return REG(INT_RAW) & REG(INT_ENA);
    default: return REG(offset);
    }
}

static void i2c_write(u32 offset, u32 value, u32 old) {
    (void)old;
    switch (offset) {
    case CTR:
        REG(CTR) &= ~TRANS_START;
        if (value & TRANS_START && !bus_stuck) {
            run_commands();
        }
        break;
    case FIFO_CONF:
        if (value & TX_FIFO_RST) {
            master.tx.head = master.tx.tail;
        }
        if (value & RX_FIFO_RST) {
            master.rx.head = master.rx.tail;
        }
        break;
    case DATA: push(&master.tx, value); break;
    case INT_CLR: REG(INT_RAW) &= ~value; break;
    }
    update_interrupt();
}

static void i2c_poll(void) {
    if (!master.outcome) {
        return;
    }
    if (now() < master.ends_at) {
        poll_at(master.ends_at);
        return;
    }
    if (master.outcome == TRANS_COMPLETE_INT) {
        pca9685_stop();
    }
    REG(INT_RAW) |= master.outcome;
    master.outcome = 0;
    update_interrupt();
}

static void i2c_reset(void) {
    memset(&master, 0, sizeof master);
}

const Peripheral i2c = {.read = i2c_read, .write = i2c_write, .reset = i2c_reset, .poll = i2c_poll};
