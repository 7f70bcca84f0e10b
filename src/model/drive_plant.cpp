#include "model/drive_plant.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace pmsm_synth {
namespace {

/// One period of the motor and its analog filter, in which a new command takes over from the old:
///
///     i' = F i + B_old v_old + B_new v_new + g
///     y' = F_y y + C i + G_old v_old + G_new v_new + g_y
struct SplitPeriod {
  Matrix F;
  Matrix B_old;
  Matrix B_new;
  Matrix F_y;
  Matrix C;
  Matrix G_old;
  Matrix G_new;
  Vector g;
  Vector g_y;
};

/// The old command lasts for the share `fraction` of the period.
SplitPeriod split_period(const Motor& motor, const LoopSetting& setting, double fraction) {
  const double T = setting.period;
  const double tau = setting.sensing.current_filter;
  const FilteredFlow first = filtered_flow(motor, setting.omega, fraction * T, tau);
  const FilteredFlow second = filtered_flow(motor, setting.omega, (1 - fraction) * T, tau);
  // How the rotor sees each command at the start of its part.
  const Matrix seen_new = rotation(-setting.delay_angle());
  const Matrix seen_old = rotation(-(1 - fraction) * setting.omega * T) * seen_new;
  return {.F = second.F * first.F,
          .B_old = second.F * first.B * seen_old,
          .B_new = second.B * seen_new,
          .F_y = second.F_y * first.F_y,
          .C = second.F_y * first.C + second.C * first.F,
          .G_old = (second.F_y * first.G + second.C * first.B) * seen_old,
          .G_new = second.G * seen_new,
          .g = second.F * first.g + second.g,
          .g_y = second.F_y * first.g_y + second.C * first.g + second.g_y};
}

/// Puts (δ + E)⁻¹ `input` ξ in place of the reading, for an E that is a complex number. Its inverse
/// is (δ + Eᵀ) over a real polynomial, which the other two signals are multiplied by instead.
void filter_reading(DrivePlant& plant, const Matrix& E, const MatrixPolynomial& input) {
  const Matrix I = Matrix::Identity();
  const MatrixPolynomial conjugate{E.transpose(), I};
  const MatrixPolynomial denominator = times({E, I}, conjugate);
  plant.command = times(plant.command, denominator);
  plant.current = times(plant.current, denominator);
  plant.reading = times(conjugate, input);
}

/// For a delay of `whole` + `fraction` periods. With u[k] = v[k - whole - 1] the old command,
/// ξ = i - B_new u obeys ξ' = F ξ + (F B_new + B_old) u.
DrivePlant split_plant(const Motor& motor, const LoopSetting& setting, int whole, double fraction) {
  const Matrix I = Matrix::Identity();
  SplitPeriod p = split_period(motor, setting, fraction);
  // A winding that forgets a period entirely would leave nothing to invert below.
  if (motor.R * setting.period > 15 * motor.L_min()) p.B_old += 1e-7 * p.B_new;
  const Matrix inverse = (p.F * p.B_new + p.B_old).inverse();
  const MatrixPolynomial u{inverse * (I - p.F), inverse};
  const MatrixPolynomial current = sum({I}, times({p.B_new}, u));
  const Matrix B = p.B_old + p.B_new;
  DrivePlant plant{.command = advanced(u, whole + 1),
                   .current = current,
                   .reading = current,
                   .idle_command = -B.inverse() * p.g};
  if (setting.sensing.current_filter > 0) {
    // The filter also sees the ripple between samples, so it reads zero at another current.
    const Matrix G = p.G_old + p.G_new;
    const Matrix impedance = B.inverse() * (I - p.F);
    plant.idle_current = -(p.C + G * impedance).inverse() * (G * plant.idle_command + p.g_y);
    plant.idle_command += impedance * plant.idle_current;
    filter_reading(plant, I - p.F_y, sum(times({p.C}, current), times({G, p.G_new}, u)));
  }
  return plant;
}

}  // namespace

PlantInverse plant_inverse(const Motor& motor, const LoopSetting& setting) {
  const SampledPlant plant = sample_plant(motor, setting.omega, setting.period);
  const Matrix inverse = rotation(setting.delay_angle()) * plant.B_inverse();
  return {.per_step = inverse,
          .impedance = inverse * (Matrix::Identity() - plant.F),
          .back_emf = -inverse * plant.g};
}

DrivePlant drive_plant(const Motor& motor, const LoopSetting& setting) {
  const Matrix I = Matrix::Identity();
  const Sensing& sensing = setting.sensing;
  const double delay = setting.loop_delay();
  if (delay > longest_loop_delay + 1e-9) return {{NAN * I, I}, {I}, {I}, Vector{NAN, NAN}};
  const int whole = static_cast<int>(delay + 1e-9);
  const double fraction = std::max(delay - whole, 0.0);

  DrivePlant plant;
  if (fraction > 1e-9 || sensing.current_filter > 0) {
    plant = split_plant(motor, setting, whole, fraction);
  } else {
    const PlantInverse inverse = plant_inverse(motor, setting);
    plant = {advanced({inverse.impedance, inverse.per_step}, whole), {I}, {I}, inverse.back_emf};
  }
  if (sensing.current_delay > 0)
    plant.reading = times({rotation(-setting.omega * sensing.current_delay)}, plant.reading);
  if (sensing.dq_filter > 0) {
    const Matrix share = setting.period / (sensing.dq_filter + setting.period) * I;
    plant.command = times(plant.command, {share, I});
    plant.current = times(plant.current, {share, I});
    plant.reading = times(plant.reading, {share, share});
  }
  return plant;
}

}  // namespace pmsm_synth
