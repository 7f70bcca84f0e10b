#pragma once

#include <optional>
#include <string_view>

#include "pmsm_synth/model/frequency_response.hpp"
#include "pmsm_synth/model/specification.hpp"

namespace pmsm_synth {

/// A peak below this is rounding error on a gain of 1, dB.
inline constexpr double negligible_peak = 1e-8;

class LinearLoop;
struct LoopSetting;

enum class Shortfall { none, unstable, peak, coupling, bandwidth, delay, overshoot };

std::string_view name_of(Shortfall shortfall);

/// The figures of a stable loop at one speed.
struct LoopFigures {
  double bandwidth = 0;    ///< Hz
  double lowest_gain = 0;  ///< up to the required bandwidth
  double peak = 0;         ///< dB; over the gain at zero frequency, if that is above 1
  double delay = 0;        ///< s, communication included
  double coupling = 0;     ///< the largest |H_dq|
};

/// What a linear loop has to do, besides being stable. The search for a gain, the checks of the
/// tolerance corners and the conventional designs are all judged by one of these.
struct Requirement {
  double bandwidth = 0;  ///< Hz; the gain stays at or above -3 dB up to here
  double max_peak = 0;   ///< dB
  std::optional<double> max_coupling;
  std::optional<double> max_delay;      ///< s, communication included
  double communication_delay = 0;       ///< s
  std::optional<double> max_overshoot;  ///< of a step, as `loop_overshoot` gives it
  /// Where a period of the bandwidth has few samples, the current between them falls behind. This
  /// is the share of -3 dB that it has to keep; with 0, only the samples count.
  double between_samples = 0;

  /// The response that the bandwidth is read from, given that of the `sampled` current.
  [[nodiscard]] FrequencyResponse counted(FrequencyResponse sampled,
                                          const LoopSetting& setting) const;

  /// With a hair to spare, so that rounding does not decide for a loop that lies on the limit.
  [[nodiscard]] bool has_bandwidth(const LinearLoop& loop) const;
  /// The first criterion that `loop` misses.
  [[nodiscard]] Shortfall shortfall(const LinearLoop& loop) const;
  /// The values that `shortfall` goes by, to the bit.
  [[nodiscard]] LoopFigures figures(const LinearLoop& loop) const;
};

/// What `spec` asks of a tolerance corner.
Requirement requirement_of(const Specification& spec, const Deviation& corner = {});

/// What `target.response` promises of the nominal motor's true loop, where the drive is not ideal.
Requirement promise_of(const Specification& spec);

/// The overshoot of a step over the reference, or over its own end if that lies higher.
double loop_overshoot(const LinearLoop& loop);

}  // namespace pmsm_synth
