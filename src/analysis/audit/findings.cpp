#include "analysis/audit/findings.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include "model/margins.hpp"

namespace pmsm_synth {
namespace {

using FindingKind = Finding::Kind;
using Detector = std::function<std::optional<Finding>(const ExistingDrive&)>;

/// The corner that turns unstable first, if one does up to the top speed.
std::optional<Finding> first_unstable(const ExistingDrive& drive,
                                      std::span<const Deviation> corners) {
  const LoopFamily loops = pi_loops(drive);
  std::optional<Finding> found;
  for (const Deviation& corner : corners) {
    const double omega = unstable_speed(drive, loops, corner).value_or(HUGE_VAL);
    if (omega > speed_judged(drive) || (found && omega >= found->figures.omega)) continue;
    found = {.corner = corner, .figures = {.omega = omega}};
  }
  return found;
}

std::optional<Finding> binding_instability(const ExistingDrive& drive) {
  std::optional<Finding> found = first_unstable(drive, stated_corners(drive));
  if (!found && speed_judged(drive) > speed_searched(drive))
    found = {.kind = FindingKind::too_fast, .figures = {.omega = speed_judged(drive)}};
  if (found) found->binding = true;
  return found;
}

std::optional<Finding> typical_instability(const ExistingDrive& drive) {
  return first_unstable(drive, audited_corners(drive));
}

/// Of the nominal motor, or else of the stated corner that overshoots most.
std::optional<Finding> ringing(const ExistingDrive& drive) {
  const LoopFamily loops = pi_loops(drive);
  std::optional<Finding> found;
  for (const Deviation& corner : stated_corners(drive)) {
    const bool nominal = corner == Deviation{};
    const LinearLoop loop = loops(corner, 0);
    if ((nominal ? good_damping : corner_damping).holds_for(loop)) continue;
    const PointFigures figures = point_figures(loop);
    if (!found || figures.overshoot > found->figures.overshoot)
      found = {.kind = FindingKind::rings, .corner = corner, .figures = figures};
    if (nominal) break;
  }
  return found;
}

std::optional<Finding> ringing_at_speed(const ExistingDrive& drive) {
  // Without the flux, nothing says that the motor can get to a limit that is in doubt.
  const bool reachable = !drive.doubts_any(doubt::speed) || drive.spec.motor.psi > 0;
  if (speed_judged(drive) == 0 || !reachable) return std::nullopt;
  const PointFigures figures = point_figures(pi_loops(drive)({}, speed_judged(drive)));
  if (figures.phase_margin >= ringing_margin) return std::nullopt;
  return Finding{.kind = FindingKind::rings_at_speed, .figures = figures};
}

std::optional<Finding> fading(const ExistingDrive& drive) {
  if (drive.gains.d_fade == 1) return std::nullopt;
  const double omega = unstable_speed_at_full_duty(drive).value_or(HUGE_VAL);
  if (omega > speed_judged(drive)) return std::nullopt;
  return Finding{.kind = FindingKind::fades, .figures = {.omega = omega}};
}

/// Only for gains that someone has copied out of a firmware that is not known here.
std::vector<Misreading> likely_misreadings(const ExistingDrive& drive) {
  const GainForm& form = drive.form;
  const double kp = drive.gains.kp.q;
  const double ki = drive.gains.ki.q;
  if (!drive.firmware->name.empty() || drive.gains.bandwidth || !(kp > 0 && ki > 0)) return {};
  const Motor& motor = drive.spec.motor;
  const double f_s = drive.sampling_frequency();
  // How far the PI's zero is from the winding's pole, which nearly every tuning aims at.
  const auto distance = [&](double zero) { return std::abs(std::log(zero * motor.L_q / motor.R)); };
  std::vector<std::pair<double, Misreading>> fits;
  const auto offer = [&](Misreading misreading, double zero, double within) {
    if (distance(zero) < std::log(within)) fits.emplace_back(distance(zero), misreading);
  };
  if (form.integral == GainForm::Integral::parallel) {
    const double typed = ki / form.full_scale;
    if (has_slow_integrator(drive)) {
      offer(Misreading::per_sample, ki * f_s / kp, 10);
      offer(Misreading::series, typed * f_s, 3);
      offer(Misreading::time_in_s, 1 / typed, 3);
      offer(Misreading::time_in_ms, 1000 / typed, 3);
    }
    if (distance(ki / kp) > std::log(5) && (has_slow_integrator(drive) || ringing(drive)))
      offer(Misreading::series_per_second, typed, 1.1);
  }
  // The commonest form leads whenever it fits.
  std::ranges::sort(fits, {}, [](const auto& fit) {
    return fit.second == Misreading::per_sample && fit.first < std::log(3) ? 0 : fit.first;
  });
  std::vector<Misreading> forms(fits.size());
  std::ranges::transform(fits, forms.begin(), [](const auto& fit) { return fit.second; });
  // Ten times the gain that settles in one sample: no drive has ever run with that.
  if (form.full_scale == 1 && kp > 10 * (motor.L_q * f_s + motor.R) &&
      !pi_loops(drive)({}, 0).stable())
    forms.insert(forms.begin(), Misreading::per_unit);
  return forms;
}

}  // namespace

bool Damping::holds_for(const LinearLoop& loop) const {
  return loop.stable() && phase_margin_of(loop) >= phase_margin &&
         step_overshoot(loop) <= overshoot;
}

bool Finding::asks_for_change() const {
  if (kind == Kind::other_form || kind == Kind::fades) return false;
  return binding ? (hangs_on & (doubt::speed | doubt::observer)) == 0 : hangs_on == 0;
}

bool rings(const ExistingDrive& drive) { return ringing(drive).has_value(); }

bool has_slow_integrator(const ExistingDrive& drive) {
  const Motor& motor = drive.spec.motor;
  const double kp = drive.gains.kp.q;
  const double ki = drive.gains.ki.q;
  // kp alone leaves R / (R + kp) of a step to the integrator.
  return ki == 0 || (30 * ki < kp * motor.R / motor.L_q && motor.R > 0.1 * (motor.R + kp));
}

std::vector<Alternative> excuses(const ExistingDrive& drive) {
  const bool runs = pi_loops(drive)({}, 0).stable();
  std::vector<Alternative> others = alternatives(drive, ~0U);
  std::erase_if(others, [&](const Alternative& other) {
    return other.doubts == 0 ||
           (!runs && point_figures(pi_loops(other.drive)({}, 0)).phase_margin < ringing_margin);
  });
  return others;
}

std::vector<Finding> examine(const ExistingDrive& drive) {
  std::vector<Finding> findings;
  const std::vector<Alternative> others = excuses(drive);
  const auto look = [&](const Detector& detect) {
    std::optional<Finding> found = detect(drive);
    if (!found) return false;
    const auto clears = std::ranges::find_if(
        others, [&](const Alternative& other) { return !detect(other.drive); });
    const unsigned last_doubt = found->binding ? drive.doubts & doubt::law : 0;
    found->hangs_on = clears == others.end() ? last_doubt : clears->doubts;
    findings.push_back(*found);
    return true;
  };

  const bool unstable = look(binding_instability);
  const bool runs = !unstable || findings.front().is_at_speed();
  const std::vector<Misreading> forms = likely_misreadings(drive);
  if (!forms.empty()) findings.push_back({.kind = FindingKind::other_form, .forms = forms});
  if (!runs) return findings;

  look(ringing);
  std::map<const ExistingDrive*, std::vector<Check>> checked;
  const auto checks_of = [&](const ExistingDrive& other) -> const std::vector<Check>& {
    if (!checked.contains(&other)) checked[&other] = target_checks(other, pi_loops(other));
    return checked[&other];
  };
  for (std::size_t k = 0; k < checks_of(drive).size(); ++k) {
    look([&](const ExistingDrive& other) -> std::optional<Finding> {
      const Check& check = checks_of(other).at(k);
      if (check.passed() && pi_loops(other)({}, 0).stable()) return std::nullopt;
      return Finding{.kind = FindingKind::missed_target, .binding = true, .check = check};
    });
  }
  if (forms.empty() && has_slow_integrator(drive))
    findings.push_back({.kind = FindingKind::slow_integrator});
  // Each of these three would repeat the one before it.
  if (!unstable && !look(typical_instability) && !look(ringing_at_speed)) look(fading);
  return findings;
}

}  // namespace pmsm_synth
