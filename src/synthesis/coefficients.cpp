#include "pmsm_synth/synthesis/coefficients.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

#include "pmsm_synth/model/plant.hpp"
#include "pmsm_synth/model/switching.hpp"

namespace pmsm_synth {
namespace {

constexpr int node_count = 32;
constexpr double error_goal = 1e-4;

/// The exact controller at the speed u (over the fitted range): v = P e + Z x + E.
struct Exact {
  double u = 0;
  Matrix P;
  Matrix Z;
  Vector E;
};

Exact exact_at(const Design& design, double speed_range, double u) {
  const double omega = u * speed_range;
  const SampledPlant plant = sample_plant(design.spec.motor, omega, design.period());
  const Matrix inverse =
      rotation(design.spec.drive.delay_samples * omega * design.period()) * plant.B_inverse();
  return {.u = u,
          .P = design.gains.K * inverse,
          .Z = inverse * (Matrix::Identity() - plant.F),
          .E = -inverse * plant.g};
}

double speed_range(const Design& design) {
  const Specification& spec = design.spec;
  const double T = design.period();
  const double alpha = spec.motor.n_p * spec.acceleration_max().value_or(0);
  const double look_ahead = std::min((spec.drive.delay_samples + 1) * alpha * T, 0.5 / T);
  // A motor that is meant to stand still may yet be turned by its load.
  return std::max(1.2 * spec.omega_max() + look_ahead, 0.01 / T);
}

/// Fits one function of the speed after another, and remembers the worst error.
class Fitter {
 public:
  Fitter(const Design& design, double range) : standstill_(exact_at(design, range, 0)) {
    // Chebyshev's nodes, which bring a least-squares fit close to the best uniform one.
    for (int k = 0; k < node_count; ++k) {
      nodes_.push_back(exact_at(design, range, std::cos(pi / 2 * k / node_count)));
    }
  }

  /// A series for f(u) / u^power. `weight` turns an error in f into one in current over i_max,
  /// which is to stay within `goal`.
  Coefficients::Series fit(const std::function<double(const Exact&)>& f, int power, double weight,
                           double goal = error_goal) {
    const std::size_t pinned = power == 0 ? 1 : 0;  // the constant term is taken from standstill
    const double constant = power == 0 ? f(standstill_) : 0;
    Eigen::VectorXd values(node_count);
    Eigen::MatrixXd basis(node_count, Coefficients::max_terms - pinned);
    for (Eigen::Index row = 0; row < basis.rows(); ++row) {
      const Exact& node = nodes_[static_cast<std::size_t>(row)];
      values[row] = f(node) - constant;
      double term = power == 1 ? node.u : node.u * node.u;
      for (Eigen::Index col = 0; col < basis.cols(); ++col, term *= node.u * node.u) {
        basis(row, col) = term;
      }
    }

    Coefficients::Series best(1, static_cast<float>(constant));
    double least = weight * values.cwiseAbs().maxCoeff();
    for (Eigen::Index terms = 1; terms <= basis.cols(); ++terms) {
      if (least <= goal && (pinned == 1 || terms > 1)) break;
      const Eigen::MatrixXd used = basis.leftCols(terms);
      const Eigen::VectorXf c = used.householderQr().solve(values).cast<float>();
      const double error = weight * (used * c.cast<double>() - values).cwiseAbs().maxCoeff();
      if (!(error < least)) continue;
      least = error;
      best.resize(pinned);
      best.insert(best.end(), c.begin(), c.end());
    }
    worst_ = std::max(worst_, least);
    return best;
  }

  [[nodiscard]] double worst_error() const { return worst_; }

 private:
  Exact standstill_;
  std::vector<Exact> nodes_;
  double worst_ = 0;
};

/// Where in its period a voltage acts on the next sample, on average: ½ for a slow winding, and
/// later for one that forgets the start of the period.
double centre_of_effect(double decay) {
  return decay < 1e-4 ? 0.5 : -1 / std::expm1(-decay) - 1 / decay;
}

}  // namespace

std::size_t Coefficients::longest_series() const {
  std::size_t longest = std::max(emf_d.size(), emf_q.size());
  for (std::size_t k = 0; k < gain.size(); ++k) {
    longest = std::max({longest, gain[k].size(), impedance[k].size()});
  }
  return longest;
}

Coefficients fit_coefficients(const Design& design) {
  const Motor& motor = design.spec.motor;
  const double T = design.period();
  const double n = design.spec.drive.delay_samples;
  const double lead = n + centre_of_effect(motor.R * T / motor.L_q);
  Coefficients result{
      .salient = motor.salient(),
      .loop_gain = static_cast<float>(design.gains.K),
      .inverse_speed_range = static_cast<float>(1 / speed_range(design)),
      // Two parts in a million less, so that float rounding cannot carry a voltage past the circle.
      .voltage_per_dc = static_cast<float>(
          usable_range(design.spec.drive, design.timing.pwm_frequency) * (1 - 2e-6)),
      .lead_time = static_cast<float>(lead * T),
      // By sample n + 1 the rotor has gained α ((n + 1) T)² / 2; the lead has already supplied
      // (n + 1) T α lead T of that.
      .half_turn_per_alpha = static_cast<float>((n + 1) * ((n + 1) / 2 - lead) * T * T / 2),
  };

  // A steady voltage error δv moves the current by about δv b/K before the integrator removes it.
  const double weight = std::max(design.gains.d.b, design.gains.q.b) / design.gains.K;
  // The controller's zero cancels a pole that only R keeps inside the unit circle. An error in Z
  // moves that zero, so it has to be small against R too.
  const double impedance_goal = std::min(error_goal, 1e-3 * motor.R * weight);
  Fitter fitter(design, result.speed_range());
  for (int k = 0; k < (motor.salient() ? 4 : 2); ++k) {
    const int row = k % 2;
    const int col = k / 2;
    const int power = row == col ? 0 : 1;
    const auto slot = static_cast<std::size_t>(k);
    result.gain[slot] = fitter.fit([&](const Exact& e) { return e.P(row, col); }, power, weight);
    result.impedance[slot] =
        fitter.fit([&](const Exact& e) { return e.Z(row, col); }, power, weight, impedance_goal);
  }
  const double emf_weight = weight / design.spec.envelope.i_max;
  result.emf_d = fitter.fit([](const Exact& e) { return e.E.x(); }, 2, emf_weight);
  result.emf_q = fitter.fit([](const Exact& e) { return e.E.y(); }, 1, emf_weight);
  result.fit_error = fitter.worst_error();
  return result;
}

}  // namespace pmsm_synth
