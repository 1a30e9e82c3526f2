/* The limits that the planner must fit, on the addresses of QEMU's mps2-an386 board. */
MEMORY {
    FLASH (rx) : ORIGIN = 0, LENGTH = 288K
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 16K
}
ENTRY(reset)
SECTIONS {
    .text : { LONG(ORIGIN(RAM) + LENGTH(RAM)) KEEP(*(.vectors)) *(.text*) *(.rodata*) . = ALIGN(4); } > FLASH
    .ARM.exidx : { *(.ARM.exidx*) } > FLASH
    .data : { data_start = .; *(.data*) . = ALIGN(4); data_end = .; } > RAM AT > FLASH
    data_source = LOADADDR(.data);
    .bss : { *(.bss*) . = ALIGN(4); bss_end = .; } > RAM
    ram_end = ORIGIN(RAM) + LENGTH(RAM);
}
