/* Bare-metal start-up. It has no heap, measures the stack's depth, and talks to QEMU by semihosting. */
#include <stdint.h>

extern uint32_t data_start[], data_end[], data_source[], bss_end[], ram_end[];
int main(void);
void reset(void);
void report(const char *text);

enum { WRITE_TEXT = 0x04, EXIT = 0x18, SUCCEEDED = 0x20026, FAILED = 0x20023, PAINT = 0x5a5aa5a5 };

static void semihost(uintptr_t operation, uintptr_t argument) {
    __asm__ volatile("mov r0, %0; mov r1, %1; bkpt 0xab" : : "r"(operation), "r"(argument) : "r0", "r1", "memory");
}

void report(const char *text) { semihost(WRITE_TEXT, (uintptr_t)text); }

static void fault(void) { semihost(EXIT, FAILED); }

void reset(void) {
    *(volatile uint32_t *)0xe000ed88 |= 0xfU << 20; /* CPACR: switch the FPU on */
    __asm__ volatile("dsb; isb");
    for (volatile uint32_t *word = data_start; (uintptr_t)word < (uintptr_t)ram_end - 256; word++)
        *word = word < data_end ? data_source[word - data_start] : word < bss_end ? 0 : PAINT;
    int status = main();
    const volatile uint32_t *deepest = bss_end;
    while (*deepest == PAINT) deepest++;
    char line[] = "stack 00000\n";
    for (int digit = 10, bytes = 4 * (ram_end - deepest); bytes; digit--, bytes /= 10)
        line[digit] = (char)('0' + bytes % 10);
    report(line);
    semihost(EXIT, status ? FAILED : SUCCEEDED);
}

__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {reset, fault, fault};
