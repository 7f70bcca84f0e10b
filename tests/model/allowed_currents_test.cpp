#include "model/allowed_currents.hpp"

#include <random>

#include "control/hosted_firmware.hpp"
#include "support/best_torque.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// A motor per unit, with k_t, i_max and the voltage all 1, at a speed at which it can coast.
struct UnitCase {
  Motor motor{.n_p = 1, .psi = 1};
  Envelope envelope{.i_max = 1};
  double omega = 0;
  double share = 0;  ///< of the most torque

  [[nodiscard]] AllowedCurrents allowed() const {
    return {motor, envelope, continuous_holding(motor, omega), 1};
  }
};

/// From a joint motor that weakening hardly moves, to one that is mostly reluctance.
std::vector<UnitCase> unit_cases(std::size_t count) {
  std::mt19937 random(20261224);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same in every run
  const auto uniform = [&] { return static_cast<double>(random()) / 4294967296.0; };
  const auto decades = [&](double low, double high) {
    return low * std::pow(high / low, uniform());
  };
  std::vector<UnitCase> cases;
  while (cases.size() < count) {
    UnitCase one;
    one.motor.R = decades(0.003, 0.4);
    one.motor.L_d = decades(0.05, 3);
    one.motor.L_q = one.motor.L_d * (uniform() < 0.25 ? 1 : decades(0.7, 5));
    one.envelope.i_d_max = std::min(decades(0.05, 10), 1.0);
    one.omega = decades(0.1, 6) * (uniform() < 0.5 ? 1 : -1);
    one.share = uniform();
    if (least_current(one.motor, one.envelope, one.omega, 0.99, 0) < 1) cases.push_back(one);
  }
  return cases;
}

TEST(AllowedCurrents, AreThoseOfASearchOverAllCurrents) {
  int at_the_peak = 0;
  for (const UnitCase& one : unit_cases(300)) {
    const AllowedCurrents allowed = one.allowed();
    const double most = allowed.nearest_torque(HUGE_VAL);
    EXPECT_NEAR(1.5 * most, best_torque(one.motor, one.envelope, one.omega, 1, 1), 2e-3);
    const Dq strongest = allowed.current_for(HUGE_VAL);
    at_the_peak +=
        std::hypot(strongest.d, strongest.q) < 0.9 && -strongest.d < 0.9 * one.envelope.i_d_max ? 1
                                                                                                : 0;

    const double torque = 0.99 * one.share * most;
    const Dq i = allowed.current_for(torque);
    EXPECT_NEAR(torque_of(one.motor, i), 1.5 * torque, 1e-9);
    EXPECT_LE(voltage_at(one.motor, one.omega, i), 1 + 1e-9);
    EXPECT_NEAR(std::hypot(i.d, i.q),
                least_current(one.motor, one.envelope, one.omega, 1, 1.5 * torque), 5e-4);
  }
  EXPECT_GT(at_the_peak, 10);  // MTPV
}

TEST(AllowedCurrents, OfASurfaceMotorLeaveTheQAxisWhereTheClosedFormSays) {
  const Motor motor{.R = 0.2, .L_d = 1e-3, .L_q = 1e-3, .n_p = 4, .psi = 0.02};
  const AllowedCurrents allowed(motor, {.i_max = 10, .i_d_max = 10},
                                continuous_holding(motor, 1000), 15);
  // (0.2 d)² + (20 + d)² = 15² without torque.
  EXPECT_NEAR(allowed.current_for(0).d, (-20 + std::sqrt(400 - 1.04 * 175)) / 1.04, 1e-9);
  const AllowedCurrents limited = allowed.within({.i_max = 10, .i_d_max = 4});
  EXPECT_FALSE(limited.can_coast());
  EXPECT_EQ(limited.nearest_torque(5), 0);
  EXPECT_EQ(limited.current_for(5).d, -4);
}

TEST(AllowedCurrents, AreFoundByTheFirmwareWithinFiveSamples) {
  for (const UnitCase& one : unit_cases(3000)) {
    const auto real = [](double value) { return static_cast<float>(value); };
    const Dq strongest = strongest_current(one.motor, one.envelope);
    CommonFirmware code{};
    pmsm_model& model = code.pmsm_design;
    model.salient = one.motor.salient() ? 1 : 0;
    model.i_max = model.amps_per_torque = model.magnet_emf = 1;
    model.i_d_max = real(useful_i_d(one.motor, one.envelope));
    model.strongest_d = real(strongest.d);
    model.strongest_q = real(strongest.q);
    model.saliency = real(saliency_of(one.motor));
    model.resistance = real(one.motor.R);
    model.reactance_d = real(one.motor.L_d);
    model.reactance_q = real(one.motor.L_q);
    pmsm_field field{};
    const double most = one.allowed().nearest_torque(HUGE_VAL);
    for (const double torque : {one.share * most, 100.0, 0.0}) {
      for (int k = 0; k < 5; ++k)
        field.reference = code.pmsm_weakened(&field, real(torque), {real(one.omega), 0}, 1);
      const Dq got{field.reference.d, field.reference.q};
      const Dq best = one.allowed().current_for(torque);
      EXPECT_NEAR(torque_of(one.motor, got), torque_of(one.motor, best), 0.01 * most + 1e-4);
      EXPECT_LE(voltage_at(one.motor, one.omega, got), 1.01);
      EXPECT_LE(std::hypot(got.d, got.q),
                torque < most ? std::hypot(best.d, best.q) + 5e-3 : 1 + 1e-6);
    }
  }
}

}  // namespace
}  // namespace pmsm_synth::test
