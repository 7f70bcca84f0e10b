// Any bytes, as a file, a setting or a value, must give a valid result or a clean refusal.

#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "pmsm_synth/input/motor_file.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/input/units.hpp"

namespace pmsm_synth {
namespace {

void require(bool condition) {
  if (!condition) std::abort();
}

void require_text(const std::string& text) { require(as_utf8(text) == text); }

void read(const std::string& file, const std::vector<std::string>& settings) {
  try {
    const MotorFile result = MotorReader({}, settings).read({"file", file});
    const Specification& spec = result.spec;
    for (const double value : {spec.motor.R, spec.motor.L_d, spec.motor.L_q, spec.motor.psi,
                               spec.envelope.i_max, spec.signal_current()}) {
      require(std::isfinite(value) && value > 0);
    }
    require(spec.motor.n_p >= 1 && spec.omega_max() >= 0 && spec.drive.delay_samples >= 1);
    require_text(result.name);
    for (const std::string& warning : result.warnings) require_text(warning);
  } catch (const InputError& error) {
    const std::string message = error.what();
    require(message.starts_with("file: ") || message.starts_with("--set: "));
    require_text(message);
  }
}

void parse(const std::string& text, Dimension dimension) {
  try {
    require(!std::isnan(parse_quantity(as_utf8(text), dimension).value));
  } catch (const ValueError& error) {
    require_text(error.what());
  }
}

}  // namespace
}  // namespace pmsm_synth

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace pmsm_synth;
  const std::string bytes(data, data + size);
  read(bytes, {});
  if (size > 100) return 0;
  read(R"({"R":1,"L":1e-3,"n_p":2,"k_t":1,"envelope":{"i_max":1,"speed_max":1}})", {bytes});
  if (size > 0) {
    parse(bytes.substr(1),
          static_cast<Dimension>(data[0] % (static_cast<int>(Dimension::damping) + 1)));
  }
  return 0;
}
