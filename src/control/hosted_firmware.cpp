#include "control/hosted_firmware.hpp"

#include <algorithm>

namespace pmsm_synth {
namespace {

int to_firmware(bool value) { return value ? 1 : 0; }
int to_firmware(int value) { return value; }
float to_firmware(float value) { return value; }

pmsm_series to_firmware(const Coefficients::Series& terms) {
  pmsm_series series{.terms = std::max(static_cast<int>(terms.size()), 1), .c = {}};
  std::ranges::copy(terms, std::begin(series.c));
  return series;
}

pmsm_matrix_fit to_firmware(const Coefficients::MatrixSeries& entries) {
  pmsm_matrix_fit matrix{};
  std::ranges::transform(entries, std::begin(matrix.entry),
                         [](const Coefficients::Series& entry) { return to_firmware(entry); });
  return matrix;
}

}  // namespace

static_assert(Coefficients::max_terms == PMSM_MAX_TERMS);
static_assert(Coefficients::max_voltages_kept == PMSM_VOLTAGES_KEPT);

bool Coefficients::uses(FirmwarePart part) const {
  switch (part) {
    case FirmwarePart::cancelling:
      return law == ControlLaw::cancelling;
    case FirmwarePart::predictive:
      return law == ControlLaw::predictive;
    case FirmwarePart::lags:
      return lag_pole > 0;
    case FirmwarePart::between_loads:
      return sample_place > 0;
    case FirmwarePart::late_reading:
      return std::ranges::any_of(reading_re, [](float term) { return term != 0; });
    case FirmwarePart::reading:
      return !reading_im.empty();
    case FirmwarePart::dq_filter:
      return filter_pole > 0;
    case FirmwarePart::dead_time:
      return duty_per_amp > 0;
    case FirmwarePart::tracker:
      return speed_gain > 0;
    case FirmwarePart::advance:
      return duty_per_amp > 0 || i_d_max > 0;
    case FirmwarePart::weakening:
      return i_d_max > 0;
    case FirmwarePart::common:
      break;
  }
  return true;
}

std::size_t Coefficients::longest_series() const {
  std::size_t longest = 0;
  for_each_field([&]<typename Type>(const char*, const Type& value, const char*) {
    if constexpr (std::is_same_v<Type, Series>) longest = std::max(longest, value.size());
    if constexpr (std::is_same_v<Type, MatrixSeries>) {
      for (const Series& entry : value) longest = std::max(longest, entry.size());
    }
  });
  return longest;
}

pmsm_dq to_firmware(Dq value) { return {static_cast<float>(value.d), static_cast<float>(value.q)}; }

pmsm_model to_firmware(const Coefficients& coefficients) {
#define PMSM_SYNTH_VALUE(part, type, name, comment) to_firmware(coefficients.name),
  return {PMSM_SYNTH_MODEL_FIELDS(PMSM_SYNTH_VALUE) PMSM_SYNTH_DRIVE_FIELDS(PMSM_SYNTH_VALUE)};
#undef PMSM_SYNTH_VALUE
}

std::function<double(double)> hosted_tracker(const Coefficients& coefficients, double theta,
                                             double omega) {
  CommonFirmware code{to_firmware(coefficients)};
  CommonFirmware::pmsm_tracker tracker{
      .theta = static_cast<float>(theta - omega * coefficients.period),
      .omega_e = static_cast<float>(omega),
      .trust = 1};
  return [code, tracker](double angle) mutable {
    code.pmsm_track(&tracker, static_cast<float>(angle));
    return tracker.theta;
  };
}

}  // namespace pmsm_synth
