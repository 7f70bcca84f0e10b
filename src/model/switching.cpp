#include "pmsm_synth/model/switching.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

#include "numerics/search.hpp"
#include "pmsm_synth/model/steady_state.hpp"

namespace pmsm_synth {
namespace {

using Complex = std::complex<double>;

/// A stretch in which no switch moves.
struct Segment {
  double duration = 0;  ///< s
  Complex excess;       ///< the voltage applied less the mean one, stator frame
};

/// Half of a PWM period passes through these four, and the other half goes back through them.
using Pattern = std::array<Segment, 4>;
constexpr std::array<std::size_t, 8> segment_order{0, 1, 2, 3, 3, 2, 1, 0};

Pattern pattern_for(Complex voltage, const Inverter& inverter) {
  struct Leg {
    Complex axis;
    double voltage = 0;
  };
  const double sine = std::numbers::sqrt3 / 2;
  std::array<Leg, 3> legs{{{{1, 0}}, {{-0.5, sine}}, {{-0.5, -sine}}}};
  for (Leg& leg : legs) leg.voltage = (voltage * std::conj(leg.axis)).real();
  std::ranges::sort(legs, std::greater{}, &Leg::voltage);
  const double common =
      inverter.modulation == Modulation::svpwm ? (legs[0].voltage + legs[2].voltage) / 2 : 0;

  const double half_period = 0.5 / inverter.pwm_frequency;
  Pattern pattern;
  Complex applied = 0;
  double start = 0;
  for (std::size_t k = 0; k < legs.size(); ++k) {
    const double turn_on = (0.5 - (legs[k].voltage - common) / inverter.dc_voltage) * half_period;
    pattern[k] = {.duration = turn_on - start, .excess = applied - voltage};
    applied += 2.0 / 3 * inverter.dc_voltage * legs[k].axis;
    start = turn_on;
  }
  pattern[3] = {.duration = half_period - start, .excess = -voltage};
  return pattern;
}

/// The periodic ripple current along one rotor `axis`, at the end of each of the eight segments.
std::array<double, 8> axis_ripple(const Pattern& pattern, Complex axis, double R, double L) {
  std::array<double, 4> share{};
  for (std::size_t k = 0; k < pattern.size(); ++k)
    share[k] = -std::expm1(-R * pattern[k].duration / L);
  std::array<double, 8> ripple{};
  double current = 0;
  double forgotten = 0;  // the part of a starting current that has decayed
  const auto run_period = [&] {
    for (std::size_t k = 0; k < ripple.size(); ++k) {
      const std::size_t s = segment_order[k];
      current += share[s] * ((pattern[s].excess * std::conj(axis)).real() / R - current);
      forgotten += share[s] * (1 - forgotten);
      ripple[k] = current;
    }
  };
  run_period();
  current /= forgotten;  // the start that comes back after one period
  run_period();
  return ripple;
}

/// Peak-to-peak ripple of phase a, with the d axis at `rotor` and the mean voltage `v` (d + jq).
double ripple_at(const Motor& motor, Complex v, Complex rotor, const Inverter& inverter) {
  const Pattern pattern = pattern_for(v * rotor, inverter);
  std::array<double, 8> phase = axis_ripple(pattern, rotor, motor.R, motor.L_d);
  const std::array<double, 8> q = axis_ripple(pattern, Complex{0, 1} * rotor, motor.R, motor.L_q);
  for (std::size_t k = 0; k < phase.size(); ++k)
    phase[k] = phase[k] * rotor.real() - q[k] * rotor.imag();
  const auto extremes = std::ranges::minmax(phase);
  return extremes.max - extremes.min;
}

}  // namespace

double linear_range(Modulation modulation) {
  return modulation == Modulation::svpwm ? std::numbers::inv_sqrt3 : 0.5;
}

double usable_range(const Drive& drive, double pwm_frequency) {
  return drive.max_modulation * linear_range(drive.modulation) -
         4 / pi * drive.dead_time * pwm_frequency;
}

double switching_ripple(const Motor& motor, Dq voltage, const Inverter& inverter) {
  // The angle searched is the voltage's. The ripple has corners at multiples of 30° of it, which
  // the grid holds, and it repeats after half a turn.
  static const std::vector<double> angles = linear_grid(0, pi, 12);
  const double reach = linear_range(inverter.modulation) * inverter.dc_voltage;
  const double lead = std::atan2(voltage.q, voltage.d);
  const Complex v = std::polar(std::min(std::hypot(voltage.d, voltage.q), reach), lead);
  const auto ripple = [&](double angle) {
    return ripple_at(motor, v, std::polar(1.0, angle - lead), inverter);
  };
  return maximum(ripple, angles).value;
}

double switching_ripple(const Motor& motor, double omega_max, double i_max,
                        const Inverter& inverter) {
  double worst = 0;
  for (const double omega : nine_speeds(0, omega_max)) {
    for (const double i_q : {i_max, -i_max})
      worst =
          std::max(worst, switching_ripple(motor, continuous_voltage(motor, omega, i_q), inverter));
  }
  return worst;
}

}  // namespace pmsm_synth
