#include "analysis/audit/written_gains.hpp"

#include <algorithm>
#include <cmath>

#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

/// The present divisor while the integers fit and are exact enough; otherwise the largest that
/// fits.
double fitting_divisor(const Firmware& firmware, double present, Dq gain) {
  if (!firmware.is_fixed_point()) return present;
  const auto fits = [&](double divisor) {
    return std::round(std::max(gain.d, gain.q) * divisor) <= firmware.largest_integer;
  };
  const auto is_exact = [&](double value) {
    return std::abs(std::round(value * present) - value * present) <= 0.02 * value * present;
  };
  const bool is_power = present >= 1 && std::exp2(std::round(std::log2(present))) == present;
  if (is_power && fits(present) && is_exact(gain.d) && is_exact(gain.q)) return present;
  double divisor = firmware.largest_divisor;
  while (divisor > 1 && !fits(divisor)) divisor /= 2;
  return divisor;
}

}  // namespace

ExistingDrive as_written(ExistingDrive drive, const ExistingDrive& present) {
  const Firmware& firmware = *drive.firmware;
  const PiGains& old = present.gains;
  const auto rounded = [&](double value, double before, double divisor) {
    if (present.has_gains && std::abs(value - before) <= 0.01 * before) {
      value = before;
      if (!firmware.is_fixed_point()) return value;
    }
    if (!(value > 0)) return 0.0;
    if (divisor == 0) return round_down(value, setting_digits);
    const double largest = firmware.is_fixed_point() ? firmware.largest_integer : HUGE_VAL;
    return std::clamp(std::round(value * divisor), 1.0, largest) / divisor;
  };

  PiGains& gains = drive.gains;
  drive.has_gains = true;
  if (firmware.tuning == Firmware::Tuning::bandwidth) {
    const auto setting = [&](const PiGains& g) {
      return g.kp.q / g.model_L.q / firmware.bandwidth_unit;
    };
    gains.set_bandwidth(firmware.bandwidth_unit * rounded(setting(gains), setting(old), 0));
    return drive;
  }
  if (firmware.tuning == Firmware::Tuning::shared) {
    gains.kp.d = gains.kp.q;
    gains.ki.d = gains.ki.q;
  }
  gains.bandwidth.reset();

  GainForm& form = drive.form;
  if (!firmware.name.empty() && !firmware.is_fixed_point()) form = {};
  if (firmware.is_fixed_point() && form.integral != GainForm::Integral::per_sample)
    form = {GainForm::Integral::per_sample, form.full_scale, form.kp_divisor};
  const double T = drive.period();
  const auto written_ki = [&](const PiGains& g, double Dq::*axis) {
    return form.written_ki(g.ki.*axis, g.kp.*axis, T);
  };
  const Dq kp{gains.kp.d / form.full_scale, gains.kp.q / form.full_scale};
  const Dq ki{written_ki(gains, &Dq::d), written_ki(gains, &Dq::q)};
  form.kp_divisor = fitting_divisor(firmware, form.kp_divisor, kp);
  form.ki_divisor = fitting_divisor(firmware, form.ki_divisor, ki);
  for (double Dq::*axis : {&Dq::d, &Dq::q}) {
    gains.kp.*axis =
        form.full_scale * rounded(kp.*axis, old.kp.*axis / form.full_scale, form.kp_divisor);
    const double written = rounded(ki.*axis, written_ki(old, axis), form.ki_divisor);
    gains.ki.*axis = written > 0 ? form.ki_of(written, gains.kp.*axis, T) : 0;
  }
  return drive;
}

}  // namespace pmsm_synth
