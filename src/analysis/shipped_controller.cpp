#include "pmsm_synth/analysis/shipped_controller.hpp"

#include <algorithm>
#include <memory>

#include "firmware/current_loop.h"

namespace pmsm_synth {
namespace {

static_assert(Coefficients::max_terms == PMSM_MAX_TERMS);

pmsm_series to_series(const Coefficients::Series& terms) {
  pmsm_series series{.terms = static_cast<int>(terms.size()), .c = {}};
  std::ranges::copy(terms, std::begin(series.c));
  return series;
}

pmsm_matrix_series to_matrix(const std::array<Coefficients::Series, 4>& entries) {
  pmsm_matrix_series matrix{};
  std::ranges::transform(entries, std::begin(matrix.entry), to_series);
  return matrix;
}

pmsm_dq to_float(Dq v) { return {static_cast<float>(v.d), static_cast<float>(v.q)}; }

}  // namespace

ControllerFactory shipped_controller(const Coefficients& coefficients) {
  const auto model = std::make_shared<const pmsm_model>(pmsm_model{
      .salient = coefficients.salient ? 1 : 0,
      .loop_gain = coefficients.loop_gain,
      .inverse_speed_range = coefficients.inverse_speed_range,
      .voltage_per_dc = coefficients.voltage_per_dc,
      .lead_time = coefficients.lead_time,
      .half_turn_per_alpha = coefficients.half_turn_per_alpha,
      .gain = to_matrix(coefficients.gain),
      .impedance = to_matrix(coefficients.impedance),
      .emf_d = to_series(coefficients.emf_d),
      .emf_q = to_series(coefficients.emf_q),
  });
  return [model](Dq start, double v_dc) -> Controller {
    pmsm_state state;
    pmsm_reset_to(&state, to_float(start));
    return [model, state, link = static_cast<float>(v_dc)](const Measurement& now) mutable {
      const pmsm_dq error = pmsm_error(to_float(now.reference), to_float(now.current));
      const auto omega = static_cast<float>(now.omega);
      const auto alpha = static_cast<float>(now.alpha);
      const pmsm_dq v = alpha == 0
                            ? pmsm_run(model.get(), &state, error, omega, link)
                            : pmsm_run_accelerating(model.get(), &state, error, omega, alpha, link);
      return Dq{v.d, v.q};
    };
  };
}

}  // namespace pmsm_synth
