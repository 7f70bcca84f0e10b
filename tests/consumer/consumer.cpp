#include <iostream>

#include "design.hpp"

extern "C" float firmware_sampling_frequency();

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  std::cout << firmware_sampling_frequency() << ' ' << designed_sampling_frequency(argv[1]) << '\n';
}
