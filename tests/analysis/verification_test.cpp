#include "pmsm_synth/model/plant.hpp"
#include "support/reference_motor.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// The checks that `controller` fails, with a space on either side of each.
std::string failures(const Design& design, const ControllerFactory& controller) {
  return " " + failing(verify(design, controller).checks) + " ";
}

ControllerFactory controller_for(const Design& design) {
  return shipped_controller(fit_coefficients(design));
}

/// The shipped controller, with `meddle` between it and the motor.
ControllerFactory meddled(const Design& design,
                          const std::function<Dq(Controller&, Measurement, double)>& meddle,
                          bool limited = true) {
  return [=, factory = controller_for(design)](Dq start, double v_dc) -> Controller {
    return [=, inner = factory(start, limited ? v_dc : unlimited_dc_link)](
               const Measurement& now) mutable { return meddle(inner, now, v_dc); };
  };
}

TEST(Verification, WholeCatalogPasses) {
  for (const std::string& stem : catalog_stems()) {
    const Report report = report_of(stem);
    EXPECT_TRUE(report.passed()) << stem << ": " << failing(report.evaluation.checks);
    // The drive as built shows the warning of a mean error, and the weakened motor that of a bridge
    // that is off.
    EXPECT_EQ(report.warnings.size(),
              stem == "m2-as-built" || report.evaluation.weakening ? 1U : 0U)
        << stem;
    EXPECT_EQ(report.evaluation.verification.value().speeds.size(), 9U);
  }
  EXPECT_GT(report_of("m2").evaluation.verification.value().reversal.saturated_samples, 0);
}

TEST(Verification, CatchesThePapersRealZero) {
  const Design design = design_of("m2");
  const auto as_printed = [&](Dq /*start*/, double /*v_dc*/) -> Controller {
    return [&, x = Vector{0, 0}](const Measurement& now) mutable {
      const SampledPlant plant = sample_plant(design.spec.motor, now.omega, design.period());
      const Vector before = x;
      x +=
          design.gains.K * Vector{now.reference.d - now.current.d, now.reference.q - now.current.q};
      const Vector v = rotation(now.omega * design.period()) * plant.B_inverse() *
                       (x - design.gains.q.a * before - plant.g);
      return Dq{v.x(), v.y()};
    };
  };
  const std::string failed = failures(design, as_printed);
  EXPECT_TRUE(contains(failed, " d_axis_coupling "));
  EXPECT_TRUE(contains(failed, " bandwidth "));
  EXPECT_NEAR(TestBench(design, as_printed).at_speed(717).tracking_error, 0.72, 0.02);
}

TEST(Verification, CatchesMissingFeedforward) {
  const Design design = design_of("m2");
  Coefficients coefficients = fit_coefficients(design);
  coefficients.emf_d = coefficients.emf_q = {0};
  const std::string failed = failures(design, shipped_controller(coefficients));
  EXPECT_TRUE(contains(failed, " step_tracking "));
  EXPECT_TRUE(contains(failed, " acceleration_tracking "));
}

TEST(Verification, CatchesAWrongInductance) {
  const Design design = design_of("m2");
  const Settings same_rate{"drive.sampling_frequency=18400"};
  const std::string high =
      failures(design, controller_for(design_of("m2", {same_rate[0], "L=130 uH"})));
  EXPECT_TRUE(contains(high, " overshoot "));
  EXPECT_TRUE(contains(high, " equivalent_delay "));
  EXPECT_TRUE(contains(failures(design, controller_for(design_of("m2", {same_rate[0], "L=55 uH"}))),
                       " bandwidth "));
  const Design salient = design_of("mj5208");
  EXPECT_TRUE(contains(failures(salient, controller_for(design_of("mj5208", {"L=35.9 uH"}))),
                       " step_tracking "));
}

TEST(Verification, CatchesTooLittleVoltageAndTooMuchRipple) {
  Design design = design_of("m2");
  design.dc_link *= 0.95;
  design.spec.target.torque_ripple = 0.009;
  EXPECT_EQ(failures(design, controller_for(design)), " voltage worst_reference torque_ripple ");
}

TEST(Verification, CatchesAMissingLimitAndWindup) {
  const Design design = design_of("estun-emj04");
  const auto pass_on = [](Controller& inner, Measurement now, double /*v_dc*/) {
    return inner(now);
  };
  EXPECT_EQ(failures(design, meddled(design, pass_on, false)), " reversal_voltage ");
  const auto clip = [](Controller& inner, Measurement now, double v_dc) {
    const Dq v = inner(now);
    const double scale = std::min(1.0, 0.999999 * v_dc / std::sqrt(3) / std::hypot(v.d, v.q));
    return Dq{scale * v.d, scale * v.q};
  };
  EXPECT_EQ(failures(design, meddled(design, clip, false)),
            " reversal_overshoot reversal_recovery ");
}

TEST(Verification, CatchesAnIgnoredAcceleration) {
  const Design design = design_of("m2");
  const auto ignore = [](Controller& inner, Measurement now, double /*v_dc*/) {
    now.alpha = 0;
    return inner(now);
  };
  EXPECT_EQ(failures(design, meddled(design, ignore)), " acceleration_tracking ");
}

TEST(Verification, NothingPassesOnNaN) {
  const Design design = design_of("m2");
  const auto broken = [](Controller& /*inner*/, Measurement /*now*/, double /*v_dc*/) {
    return Dq{NAN, NAN};
  };
  for (const Check& check : verify(design, meddled(design, broken)).checks) {
    EXPECT_FALSE(check.passed()) << check.name;
  }
}

TEST(Verification, CatchesAControllerThatMissesTheCorners) {
  const Design design = design_of("m2", {"tolerance.L=0.2", "target.max_delay=60 us"});
  const auto with_gain = [&](double factor) {
    Design other = design;
    other.gains.K *= factor;
    return failures(design, controller_for(other));
  };
  EXPECT_EQ(with_gain(1), "  ");
  EXPECT_TRUE(contains(with_gain(0.5), " corner_bandwidth_simulated "));
  EXPECT_TRUE(contains(with_gain(2.5), " corner_peak_simulated "));
  EXPECT_TRUE(contains(with_gain(2.5), " corner_delay_simulated "));
}

}  // namespace
}  // namespace pmsm_synth::test
