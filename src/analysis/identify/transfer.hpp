#pragma once

#include <complex>
#include <span>
#include <vector>

#include "numerics/polynomial.hpp"
#include "pmsm_synth/model/loop.hpp"

namespace pmsm_synth {

/// From the reference of one axis to its logged current, as polynomials in δ = z - 1. It is one
/// entry of a `LinearLoop`, cheap enough to run over a log some thousand times.
struct Transfer {
  Polynomial numerator;
  Polynomial denominator;  ///< its highest coefficient is 1
  /// The numerator for a voltage that follows the current's sign, as the dead time's does. It acts
  /// `push_lead` periods sooner than a command. Empty if there is none.
  Polynomial push;
  double push_lead = 0;

  [[nodiscard]] std::complex<double> at(double frequency) const;  ///< in rad/sample
  [[nodiscard]] double settled() const { return numerator.front() / denominator.front(); }
  [[nodiscard]] bool stable() const;
  [[nodiscard]] std::vector<double> step(std::size_t count) const;
};

/// Adds to `output` what `numerator` / `denominator` makes of `input`, from rest.
void add_response(const Polynomial& numerator, const Polynomial& denominator,
                  std::span<const double> input, std::span<double> output);

/// Which current a log holds, where a filter makes them differ.
enum class Logged { reading, winding };

/// For `axis` 0 (d) or 1 (q). The dead time takes `lost_voltage` against the current's sign.
Transfer transfer_of(const Motor& motor, const LoopSetting& setting,
                     const ControllerForm& controller, int axis, Logged logged,
                     double lost_voltage = 0);

/// The time from 10 to 90 % of a `step`, in samples; NaN if it does not get there.
double rise_of(const std::vector<double>& step);

/// Where the gain first falls to -3 dB, rad/sample; π if it never does.
double bandwidth_of(const Transfer& transfer);

}  // namespace pmsm_synth
