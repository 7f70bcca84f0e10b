#include <fstream>
#include <iostream>
#include <iterator>
#include <pmsm_synth/analysis/evaluation.hpp>
#include <pmsm_synth/input/motor_file.hpp>

extern "C" float firmware_sampling_frequency();

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  std::ifstream file(argv[1]);
  const pmsm_synth::Source source{argv[1], {std::istreambuf_iterator(file), {}}};
  const pmsm_synth::Evaluation result = evaluate(pmsm_synth::MotorReader().read(source).spec);
  std::cout << firmware_sampling_frequency() << ' ' << result.design.sampling_frequency() << '\n';
  return result.passed() ? 0 : 1;
}
