#pragma once

#include <functional>
#include <vector>

#include "analysis/identify/winding_fit.hpp"
#include "analysis/identify/winding_model.hpp"
#include "numerics/least_squares.hpp"

// The search for the winding that explains a log best.
namespace pmsm_synth {

using WindingField = double Winding::*;

/// The best values of some `free` fields of a winding.
class FittedWinding {
 public:
  enum class Work { values, intervals, both };

  FittedWinding(const WindingRows& rows, const Winding& start, std::vector<WindingField> free,
                Work work = Work::both);

  [[nodiscard]] Winding best() const { return at(fitted_.x); }
  [[nodiscard]] double cost() const { return fitted_.cost; }
  [[nodiscard]] double rms() const { return fitted_.rms; }
  [[nodiscard]] const std::vector<WindingField>& free() const { return free_; }
  [[nodiscard]] bool frees(WindingField field) const;
  /// Of a field, or of any function of the winding.
  [[nodiscard]] Estimate estimate(const std::function<double(const Winding&)>& figure) const;

 private:
  [[nodiscard]] Winding at(const Parameters& x) const;

  Winding start_;
  std::vector<WindingField> free_;
  std::vector<double> scales_;
  Fitted fitted_;
};

/// R, L and the delay, from no start at all. It sets the memory of `rows` to suit that delay.
FittedWinding plain_winding(WindingRows& rows);

/// `plain` with a rotor that may move on a held current, as the probe's does.
FittedWinding with_free_rotor(const WindingRows& rows, const FittedWinding& plain);

/// `plain`, and each further field that the rows show beyond doubt. `signal` is the rms of the
/// current's changes.
FittedWinding full_winding(const WindingRows& rows, const FittedWinding& plain,
                           std::vector<WindingField> candidates, double signal);

/// The rows of voltage that a row's current depends on, beyond its predecessor.
std::size_t memory_of(const Winding& winding);

}  // namespace pmsm_synth
