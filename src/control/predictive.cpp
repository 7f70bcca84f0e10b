// The predictive law. An observer estimates the current and the push d of any disturbance. The law
// carries that current through the delay to p, and moves it from there by κ (i_ref - p):
//
//     e = y - ŷ        d += G e        x' = F (x + L e) + w[k-n] + d
//     w[k] = (I - F) p + κ (i_ref - p) - d        v[k] = rot(mωT) B⁻¹ (w[k] - g)
//
// With L = 1 - ρ² and G = (1 - ρ)(I - ρF), the observer's poles are ρ and ρF. The states belong to
// the instants when duties load. ŷ is the reading that they stand for: x itself on an ideal drive.

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "control/drive_constants.hpp"
#include "control/hosted_firmware.hpp"
#include "control/reading.hpp"
#include "firmware/text.inc"
#include "model/loop_equation.hpp"
#include "numerics/search.hpp"

namespace pmsm_synth {

struct PredictiveFirmware : CommonFirmware {
#include "firmware/predictive.h"
//
#include "firmware/interface.h"
#include "firmware/replay.h"
};

namespace {

/// The κ that puts |H| sinc²(Ω/2) at -3 dB for Ω = `edge`, with H = κ z⁻ⁿ / (z - 1 + κ).
double kappa_for_edge(double edge) {
  if (edge == 0) return 0;
  const double half = std::sin(edge / 2);
  const double c = 2 * half * half;
  const double mu = 2 * std::pow(half / (edge / 2), 4) - 1;
  return 2 * c / (std::sqrt(c * c + 2 * c * mu) + c);
}

/// A little past the edge of κ = 1, at which the current arrives in one period.
constexpr double widest_edge = 2.01;

double edge_for_kappa(double kappa) {
  return find_root([&](double edge) { return kappa_for_edge(edge) - kappa; }, 0, widest_edge)
      .value_or(widest_edge);
}

/// The equivalent delay in periods. It lies between m + 0.45 and m + 0.65.
double predictive_delay(double edge, double m) {
  return m + (std::arg(delta_at(edge) + kappa_for_edge(edge)) - pi / 4) / edge;
}

double rejection_of(const Specification& spec, double f_s) {
  constexpr double least_samples = 20;  // to a period; that keeps the sensitivity peak under 2
  return spec.target.rejection_bandwidth.value_or(
      std::min(spec.target.bandwidth, f_s / least_samples));
}

/// The observer's constants, which do not depend on the speed.
struct Observer {
  Observer(const Specification& spec, double f_s)
      : rate(-std::expm1(-two_pi * rejection_of(spec, f_s) / f_s)) {
    const double m = std::min(spec.drive.loop_delay(1 / f_s), 1e6);
    plans = std::max(static_cast<int>(std::ceil(m - 1e-9)), 1);
    sample_place = plans - m > 1e-9 ? plans - m : 0;
    // One filter with the mean delay of both. It is exact for the dq filter alone.
    const double lag = spec.drive.sensing.current_filter + spec.drive.sensing.dq_filter;
    lag_pole = lag / (lag + 1 / f_s);
  }

  [[nodiscard]] double L() const { return rate * (2 - rate); }
  /// G = `G_0` I + `G_1` (I - F).
  [[nodiscard]] double G_0() const { return rate * rate; }
  [[nodiscard]] double G_1() const { return rate * (1 - rate); }

  double rate;              ///< 1 - ρ
  int plans = 1;            ///< n, the voltages that are on their way
  double sample_place = 0;  ///< of the sample, from one load (0) to the next (1)
  double lag_pole = 0;
};

/// I - F.
Matrix decay_of(const PlantInverse& plant) { return plant.per_step.inverse() * plant.impedance; }

/// One of the observer's signals s, as O s = `of_y` y + z `of_u` u, with u = z⁻ⁿ w. The observer's
/// own polynomial O is common to all. Every matrix here is a polynomial in F, so they commute.
struct Observed {
  MatrixPolynomial of_y;
  MatrixPolynomial of_u;

  [[nodiscard]] Observed carried(const Matrix& factor, const Observed& added) const {
    return {sum(times({factor}, of_y), added.of_y), sum(times({factor}, of_u), added.of_u)};
  }
};

/// The law as R v = T i_ref - S y, for a plant whose I - F is `A` and whose rot B⁻¹ is `P`.
ControllerForm predictive_form(const Observer& observer, const Matrix& A, const Matrix& P) {
  const Matrix I = Matrix::Identity();
  const Matrix F = I - A;
  const MatrixPolynomial delta{Matrix::Zero(), I};
  const Matrix G = observer.G_0() * I + observer.G_1() * A;
  const Matrix gain = observer.L() * F + G;
  // The filter is `share` z / (z - a), and J interpolates between two loads.
  const Matrix share = (1 - observer.lag_pole) * I;
  const bool lags = observer.lag_pole > 0;
  const MatrixPolynomial numerator = advanced({share}, lags ? 1 : 0);
  const MatrixPolynomial denominator = lags ? MatrixPolynomial{share, I} : MatrixPolynomial{I};
  const MatrixPolynomial J =
      observer.sample_place > 0 ? times(numerator, {I, observer.sample_place * I}) : numerator;
  // δ (z - F) x = N e + δ u, and ŷ leaves out this sample's own correction.
  const MatrixPolynomial N{G, gain};
  const MatrixPolynomial direct =
      times(delta, sum(denominator, times(numerator, {gain}), -observer.sample_place));
  const MatrixPolynomial O = sum(times({A, I}, direct), times(J, N));

  const Observed d{advanced(times({G * A, G}, denominator), 1), times({-G}, J)};
  Observed p{advanced(times(N, denominator), 1), direct};
  for (int j = 1; j < observer.plans; ++j)
    p = p.carried(F, {d.of_y, sum(d.of_u, advanced(O, j - 1))});
  // zⁿ u - (A - κ) p + d = κ i_ref. With u = z⁻ⁿ P⁻¹ v, it is multiplied by zⁿ⁻¹ O.
  const int ahead = observer.plans - 1;
  const Observed fixed = p.carried(-A, d);
  const MatrixPolynomial inverse{P.inverse()};
  return {.fixed = {.R = times(sum(advanced(O, ahead), fixed.of_u), inverse),
                    .S = advanced(fixed.of_y, ahead)},
          .per_gain = {
              .R = times(p.of_u, inverse), .S = advanced(p.of_y, ahead), .T = advanced(O, ahead)}};
}

class PredictiveLaw final : public HostedLaw<PredictiveFirmware> {
 public:
  [[nodiscard]] std::string_view gain_name() const override { return "κ"; }

  [[nodiscard]] double longest_delay() const override { return PMSM_PLANS; }

  [[nodiscard]] std::optional<double> observer_bandwidth(const Specification& spec,
                                                         double f_s) const override {
    return rejection_of(spec, f_s);
  }

  [[nodiscard]] double nominal_gain(const Specification& spec, double f_s) const override {
    return std::min(kappa_for_edge(std::min(two_pi * spec.target.bandwidth / f_s, widest_edge)),
                    1.0);
  }

  [[nodiscard]] double highest_gain(const Specification& /*spec*/, double /*f_s*/) const override {
    return 1;
  }

  [[nodiscard]] Gains gains(const Specification& spec, double f_s, double K) const override {
    const double wanted = two_pi * spec.target.bandwidth / f_s;
    const bool on_target = wanted < widest_edge && K == kappa_for_edge(wanted);
    const double edge = on_target ? wanted : edge_for_kappa(K);
    // This law is no PI controller. It names the one that is safe for the same timing.
    Specification plain = spec;
    plain.drive.sensing = {.current_delay = spec.drive.sensing.current_delay +
                                            spec.drive.sensing.current_filter +
                                            spec.drive.sensing.dq_filter};
    const Law& other = cancelling_law();
    const Gains pi_gains = other.gains(
        plain, f_s, std::min(other.nominal_gain(plain, f_s), other.highest_gain(plain, f_s)));
    return {.K = K,
            .bandwidth = on_target ? spec.target.bandwidth : edge * f_s / two_pi,
            .equivalent_delay = predictive_delay(edge, spec.drive.loop_delay(1 / f_s)) / f_s +
                                spec.drive.communication_delay,
            .gain_margin = NAN,
            .phase_margin = NAN,
            .d = pi_gains.d,
            .q = pi_gains.q};
  }

  [[nodiscard]] double target_delay(const Specification& spec, double f_s) const override {
    const double edge = std::min(two_pi * spec.target.bandwidth / f_s, widest_edge);
    return predictive_delay(edge, spec.drive.loop_delay(1 / f_s)) / f_s +
           spec.drive.communication_delay;
  }

  [[nodiscard]] std::vector<Bound> bounds(const Specification& spec, double m) const override {
    std::vector<Bound> result{{BoundKind::bandwidth, 6 * spec.target.bandwidth}};
    if (!spec.target.max_delay) return result;
    const double omega_bw = two_pi * spec.target.bandwidth;
    const double lag = omega_bw * (*spec.target.max_delay - spec.drive.communication_delay);
    const auto excess = [&](double edge) { return edge * predictive_delay(edge, m) - lag; };
    // Without a root, even the widest loop is within the budget.
    const double widest = std::min(lag / (m + 0.25), widest_edge);
    const double edge =
        lag <= 0
            ? 0
            : find_root(excess, std::min(lag / (m + 1), widest_edge / 2), widest).value_or(widest);
    result.push_back({BoundKind::delay, omega_bw / edge});
    return result;
  }

  [[nodiscard]] ControllerForm linear_form(const Specification& spec,
                                           const LoopSetting& setting) const override {
    const Observer observer(spec, 1 / setting.period);
    if (observer.plans > PMSM_PLANS) {
      const MatrixPolynomial unknown{Matrix::Constant(NAN)};
      return {.fixed = {.R = unknown}, .per_gain = {.S = unknown, .T = unknown}};
    }
    const PlantInverse plant = reading_inverse(spec.motor, setting);
    return with_correction(predictive_form(observer, decay_of(plant), plant.per_step), setting);
  }

  [[nodiscard]] std::string ideal_formula(const Specification& spec) const override {
    return "H(z) = κ / (z^n (z - 1 + κ)),   n = " + std::to_string(whole_delay(spec));
  }

  [[nodiscard]] std::vector<double> step(const Specification& spec, double K,
                                         int count) const override {
    std::vector<double> y(static_cast<std::size_t>(count));
    for (auto k = static_cast<std::size_t>(whole_delay(spec)) + 1; k < y.size(); ++k)
      y[k] = y[k - 1] + K * (1 - y[k - 1]);
    return y;
  }

  [[nodiscard]] int settling(const Specification& spec, double K) const override {
    return samples_to_settle(K, whole_delay(spec));
  }

  [[nodiscard]] Coefficients coefficients(const Specification& spec, double f_s, const Gains& gains,
                                          double voltage_range) const override {
    const Observer observer(spec, f_s);
    Coefficients result = common_coefficients(spec, f_s, gains.K, voltage_range);
    result.plans = observer.plans;
    result.estimate_gain = static_cast<float>(observer.L());
    result.disturbance_gain = static_cast<float>(observer.G_0());
    result.decay_gain = static_cast<float>(observer.G_1());
    result.sample_place = static_cast<float>(observer.sample_place);
    result.lag_pole = static_cast<float>(observer.lag_pole);

    // An error in the push adds up for about this many samples before the observer has learnt it.
    const double exposure = observer.plans + 1 / std::min(gains.K, observer.rate);
    const double per_volt = std::max(gains.d.b, gains.q.b) * exposure;
    const double largest_push =
        gains.K + std::min((result.speed_range() + spec.motor.R / spec.motor.L_min()) / f_s, 2.0);
    SpeedFit fit(spec, f_s, result.speed_range());
    result.gain = fit.matrix(&PlantInverse::per_step, per_volt * largest_push, fit_goal);
    result.decay = fit.matrix(decay_of, exposure, fit_goal);
    fit.finish(result, per_volt / spec.envelope.i_max);
    return result;
  }

  [[nodiscard]] std::string_view firmware_source() const override {
    return firmware_text::predictive;
  }
};

}  // namespace

const Law& predictive_law() {
  static const PredictiveLaw law;
  return law;
}

}  // namespace pmsm_synth
