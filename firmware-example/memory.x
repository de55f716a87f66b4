/* 96 KiB of flash and 32 KiB of RAM, stack included. The link fails if either is exceeded.
 * The stack lies lowest, so that it cannot grow into the data. */
MEMORY {
    FLASH : ORIGIN = 0x00000000, LENGTH = 96K
    STACK : ORIGIN = 0x20000000, LENGTH = 8704
    RAM   : ORIGIN = 0x20000000 + LENGTH(STACK), LENGTH = 32K - LENGTH(STACK)
}

_stack_end = ORIGIN(STACK);
_stack_start = ORIGIN(STACK) + LENGTH(STACK);
