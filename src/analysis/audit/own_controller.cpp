#include "analysis/audit/own_controller.hpp"

#include "analysis/audit/tuning.hpp"
#include "control/law.hpp"
#include "model/loop_equation.hpp"

namespace pmsm_synth {
namespace {

/// With the highest gain that is safe.
std::optional<Assessment> synthesised_on(const ExistingDrive& drive, const Standard& standard) {
  ExistingDrive plain = drive;
  // A filter that is only a setting would not be part of another firmware.
  if (drive.firmware->sets_filter()) plain.spec.drive.sensing.dq_filter = 0;
  Specification& spec = plain.spec;
  spec.target.bandwidth = drive.sampling_frequency() / 20;
  const Law& law = cancelling_law();
  const auto trial_at = [&](double K) {
    const LoopFamily loops = [&, K](const Deviation& corner, double omega) {
      const LoopSetting setting =
          loop_setting(spec, drive.sampling_frequency(), omega / spec.motor.n_p);
      return LinearLoop(deviated(spec.motor, corner), setting, law.linear_form(spec, setting))
          .scaled(K);
    };
    return Trial{.as_read = loops, .judged = {loops}};
  };
  const std::optional<double> K =
      Safety(plain, standard)
          .highest_safe(trial_at, law.highest_gain(spec, drive.sampling_frequency()));
  return K ? std::optional{assess(drive, trial_at(*K).as_read)} : std::nullopt;
}

}  // namespace

std::optional<OwnController> own_controller(const ExistingDrive& drive) {
  ExistingDrive asking = drive;
  asking.targets = {.highest = true};
  const Standard standard{.top = drive.doubts_any(doubt::speed) ? 0 : speed_judged(drive)};
  const std::optional<Assessment> own = synthesised_on(asking, standard);
  if (!own) return std::nullopt;
  const std::optional<ExistingDrive> rival = fastest_settings(asking, standard);
  if (!rival) return OwnController{*own};

  constexpr double worthwhile = 1.1;
  const LoopFamily loops = pi_loops(*rival);
  const double bandwidth = settable_bandwidth(*rival);
  const bool faster = own->standstill().bandwidth > worthwhile * bandwidth;
  const bool better_at_speed =
      drive.omega_max
          ? point_figures(loops({}, speed_judged(drive))).phase_margin < ringing_margin &&
                own->nominal().points.back().phase_margin >= ringing_margin
          : unstable_speed(drive, loops) && !own->nominal().unstable_from;
  if (!faster && !better_at_speed) return std::nullopt;
  return OwnController{*own, bandwidth, faster};
}

}  // namespace pmsm_synth
