// Clocks the system and prints its serial output, until the firmware sends a zero byte.
#include <cstdio>

#include "Vsoc.h"

int main() {
  const long most_cycles = 30000000;
  Vsoc soc;
  soc.serial_source_ready = 1;
  for (long cycle = 0; cycle < most_cycles; cycle++) {
    soc.rst = cycle < 8;
    soc.clk = 0;
    soc.eval();
    if (!soc.rst && soc.serial_source_valid) {
      if (soc.serial_source_data == 0) return 0;
      std::putchar(soc.serial_source_data);
    }
    soc.clk = 1;
    soc.eval();
  }
  std::fputs("the firmware does not end\n", stderr);
  return 1;
}
