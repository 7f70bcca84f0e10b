#include "model/loop_equation.hpp"

#include <Eigen/LU>
#include <utility>

namespace pmsm_synth {

ControllerForm form_of(const LinearController& c, double advance, double share) {
  const Matrix I = Matrix::Identity();
  // An axis without an integrator takes z for δ, or the loop would keep a pole at z = 1.
  const auto lacks = [&](int axis) { return c.Q.row(axis).isZero(0) ? 1.0 : 0.0; };
  MatrixPolynomial poles{Matrix{{lacks(0), 0}, {0, lacks(1)}}, I};
  MatrixPolynomial error = sum(times(poles, {c.P}), {c.Q});
  MatrixPolynomial measured = times(poles, {-c.D});
  if (share < 1 && !c.D.isZero(0)) {
    measured = times(measured, {share * I, share * I});
    poles = times(poles, {share * I, I});
    error = times(error, {share * I, I});
  }
  return {
      .fixed = {.R = times(poles, {rotation(-advance)}), .S = measured, .T = times(poles, {c.W})},
      .per_gain = {.S = error, .T = error}};
}

LinearLoop::Equation::Equation(std::shared_ptr<const Shared> common, double factor)
    : shared(std::move(common)),
      gain(factor),
      M(sum(shared->M_fixed, shared->M_per_gain, gain)),
      T(sum(shared->T_fixed, shared->T_per_gain, gain)) {}

ImpulseResponse::ImpulseResponse(const LinearLoop::Equation& equation,
                                 const MatrixPolynomial& output)
    : output_(output), differences_(equation.M.size(), Matrix::Zero()) {
  const MatrixPolynomial inverse{equation.M.back().inverse()};
  feedback_ = times(inverse, equation.M);
  feedback_.pop_back();
  // T looks ahead by its degree, so the run starts that many samples before the impulse.
  input_ = times(inverse, in_powers_of_z(equation.T));
  while (input_.size() > 1) next();
}

Matrix ImpulseResponse::next() {
  Matrix highest = Matrix::Zero();
  if (!input_.empty()) {
    highest = input_.back();
    input_.pop_back();
  }
  for (std::size_t k = 0; k < feedback_.size(); ++k) highest -= feedback_[k] * differences_[k];
  differences_.back() = highest;
  Matrix sample = Matrix::Zero();
  for (std::size_t k = 0; k < output_.size(); ++k) sample += output_[k] * differences_[k];
  for (std::size_t k = 0; k < feedback_.size(); ++k) differences_[k] += differences_[k + 1];
  return sample;
}

}  // namespace pmsm_synth
