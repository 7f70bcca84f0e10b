#include "pmsm_synth/model/specification.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/search.hpp"

namespace pmsm_synth {

std::string_view name_of(Response response) {
  return response_names.at(static_cast<std::size_t>(response));
}

std::string_view name_of(VoltageSizing sizing) {
  return voltage_sizing_names.at(static_cast<std::size_t>(sizing));
}

std::string_view name_of(Modulation modulation) {
  return modulation_names.at(static_cast<std::size_t>(modulation));
}

std::string_view name_of(ControlLaw law) {
  return control_law_names.at(static_cast<std::size_t>(law));
}

double Envelope::knee_speed() const {
  return std::min(speed_at_i_max.value_or(i_at_speed_max ? 0 : speed_max), speed_max);
}

double Envelope::current_at(double speed) const {
  const double knee = knee_speed();
  if (std::abs(speed) <= knee || knee == speed_max) return i_max;
  return std::lerp(i_max, std::min(i_at_speed_max.value_or(0), i_max),
                   std::min((std::abs(speed) - knee) / (speed_max - knee), 1.0));
}

std::optional<double> Specification::acceleration_max() const {
  if (envelope.acceleration_max || !motor.J) return envelope.acceleration_max;
  return motor.k_t() * envelope.i_max / *motor.J;
}

std::vector<Deviation> corners(const std::optional<Tolerance>& tolerance) {
  std::vector<Deviation> result{Deviation{}};
  if (!tolerance) return result;
  for (const double R : {tolerance->R.low, tolerance->R.high}) {
    for (const double L : {tolerance->L.low, tolerance->L.high}) {
      for (const double k_t : {tolerance->k_t.low, tolerance->k_t.high}) {
        const Deviation corner{.R = R, .L = L, .k_t = k_t};
        if (std::ranges::find(result, corner) == result.end()) result.push_back(corner);
      }
    }
  }
  return result;
}

std::vector<double> nine_speeds(double first, double last) {
  return first == last ? std::vector{last} : linear_grid(first, last, 8);
}

}  // namespace pmsm_synth
