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

LinearController pi_matrices(const PiGains& gains, const LoopSetting& setting) {
  const Matrix coupling = setting.omega * Matrix{{0, -gains.model_L.q}, {gains.model_L.d, 0}};
  const Matrix Q =
      setting.period * (on_axes(gains.ki.d, gains.ki.q) + gains.cross_integrator * coupling);
  const Matrix cross =
      (gains.decoupling == Decoupling::none ? 0 : gains.decoupling_gain) * coupling;
  const Matrix D = cross * measured_axes(gains.decoupling);
  return {.P = on_axes(gains.kp.d, gains.kp.q) + integrator_share(gains.integrator) * Q,
          .Q = Q,
          .D = D,
          .W = cross - D + gains.resistance_feedforward * gains.model_R * Matrix::Identity()};
}

ControllerForm pi_form(const PiGains& gains, const LoopSetting& setting) {
  return form_of(pi_matrices(gains, setting), gains.angle_advance * setting.omega * setting.period,
                 setting.period / (gains.decoupling_filter + setting.period));
}

double cancelling_ratio(Integrator integrator, double R, double L, double period, double ratio) {
  // The zero lies at z = 1 - ki T / (kp + s ki T).
  const double step = std::min(-std::expm1(-ratio * R * period / L), 0.99);  // kp stays above 0
  return step / (1 - integrator_share(integrator) * step) / period;
}

}  // namespace pmsm_synth
