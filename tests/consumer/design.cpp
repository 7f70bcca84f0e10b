#include "design.hpp"

#include <fstream>
#include <iterator>
#include <pmsm_synth/analysis/evaluation.hpp>
#include <pmsm_synth/input/motor_file.hpp>

double designed_sampling_frequency(const char* path) {
  std::ifstream file(path);
  const pmsm_synth::Source source{path, {std::istreambuf_iterator(file), {}}};
  const pmsm_synth::Evaluation result = evaluate(pmsm_synth::MotorReader().read(source).spec);
  return result.passed() ? result.design.sampling_frequency() : 0;
}
