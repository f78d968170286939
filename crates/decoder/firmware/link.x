/* Arm's MPS2 board with the AN386 image, a Cortex-M4. */
MEMORY {
  FLASH : ORIGIN = 0x00000000, LENGTH = 4M
  RAM   : ORIGIN = 0x20000000, LENGTH = 4M
}

ENTRY(reset)

SECTIONS {
  .text : {
    /* The vector table: the first stack pointer, and where to start. */
    LONG(ORIGIN(RAM) + LENGTH(RAM))
    LONG(reset | 1)
    *(.text .text.* .rodata .rodata.*)
  } > FLASH

  .bss (NOLOAD) : ALIGN(4) {
    bss_start = .;
    *(.bss .bss.*)
    . = ALIGN(4);
    bss_end = .;
  } > RAM

  .data : { *(.data .data.*) } > RAM
  /DISCARD/ : { *(.ARM.exidx .ARM.exidx.*) }
}

ASSERT(SIZEOF(.data) == 0, "a static is not all zero bits, so it would cost its size in flash")
