/* The stack lies lowest, so that it cannot grow into the data. There is no heap. */
MEMORY {
    FLASH : ORIGIN = 0x00000000, LENGTH = 128K
    STACK : ORIGIN = 0x20000000, LENGTH = 6K
    RAM   : ORIGIN = 0x20000000 + 6K, LENGTH = 26K
}

ENTRY(reset)
stack_top = ORIGIN(STACK) + LENGTH(STACK);

SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > FLASH
    .data : { data_start = .; *(.data*) data_end = .; } > RAM AT > FLASH
    data_load = LOADADDR(.data);
    .bss : { bss_start = .; *(.bss*) *(COMMON) bss_end = .; } > RAM
    /DISCARD/ : { *(.ARM.exidx*) *(.ARM.extab*) }
}
