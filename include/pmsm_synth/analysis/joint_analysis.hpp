#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "pmsm_synth/model/torque_loop.hpp"
#include "pmsm_synth/synthesis/design.hpp"

namespace pmsm_synth {

/// The torque loop under one model of the motor.
struct ModelResult {
  std::string_view name;  ///< ideal, delay_only, bandwidth_only or both
  std::optional<Mode> mode;
  bool stable = false;
};

struct TradeOff {
  double bandwidth = 0;      ///< Hz
  double largest_delay = 0;  ///< s
};

struct JointAnalysis {
  double shaping_damping = 0;  ///< d_s, N·m·s/rad
  std::array<ModelResult, 4> models;
  /// From the lowest bandwidth that can do at all, through round ones, to past the design's.
  std::vector<TradeOff> trade_off;
  /// The delay that even an infinitely fast current loop must stay under, s.
  double delay_ceiling = 0;
};

/// `design` must have a joint.
JointAnalysis analyse_joint(const Design& design);

}  // namespace pmsm_synth
