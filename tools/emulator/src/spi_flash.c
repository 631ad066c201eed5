// The SPI controllers, and the 4 MB flash chip on them. Reads take time; writes and erases do not.
#include "peripherals.h"

// Offsets within a controller's block.
enum {
    CMD = 0x00,
    ADDR = 0x04,
    CTRL = 0x08,
    RD_STATUS = 0x10,
    USER = 0x1c,
    USER1 = 0x20,
    USER2 = 0x24,
    MOSI_DLEN = 0x28,
    MISO_DLEN = 0x2c,
    W0 = 0x80
};

#define CMD_USR BIT(18)
#define CMD_FLASH_BE BIT(23)
#define CMD_FLASH_SE BIT(24)
#define CMD_FLASH_PP BIT(25)
#define CMD_FLASH_WRSR BIT(26)
#define CMD_FLASH_RDSR BIT(27)
#define CMD_FLASH_RDID BIT(28)
#define CMD_FLASH_WRDI BIT(29)
#define CMD_FLASH_WREN BIT(30)
#define CMD_FLASH_READ BIT(31)
#define ADDR_LENGTH ((Field){24, 8})
#define FREAD_DIO BIT(23)
#define USR_MOSI BIT(27)
#define USR_MISO BIT(28)
#define USR_COMMAND BIT(31)
#define USR_ADDR_BITLEN ((Field){26, 6})
#define USR_COMMAND_VALUE ((Field){0, 8})
#define USR_DBITLEN ((Field){0, 24})

// The flash chip's commands.
enum {
    WRITE_STATUS = 0x01,
    PROGRAM = 0x02,
    READ = 0x03,
    WRITE_DISABLE = 0x04,
    READ_STATUS = 0x05,
    WRITE_ENABLE = 0x06,
    READ_FAST = 0x0b,
    ERASE_SECTOR = 0x20,
    READ_DUAL = 0x3b,
    READ_QUAD = 0x6b,
    READ_ID = 0x9f,
    READ_DUAL_IO = 0xbb,
    ERASE_BLOCK = 0xd8,
    READ_QUAD_IO = 0xeb,
};

#define STATUS_WRITE_ENABLED BIT(1)
#define SPI_CYCLE CYCLE_40_MHZ

enum { BUFFER_SIZE = 64, READ_SETUP_CYCLES = 24, CYCLES_A_BYTE = 4 };

typedef struct {
    u32 command, address;
    u32 to_read, to_write; // bytes
} Transfer;

static u32 status;

static u32 data_bytes(u32 length_register) {
    return (field(length_register, USR_DBITLEN) + 1) / 8;
}

static Transfer user_transfer(u32 base) {
    u32 user = REG(base + USER);
    u32 address_bits = field(REG(base + USER1), USR_ADDR_BITLEN) + 1; // any past 24 are mode bits
    return (Transfer){
        .command = user & USR_COMMAND ? field(REG(base + USER2), USR_COMMAND_VALUE) : READ,
        .address = REG(base + ADDR) >> (32 - (address_bits < 24 ? address_bits : 24)),
        .to_read = user & USR_MISO ? data_bytes(REG(base + MISO_DLEN)) : 0,
        .to_write = user & USR_MOSI ? data_bytes(REG(base + MOSI_DLEN)) : 0,
    };
}

// The controller knows the common commands by itself, one for each bit of CMD.
static Transfer built_in_transfer(u32 base, u32 cmd) {
    static const struct {
        u32 bit, command;
    } BUILT_IN[] = {
        {CMD_FLASH_READ, READ},          {CMD_FLASH_WREN, WRITE_ENABLE},
        {CMD_FLASH_WRDI, WRITE_DISABLE}, {CMD_FLASH_RDID, READ_ID},
        {CMD_FLASH_WRSR, WRITE_STATUS},  {CMD_FLASH_PP, PROGRAM},
        {CMD_FLASH_SE, ERASE_SECTOR},    {CMD_FLASH_BE, ERASE_BLOCK},
    };
    u32 address = REG(base + ADDR), length = field(address, ADDR_LENGTH);
    for (size_t i = 0; i < LENGTH(BUILT_IN); i++) {
        if (cmd & BUILT_IN[i].bit) {
            return (Transfer){.command = BUILT_IN[i].command,
                              .address = address,
                              .to_read = length,
                              .to_write = length};
        }
    }
    return (Transfer){0};
}

static void erase(u32 address, u32 size) {
    memset(flash + address % FLASH_SIZE / size * size, 0xff, size);
    status = 0;
}

static void perform(Transfer transfer, u8 *buffer) {
    u32 to_read = transfer.to_read < BUFFER_SIZE ? transfer.to_read : BUFFER_SIZE;
    u32 to_write = transfer.to_write < BUFFER_SIZE ? transfer.to_write : BUFFER_SIZE;
    switch (transfer.command) {
    case READ:
    case READ_FAST:
    case READ_DUAL:
    case READ_DUAL_IO:
    case READ_QUAD:
    case READ_QUAD_IO:
        for (u32 i = 0; i < to_read; i++) {
            buffer[i] = flash[(transfer.address + i) % FLASH_SIZE];
        }
        spend((READ_SETUP_CYCLES + CYCLES_A_BYTE * to_read) * SPI_CYCLE);
        break;
    case PROGRAM:
        for (u32 i = 0; i < to_write; i++) {
            flash[(transfer.address + i) % FLASH_SIZE] &= buffer[i];
        }
        status = 0;
        break;
    case ERASE_SECTOR: erase(transfer.address, FLASH_SECTOR); break;
    case ERASE_BLOCK: erase(transfer.address, FLASH_BLOCK); break;
    case WRITE_ENABLE: status = STATUS_WRITE_ENABLED; break;
    case WRITE_DISABLE:
    case WRITE_STATUS: status = 0; break;
    case READ_STATUS: put_word(buffer, status); break;
    case READ_ID: put_word(buffer, __builtin_bswap32(FLASH_ID) >> 8); break;
    default: memset(buffer, 0, to_read);
    }
}

static void spi_write(u32 offset, u32 value, u32 old) {
    (void)old;
    if (offset % BLOCK_SIZE != CMD) {
        return;
    }
    u32 base = offset - CMD;
    u8 *buffer = (u8 *)&REG(base + W0);
    if (value & CMD_USR) {
        perform(user_transfer(base), buffer);
    } else if (value & CMD_FLASH_RDSR) {
        REG(base + RD_STATUS) = status;
    } else {
        perform(built_in_transfer(base, value), buffer);
    }
    REG(offset) = 0; // done
}

static void spi_reset(void) {
    status = 0;
    REG(SPI0_BASE + CTRL) = FREAD_DIO; // as the bootloader leaves it
}

const Peripheral spi_flash = {.write = spi_write, .reset = spi_reset};
