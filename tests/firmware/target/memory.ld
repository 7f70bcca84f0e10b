/* QEMU's mps2-an386 has 4 MiB of RAM at address 0, and loads the image into it. */
ENTRY(on_reset)
PHDRS { code PT_LOAD FLAGS(5); data PT_LOAD FLAGS(6); }
SECTIONS {
  .text 0 : { LONG(0x400000) LONG(on_reset | 1) . = 0x100; *(.text*) *(.rodata*) } :code
  .ARM.exidx : { *(.ARM.exidx*) } :code
  .data : { *(.data*) *(.bss*) } :data
}
