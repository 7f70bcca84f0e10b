#include "pmsm_synth/model/loop.hpp"
#include "support/reference_motor.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// The textbook controller, written out in the time domain.
Controller textbook_pi(const Specification& spec, double period, double lead) {
  return [=, integral = Complex{}, previous = Complex{}](const Measurement& now) mutable {
    const Motor& motor = spec.motor;
    const double omega_bw = two_pi * spec.target.bandwidth;
    const Complex error{now.reference.d - now.current.d, now.reference.q - now.current.q};
    integral += omega_bw * motor.R * period * (error + previous) / 2.0;
    previous = error;
    const Complex v =
        (integral + omega_bw * Complex{motor.L_d * error.real(), motor.L_q * error.imag()} +
         now.omega * Complex{-motor.L_q * now.current.q, motor.L_d * now.current.d + motor.psi}) *
        std::polar(1.0, lead * now.omega * period);
    return Dq{v.real(), v.imag()};
  };
}

TEST(Conventional, TimeSimulationConfirmsTheStabilityLimit) {
  for (const char* stem : {"m2", "be8108"}) {
    for (const int n : {1, 2}) {
      const Design design = design_of(stem, {"drive.delay_samples=" + std::to_string(n)});
      const double limit = compare_conventional(design, Variant::plain).stable_up_to.value();
      ASSERT_LT(limit, design.spec.envelope.speed_max);
      const auto error_at = [&](double speed) {
        const Motor& motor = design.spec.motor;
        Simulation simulation({motor, design.period(), n, {.omega = speed * motor.n_p}},
                              textbook_pi(design.spec, design.period(), 0));
        const Dq last = simulation.run({0, 1}, 8000).back().current;
        return std::hypot(last.d, last.q - 1);
      };
      EXPECT_LT(error_at(0.99 * limit), 1e-2) << stem << n;
      EXPECT_GT(error_at(1.01 * limit), 1e2) << stem << n;
    }
  }
}

TEST(Conventional, LibrarysControllerRespondsLikeTheTextbooks) {
  const Specification spec = spec_of("mj5208", {"drive.delay_samples=2"});
  const auto response = [&](const Controller& controller) {
    return sine_response({{spec.motor, 2000}, 1 / 50e3, 2, controller}, 50, 1500);
  };
  const Complex library =
      response(conventional_controller(spec, Variant::angle_advance, 50e3)({}, 0));
  EXPECT_LT(std::abs(library - response(textbook_pi(spec, 1 / 50e3, 2.5))), 1e-6);
}

TEST(Conventional, ComplexVectorPiCancelsTheWindingInContinuousTime) {
  // Sampled fast enough, it leaves a first-order lag without coupling, on a salient motor too.
  const Specification spec = spec_of("mj5208");
  const LinearLoop loop =
      conventional_loop(spec, Variant::complex_vector, 1e8, spec.envelope.speed_max);
  EXPECT_LT(std::abs(loop.response().at(two_pi * 1000 / 1e8) - 1.0 / Complex{1, 1}), 1e-3);
  EXPECT_LT(loop.coupling(), 1e-3);
}

TEST(Conventional, PassesEverywhereJustFromItsMinimumOn) {
  for (const Variant variant : variants) {
    Specification spec = spec_of("mj5208", {"drive.delay_samples=3"});
    const double minimum =
        compare_conventional(synthesize(spec), variant).minimum_frequency.value();
    spec.drive.sampling_frequency = 1.01 * minimum;
    EXPECT_EQ(compare_conventional(synthesize(spec), variant).passes_up_to,
              spec.envelope.speed_max);
    spec.drive.sampling_frequency = 0.9 * minimum;
    const Conventional slower = compare_conventional(synthesize(spec), variant);
    EXPECT_LT(slower.passes_up_to.value_or(0), spec.envelope.speed_max);
    EXPECT_NE(slower.first_shortfall, Shortfall::none);
  }
}

TEST(Conventional, SaysWhenItPassesNowhereAndFailsNoDesign) {
  const Report report = report_of("m2", {"L=5 mH", "R=0.01", "target.bandwidth=10", "J=null"});
  EXPECT_TRUE(report.passed()) << failing(report.evaluation.checks);
  EXPECT_FALSE(report.evaluation.conventional[0].minimum_frequency.has_value());
  EXPECT_TRUE(contains(verbose_summary_text(report), "PI passes at no frequency"));
}

}  // namespace
}  // namespace pmsm_synth::test
