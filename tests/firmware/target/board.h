#ifndef BOARD_H
#define BOARD_H

/* Writes to the standard output of the program, or of the emulator that runs it. */
void board_print(const char* text);

#endif
