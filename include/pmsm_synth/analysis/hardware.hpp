#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "pmsm_synth/synthesis/design.hpp"

// What hardware that exists already can do, and what would have to give for it to be enough.
namespace pmsm_synth {

/// Mechanical speeds in steady state with i_d = 0, rad/s.
struct SupplyReach {
  double no_load_speed = 0;            ///< the back-EMF takes the whole supply
  std::optional<double> corner_speed;  ///< i_max still flows; empty if it never does
  bool needs_field_weakening = false;  ///< the supply cannot hold the envelope at speed
  bool weakening_would_do = false;     ///< and it could with some negative i_d
};

/// The reach of the nominal motor on the design's supply.
SupplyReach supply_reach(const Design& design);

/// The keys that a way out may change.
enum class Lever {
  bandwidth,
  speed_max,
  i_max,
  signal_current,
  speed_at_i_max,
  i_at_speed_max,
  torque_ripple,
  dc_voltage,
  sampling_frequency,
  pwm_frequency,
  current_filter,
  dq_filter,
  current_delay,
  update_delay,
  rejection_bandwidth,
  max_current_error,
  dead_time,
  current_noise,
  angle_counts,
  angle_tracking,
  acceleration_max,
  i_d_max,
  voltage_reserve,
};

/// The lever's key in a motor file, and the unit of a bare number there.
std::string_view key_of(Lever lever);
std::string_view unit_of(Lever lever);

struct WayOut {
  Lever lever = Lever::bandwidth;
  /// The value nearest to the present one that passes all checks with every other key unchanged. It
  /// has four digits, or two for the sensors and the dead time. Empty if none was found. A lag or
  /// an observer is eased further if the loop would still ring.
  std::optional<double> value;
  /// What the design has then, where the tool chooses it and it moves: Hz, Hz and V.
  std::optional<double> sampling_frequency;
  std::optional<double> pwm_frequency;
  std::optional<double> dc_link;
  bool far_fetched = false;           ///< it leaves little of the job, or takes quite another drive
  std::optional<double> tracker_lag;  ///< electrical rad, if it grows
  /// With field weakening on a given supply: the torque that is then left at top speed, N·m.
  std::optional<double> top_torque;
  /// If the way turns weakening on: the largest swing that then gets the full bandwidth, A.
  std::optional<double> signal_current;
};

/// An entry for each of the first four levers, and one for each other lever that has a value.
/// `spec` is the one given, and `design` its failing design.
std::vector<WayOut> ways_out(const Specification& spec, const Design& design);

/// The highest top speed that passes on the given supply; empty if not even the lowest does.
std::optional<double> highest_speed(const Specification& spec);

/// The keys of the tolerances that make `spec` fail: each one whose removal is enough, or else each
/// one that fails on its own, or else all. Empty if the nominal design fails too.
std::vector<std::string_view> failing_tolerances(const Specification& spec);

}  // namespace pmsm_synth
