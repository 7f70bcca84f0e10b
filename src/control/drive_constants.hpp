#pragma once

#include <functional>
#include <vector>

#include "model/drive_plant.hpp"
#include "pmsm_synth/control/coefficients.hpp"
#include "pmsm_synth/model/specification.hpp"

// The firmware's constants that are the same for every law, and the fit of those that are not.
namespace pmsm_synth {

/// Those of the timing, the voltage limit, the modulation, the reading's correction, the dq filter,
/// the tracker and the field weakening. `voltage_range` is the phase peak that one volt of DC link
/// gives.
Coefficients common_coefficients(const Specification& spec, double f_s, double K,
                                 double voltage_range);

/// How fast the header's `reference` learns the error of its model of the motor, Hz.
inline double learning_bandwidth(const Specification& spec) { return spec.target.bandwidth / 10; }

/// Sets those of a tracker whose natural frequency is `frequency`, in Hz.
void set_tracker(Coefficients& coefficients, double frequency, double sampling_frequency);

/// Sets those that add `duty` to a leg whose current is `band` amps or more.
void set_compensation(Coefficients& coefficients, const Specification& spec,
                      double sampling_frequency, double duty, double band);

/// The current error, over i_max, that one series of a law may cause.
inline constexpr double fit_goal = 1e-4;

/// Fits the firmware's series to parts of the nominal `reading_inverse`, as functions of the speed,
/// and remembers the worst error.
class SpeedFit {
 public:
  SpeedFit(const Specification& spec, double sampling_frequency, double speed_range);

  /// The `series` of each entry, in the layout of the firmware's `pmsm_matrix_fit`.
  Coefficients::MatrixSeries matrix(const std::function<Matrix(const PlantInverse&)>& f,
                                    double weight, double goal);

  /// Fits the back-EMF, which every law feeds forward, and enters the worst error of all series.
  void finish(Coefficients& coefficients, double emf_weight);

 private:
  /// A series for f / u^power, with u the speed over the range. `weight` turns an error in f into
  /// one in current over i_max, which is to stay within `goal`.
  Coefficients::Series series(const std::function<double(const PlantInverse&)>& f, int power,
                              double weight, double goal);

  bool salient_;
  PlantInverse standstill_;
  std::vector<double> nodes_;
  std::vector<PlantInverse> inverses_;
  double worst_ = 0;
};

}  // namespace pmsm_synth
