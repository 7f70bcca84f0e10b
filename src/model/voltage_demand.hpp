#pragma once

#include <vector>

#include "numerics/farthest_point.hpp"
#include "pmsm_synth/model/loop.hpp"

// The phase voltage that a loop really asks for. The q-axis reference rests anywhere within
// ±(i - i_s), which takes the steady voltages v±, and moves by ±i_s about that. A sine then sweeps
// an ellipse around v±, and references of any shape fill a polygon. The demand is the farthest
// point of either.
namespace pmsm_synth {

/// The references that a loop has to follow.
struct References {
  double current = 0;  ///< i, A
  double signal = 0;   ///< i_s, at most i
  VoltageSizing sizing = VoltageSizing::sinusoidal;
  /// With field weakening, the currents that they rest at in place of ±(i - i_s) on q.
  std::vector<Dq> rests;

  [[nodiscard]] Dq first_rest() const {
    return rests.empty() ? Dq{0, current - signal} : rests.front();
  }
};

/// Those of `spec` at the mechanical `speed`.
References references_at(const Specification& spec, double speed);

/// A search puts its `floor` at this share of its limit, so that demands near the limit are exact.
inline constexpr double floor_share = 0.98;

class VoltageDemand {
 public:
  /// `loop` has to be stable.
  explicit VoltageDemand(LinearLoop loop);

  /// The larger of the voltages that hold ±`current`, V.
  [[nodiscard]] double steady(double current) const;
  /// The most that any of `references` asks for, V. If that is below `floor`, so is the result, but
  /// it may then be inexact.
  [[nodiscard]] double most(const References& references, double floor = 0) const;
  /// The samples of a reference that asks for that much at its last one, if there are enough of
  /// them for the loop to settle.
  [[nodiscard]] std::vector<Dq> worst_reference(const References& references, int count) const;

 private:
  struct Peak;
  [[nodiscard]] Peak sine_peak(const References& references) const;
  [[nodiscard]] Peak any_peak(const References& references, double floor) const;
  template <typename Farthest>
  [[nodiscard]] Peak at_worse_rest(const References& references, Farthest farthest) const;

  LinearLoop loop_;
  PlanePoint idle_;     ///< the command for a reference of zero, d + jq
  PlanePoint per_amp_;  ///< what a steady reference on q adds to it
  PlanePoint per_d_amp_;
};

}  // namespace pmsm_synth
