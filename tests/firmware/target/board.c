/* Start-up and output for a Cortex-M4F under QEMU, or output alone on the host. */
#include "board.h"

#if defined(__ARM_ARCH_7EM__)
#include <stdint.h>

int main(void);

static void semihost(uint32_t operation, uint32_t argument) {
  register uint32_t r0 __asm__("r0") = operation;
  register uint32_t r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

void board_print(const char* text) { semihost(0x04, (uint32_t)text); }

void on_reset(void) {
  *(volatile uint32_t*)0xE000ED88 |= 0xFU << 20; /* switch the FPU on */
  __asm__ volatile("dsb\n isb");
  semihost(0x18, main() == 0 ? 0x20026 : 0x20023); /* exit with success or with an error */
}
#else
#include <stdio.h>

void board_print(const char* text) { fputs(text, stdout); }
#endif
