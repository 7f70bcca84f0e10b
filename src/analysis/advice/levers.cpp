#include "analysis/advice/advice.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "control/law.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

using Spec = Specification;
using Value = std::optional<double>;

struct LeverEntry {
  std::string_view key;
  std::string_view unit;
  Value (*get)(const Spec&);
  void (*set)(Spec&, double);
  double (*end)(const Spec&);  ///< the easiest value that is tried
  int digits = 4;              ///< fewer where the simulation's scatter would decide the others
};

/// From a filter's time constant to its cutoff frequency, and back.
double cutoff_of(double value) { return 1 / (two_pi * value); }

Value filter_cutoff(double tau) { return tau > 0 ? Value{cutoff_of(tau)} : std::nullopt; }

Value stated(double value) { return value > 0 ? Value{value} : std::nullopt; }

/// A lever that is one `member` of a `section` of the specification, just as it stands there.
template <auto section, auto member>
constexpr LeverEntry field(std::string_view key, std::string_view unit, double (*end)(const Spec&),
                           int digits = 4) {
  const auto get = [](const Spec& s) -> Value { return s.*section.*member; };
  const auto set = [](Spec& s, double v) { s.*section.*member = v; };
  return {key, unit, get, set, end, digits};
}

// In the order of `Lever`.
// clang-format off
constexpr std::array<LeverEntry, lever_count> lever_table{{
    field<&Spec::target, &Target::bandwidth>("target.bandwidth", "Hz",
     [](const Spec& s) { return std::min(s.target.bandwidth, 1.0); }),
    field<&Spec::envelope, &Envelope::speed_max>("envelope.speed_max", "rad/s",
     [](const Spec& s) { return s.envelope.speed_at_i_max.value_or(0); }),
    field<&Spec::envelope, &Envelope::i_max>("envelope.i_max", "A",
     [](const Spec& s) { return std::max({s.envelope.i_max / 1000, s.target.signal_current.value_or(0),
                                          s.envelope.i_at_speed_max.value_or(0)}); }),
    {"target.signal_current", "A",
     [](const Spec& s) { return stated(s.signal_current()); },
     [](Spec& s, double v) { s.target.signal_current = v; },
     [](const Spec& s) { return s.signal_current() / 1000; }},
    field<&Spec::envelope, &Envelope::speed_at_i_max>("envelope.speed_at_i_max", "rad/s",
     [](const Spec&) { return 0.0; }),
    field<&Spec::envelope, &Envelope::i_at_speed_max>("envelope.i_at_speed_max", "A",
     [](const Spec&) { return 0.0; }),
    field<&Spec::target, &Target::torque_ripple>("target.torque_ripple", "",
     [](const Spec&) { return 0.5; }),
    field<&Spec::drive, &Drive::dc_voltage>("drive.dc_voltage", "V",
     [](const Spec&) { return 1e6; }),
    {"drive.sampling_frequency", "Hz",
     [](const Spec& s) { return s.drive.sampling_frequency; },
     [](Spec& s, double v) {
       Drive& d = s.drive;
       if (d.pwm_frequency) d.pwm_frequency = v * std::round(2 * *d.pwm_frequency / *d.sampling_frequency) / 2;
       d.sampling_frequency = v;
     },
     [](const Spec&) { return 1e7; }},
    field<&Spec::drive, &Drive::pwm_frequency>("drive.pwm_frequency", "Hz",
     [](const Spec&) { return 1e7; }),
    {"drive.current_filter", "Hz",
     [](const Spec& s) { return filter_cutoff(s.drive.sensing.current_filter); },
     [](Spec& s, double v) { s.drive.sensing.current_filter = cutoff_of(v); },
     [](const Spec&) { return 1e7; }},
    {"drive.dq_filter", "Hz",
     [](const Spec& s) { return filter_cutoff(s.drive.sensing.dq_filter); },
     [](Spec& s, double v) { s.drive.sensing.dq_filter = cutoff_of(v); },
     [](const Spec&) { return 1e7; }},
    {"drive.current_delay", "s",
     [](const Spec& s) { return stated(s.drive.sensing.current_delay); },
     [](Spec& s, double v) { s.drive.sensing.current_delay = v; },
     [](const Spec&) { return 0.0; }},
    field<&Spec::drive, &Drive::update_delay>("drive.update_delay", "s",
     [](const Spec& s) { return std::min(*s.drive.update_delay, s.drive.computation_time.value_or(0)); }),
    {"target.rejection_bandwidth", "Hz",  // its default is the bandwidth, or less
     [](const Spec& s) { return has_observer(s.target.controller)
                                    ? Value{s.target.rejection_bandwidth.value_or(s.target.bandwidth)} : std::nullopt; },
     [](Spec& s, double v) { s.target.rejection_bandwidth = v; },
     [](const Spec& s) { return std::min(s.target.rejection_bandwidth.value_or(1e7), std::max(s.target.bandwidth / 100, 0.1)); }},
    field<&Spec::target, &Target::max_current_error>("target.max_current_error", "",
     [](const Spec&) { return 1.0; }),
    {"drive.dead_time", "s",
     [](const Spec& s) { return stated(s.drive.dead_time); },
     [](Spec& s, double v) { s.drive.dead_time = v; },
     [](const Spec& s) { return s.drive.dead_time / 10; }, 2},
    {"drive.current_noise", "A",
     [](const Spec& s) { return stated(s.drive.current_noise); },
     [](Spec& s, double v) { s.drive.current_noise = v; },
     [](const Spec& s) { return s.drive.current_noise / 10; }, 2},
    field<&Spec::drive, &Drive::angle_counts>("drive.angle_counts", "",  // powers of two, as encoders have
     [](const Spec&) { return 1048576.0; }, 0),
    {"drive.angle_tracking", "Hz",  // a sensor without a tracker counts as having the fastest
     [](const Spec& s) { return s.drive.angle_counts && !s.drive.angle_tracking ? Value{INFINITY} : s.drive.angle_tracking; },
     [](Spec& s, double v) { s.drive.angle_tracking = v; },
     [](const Spec&) { return 5.0; }, 2},
    {"envelope.acceleration_max", "rad/s^2",
     [](const Spec& s) { return s.acceleration_max(); },
     [](Spec& s, double v) { s.envelope.acceleration_max = v; },
     [](const Spec& s) { return s.acceleration_max().value() / 1000; }, 2},
    {"envelope.i_d_max", "A",
     [](const Spec& s) { return stated(s.envelope.i_d_max); },
     [](Spec& s, double v) { s.envelope.i_d_max = v; },
     [](const Spec& s) { return s.envelope.i_max; }, 3},
    {"target.voltage_reserve", "",  // only ever raised, as a loop without one soon saturates
     [](const Spec& s) { return s.envelope.weakens() ? Value{s.target.voltage_reserve} : std::nullopt; },
     [](Spec& s, double v) { s.target.voltage_reserve = v; },
     [](const Spec& s) { return std::max(s.target.voltage_reserve, 0.5); }, 2},
}};
// clang-format on

const LeverEntry& entry_of(Lever lever) { return lever_table.at(static_cast<std::size_t>(lever)); }

}  // namespace

std::string_view key_of(Lever lever) { return entry_of(lever).key; }

std::string_view unit_of(Lever lever) { return entry_of(lever).unit; }

int digits_of(Lever lever) { return entry_of(lever).digits; }

std::optional<double> value_of(Lever lever, const Specification& spec) {
  return entry_of(lever).get(spec);
}

Specification with(Specification spec, Lever lever, double value) {
  entry_of(lever).set(spec, value);
  return spec;
}

double eased(Lever lever, const Specification& spec, const Design& design, double factor) {
  const double now = value_of(lever, spec).value();
  double end = entry_of(lever).end(spec);
  if (lever == Lever::bandwidth)
    end = std::min(std::max(end, design.joint_bandwidth.value_or(0)), now);
  const bool too_fast = fails(design.checks, CheckId::computation_time) ||
                        fails(design.checks, CheckId::oversampling) ||
                        fails(design.checks, CheckId::dead_time);
  if (too_fast && (lever == Lever::sampling_frequency || lever == Lever::pwm_frequency))
    end = std::min(now, 10.0);
  if (lever == Lever::voltage_reserve && now == 0) return Target{}.voltage_reserve;
  const int digits = digits_of(lever);
  if (digits == 0)
    return std::max(now, std::min(std::exp2(std::round(std::log2(now * factor))), end));
  if (end >= now) return std::max(now, round_down(std::min(now * factor, end), digits));
  return std::min(now, round_up(std::max(now / factor, end), digits));
}

std::vector<WayOut> changes(const Specification& before, const Specification& after) {
  std::vector<WayOut> result;
  for (std::size_t k = 0; k < lever_table.size(); ++k) {
    const auto lever = static_cast<Lever>(k);
    // A signal current that is left out follows i_max.
    if (lever == Lever::signal_current && !after.target.signal_current) continue;
    if (lever == Lever::rejection_bandwidth && !after.target.rejection_bandwidth) continue;
    if (lever == Lever::acceleration_max && !after.envelope.acceleration_max) continue;
    if (lever == Lever::voltage_reserve && !before.envelope.weakens()) continue;
    const Value value = value_of(lever, after);
    // A filter's cutoff has been through its time constant, which may leave a stray last digit.
    if (value != value_of(lever, before))
      result.push_back({lever, round_down(*value * (1 + 1e-12), 9)});
  }
  return result;
}

}  // namespace pmsm_synth
