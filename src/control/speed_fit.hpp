#pragma once

#include <functional>
#include <vector>

#include "model/drive_plant.hpp"
#include "pmsm_synth/control/coefficients.hpp"

namespace pmsm_synth {

/// The electrical speed up to which a controller's series have to hold, rad/s.
double fitted_speed_range(const Specification& spec, double sampling_frequency);

/// The current error, over i_max, that one series of a law may cause.
inline constexpr double fit_goal = 1e-4;

/// The series of the firmware's `pmsm_turned`, and the larger of their errors.
struct FactorFit {
  Coefficients::Series re;
  Coefficients::Series im;
  double error = 0;
};

/// Fits a complex `factor` of the electrical speed, which is 1 at standstill, to within `goal`.
FactorFit fit_factor(const std::function<Matrix(double)>& factor, double speed_range, double goal);

/// Fits the firmware's series to parts of the nominal `reading_inverse`, as functions of the speed,
/// and remembers the worst error.
class SpeedFit {
 public:
  SpeedFit(const Specification& spec, double sampling_frequency, double speed_range);

  /// A series for f / u^power, with u the speed over the range. `weight` turns an error in f into
  /// one in current over i_max, which is to stay within `goal`.
  Coefficients::Series series(const std::function<double(const PlantInverse&)>& f, int power,
                              double weight, double goal);
  /// The same for a matrix, in the layout of the firmware's `pmsm_matrix_fit`.
  Coefficients::MatrixSeries matrix(const std::function<Matrix(const PlantInverse&)>& f,
                                    double weight, double goal);

  /// Fits the back-EMF, which every law feeds forward, and enters the worst error of all series.
  void finish(Coefficients& coefficients, double emf_weight);

 private:
  bool salient_;
  PlantInverse standstill_;
  std::vector<double> nodes_;
  std::vector<PlantInverse> inverses_;
  double worst_ = 0;
};

}  // namespace pmsm_synth
