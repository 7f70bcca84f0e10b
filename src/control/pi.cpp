#include "control/pi.hpp"

#include <algorithm>
#include <cmath>

namespace pmsm_synth {
namespace {

Matrix on_axes(double d, double q) { return Matrix{{d, 0}, {0, q}}; }

/// 1 for each axis whose measured current feeds the cross terms.
Matrix measured_axes(Decoupling decoupling) {
  if (decoupling == Decoupling::mixed) return on_axes(1, 0);
  return decoupling == Decoupling::measured ? on_axes(1, 1) : on_axes(0, 0);
}

}  // namespace

double integrator_share(Integrator integrator) { return static_cast<int>(integrator) / 2.0; }

ControllerForm pi_form(const PiGains& gains, const LoopSetting& setting) {
  const Matrix I = Matrix::Identity();
  const Matrix Q = setting.period * on_axes(gains.ki.d, gains.ki.q);
  const Matrix P = on_axes(gains.kp.d, gains.kp.q) + integrator_share(gains.integrator) * Q;
  const double weight = gains.decoupling == Decoupling::none ? 0 : gains.decoupling_gain;
  const Matrix cross = weight * setting.omega * Matrix{{0, -gains.model_L.q}, {gains.model_L.d, 0}};
  const Matrix D = cross * measured_axes(gains.decoupling);
  const Matrix W = cross - D + gains.resistance_feedforward * gains.model_R * I;

  // An axis without an integrator takes z for δ, or the loop would keep a pole at z = 1.
  MatrixPolynomial poles{on_axes(gains.ki.d > 0 ? 0 : 1, gains.ki.q > 0 ? 0 : 1), I};
  MatrixPolynomial error = sum(times(poles, {P}), {Q});
  MatrixPolynomial measured = times(poles, {-D});
  if (gains.decoupling_filter > 0 && !D.isZero(0)) {
    const Matrix share = setting.period / (gains.decoupling_filter + setting.period) * I;
    measured = times(measured, {share, share});
    poles = times(poles, {share, I});
    error = times(error, {share, I});
  }
  const Matrix retard = rotation(-gains.angle_advance * setting.omega * setting.period);
  return {.fixed = {.R = times(poles, {retard}), .S = measured, .T = times(poles, {W})},
          .per_gain = {.S = error, .T = error}};
}

double cancelling_ratio(Integrator integrator, double R, double L, double period, double ratio) {
  // The zero lies at z = 1 - ki T / (kp + s ki T).
  const double step = std::min(-std::expm1(-ratio * R * period / L), 0.99);
  return step / (1 - integrator_share(integrator) * step) / period;
}

}  // namespace pmsm_synth
