#pragma once

#include <array>
#include <string_view>

namespace pmsm_synth {

/// How a PI's two gains are written down. The library itself works with the parallel form, in V/A
/// and V/(A·s).
struct GainForm {
  enum class Integral {
    parallel,    ///< ki
    per_sample,  ///< ki T
    series,      ///< ki T / kp
    time,        ///< kp / ki
  };

  Integral integral = Integral::parallel;
  double full_scale = 1;  ///< the V/A that a gain of 1 stands for
  /// Of gains that are integers over a divisor; otherwise 0.
  double kp_divisor = 0;
  double ki_divisor = 0;

  /// Whether the written integral gain is one relative to kp.
  [[nodiscard]] bool is_relative() const {
    return integral == Integral::series || integral == Integral::time;
  }

  /// The parallel ki of the `written` one, with kp in V/A and the sampling period T.
  [[nodiscard]] double ki_of(double written, double kp, double T) const {
    if (integral == Integral::time) return kp / written;
    if (integral == Integral::series) return kp * written / T;
    return written * full_scale / (integral == Integral::per_sample ? T : 1);
  }

  /// Its inverse.
  [[nodiscard]] double written_ki(double ki, double kp, double T) const {
    return integral == Integral::time ? kp / ki : ki / ki_of(1, kp, T);
  }
};

/// The keys of a motor file, in the order of `GainForm::Integral`.
inline constexpr std::array<std::string_view, 4> integral_keys{
    "gains.ki", "gains.ki_per_sample", "gains.series_ki", "gains.integral_time"};

}  // namespace pmsm_synth
